import { createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { pipeline } from 'node:stream/promises';
import { hasAccounts, withDatabaseIn } from './database-file.ts';
import { prepareDatabase, type Home } from './local-guild.ts';
import { migrate } from './migrations.ts';
import { loadExport, tablesOf } from './snapshot.ts';
import { runTool } from './tools.ts';

/** A guild's database, as backing up and restoring need it. `scratch` is a folder to work in. */
export interface GuildDatabase {
  copyTo: (file: string, scratch: string) => void;
  /** Migrates it, and says whether anyone has an account. */
  prepare: () => Promise<{ isEmpty: boolean }>;
  /** All of them or none. */
  apply: (statements: Iterable<string>, scratch: string) => Promise<void>;
}

export function localDatabase(home: Home): GuildDatabase {
  return {
    copyTo: (file) => withDatabaseIn(home.data, (db) => db.prepare('vacuum into ?').run(file)),
    async prepare() {
      await prepareDatabase(home, { demo: false });
      return { isEmpty: !withDatabaseIn(home.data, hasAccounts) };
    },
    apply(statements) {
      withDatabaseIn(home.data, (db) => {
        db.exec('begin');
        for (const sql of statements) db.exec(sql);
        db.exec('commit');
      });
      return Promise.resolve();
    },
  };
}

/** One that wrangler reaches with these flags, such as `--remote --env production`. */
export function wranglerDatabase(flags: string[], cwd: string): GuildDatabase {
  const d1 = (command: string, ...args: string[]) =>
    runTool('wrangler', ['d1', ...command.split(' '), 'DB', ...flags, ...args], { cwd });
  function query(sql: string): Record<string, unknown>[] {
    const output = d1('execute', '--json', '--command', sql);
    const [answer] = JSON.parse(
      output.slice(output.search(/^\[$/m), output.search(/^\]$/m) + 1),
    ) as { results: Record<string, unknown>[] }[];
    return answer?.results ?? [];
  }
  return {
    copyTo(file, scratch) {
      const [db, exported] = [new DatabaseSync(file), join(scratch, 'export.sql')];
      migrate(
        db,
        query('select name from d1_migrations order by id').map(({ name }) => String(name)),
      );
      // A whole export fails on the search index. One call for the named tables is still one moment's data.
      d1(
        'export',
        '--skip-confirmation',
        '--no-schema',
        '--output',
        exported,
        ...tablesOf(db).flatMap((table) => ['--table', table]),
      );
      loadExport(db, readFileSync(exported, 'utf8'));
      db.close();
    },
    prepare() {
      d1('migrations apply');
      return Promise.resolve({ isEmpty: query('select 1 from users limit 1').length === 0 });
    },
    async apply(statements, scratch) {
      const file = join(scratch, 'restore.sql');
      await pipeline(
        Iterator.from(statements).map((sql) => `${sql}\n`),
        createWriteStream(file),
      );
      d1('execute', '--yes', '--file', file);
    },
  };
}
