import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { hasAccounts, requireDatabaseIn, withDatabaseIn } from '../database/file.ts';
import { prepareDatabase, type Home } from '../local/guild.ts';
import { wranglerD1 } from '../database/wrangler-d1.ts';
import { deployedTarget, localTarget, type Bindings, type Target } from './bindings.ts';
import { copyByQuery } from './read-by-query.ts';

/** A guild's database and bucket, as backing up and restoring need them. */
export interface GuildStorage {
  target: () => Promise<Target>;
  copyDatabase: (file: string, bindings: Bindings) => Promise<void> | void;
  migrate: () => Promise<unknown> | string;
  hasAccounts: () => boolean;
  /** Runs the statements as one transaction. `scratch` is a folder for temporary files. */
  apply: (statements: Iterable<string>, scratch: string) => Promise<void> | void;
}

export function localStorageOf(home: Home): GuildStorage {
  return {
    target() {
      // Check first, because binding the bucket would create the data folder.
      requireDatabaseIn(home.data);
      return localTarget(home.data);
    },
    copyDatabase(file) {
      withDatabaseIn(home.data, (db) => db.prepare('vacuum into ?').run(file));
    },
    migrate: () => prepareDatabase(home, { demo: false }),
    hasAccounts: () => withDatabaseIn(home.data, hasAccounts),
    apply(statements) {
      withDatabaseIn(home.data, (db) => {
        db.exec('begin immediate');
        for (const sql of statements) db.exec(sql);
        db.exec('commit');
      });
    },
  };
}

/** An environment of wrangler.toml: on Cloudflare, or if not `remote`, wrangler's local copy of it. */
export function deployedStorageOf(
  env: string,
  { cwd, remote, allowTorn }: { cwd: string; remote: boolean; allowTorn?: boolean },
): GuildStorage {
  const d1 = wranglerD1([remote ? '--remote' : '--local', '--env', env], cwd);
  return {
    target: () => deployedTarget(cwd, env, remote),
    copyDatabase: (file, { DB }) => copyByQuery(DB, file, { allowTorn }),
    migrate: () => d1.migrate(),
    hasAccounts: () => d1.namesIn('select id as name from users limit 1').length > 0,
    async apply(statements, scratch) {
      const file = join(scratch, 'restore.sql');
      await pipeline(
        Iterator.from(statements).map((sql) => `${sql}\n`),
        createWriteStream(file),
      );
      d1.runFile(file);
    },
  };
}
