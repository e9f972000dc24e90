import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DatabaseSync } from 'node:sqlite';
import { namesIn } from './file.ts';
import { ROOT, UsageError } from '../tools.ts';

const FOLDER = join(ROOT, 'migrations');

/** The table of applied migrations, exactly as wrangler creates it. */
export const CREATE_MIGRATION_RECORD =
  'create table if not exists d1_migrations (id integer primary key autoincrement, name text unique, applied_at timestamp default current_timestamp not null)';

export const knownMigrations = (): string[] =>
  readdirSync(FOLDER)
    .filter((name) => name.endsWith('.sql'))
    .sort();

export const sqlOfMigration = (name: string): string => readFileSync(join(FOLDER, name), 'utf8');

/**
 * Applies the migrations in `wanted` that the database lacks, and records them as wrangler would.
 * This takes milliseconds, where wrangler takes over a second for each.
 */
export function migrate(db: DatabaseSync, wanted?: string[]): void {
  const known = knownMigrations();
  db.exec('begin immediate');
  try {
    db.exec(CREATE_MIGRATION_RECORD);
    const applied = namesIn(db, 'select name from d1_migrations');
    const unknown = [...applied, ...(wanted ?? [])].find((name) => !known.includes(name));
    if (unknown)
      throw new UsageError(
        `That data is from a newer Guildhall, which has the migration ${unknown}. Upgrade first.`,
      );
    for (const name of (wanted ?? known).filter((each) => !applied.includes(each))) {
      db.exec(sqlOfMigration(name));
      db.prepare('insert into d1_migrations (name) values (?)').run(name);
    }
    db.exec('commit');
  } catch (error) {
    db.exec('rollback');
    throw error;
  }
}
