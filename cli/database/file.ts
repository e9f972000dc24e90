import { globSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { UsageError } from '../tools.ts';

/** Wrangler keeps a local D1 as a SQLite file, under a name of its own choosing. */
export const databaseFileIn = (data: string): string | undefined =>
  globSync('v3/d1/*/*.sqlite', { cwd: data })
    .filter((name) => !name.endsWith('metadata.sqlite'))
    .map((name) => join(data, name))[0];

export function requireDatabaseIn(data: string): string {
  const file = databaseFileIn(data);
  if (!file)
    throw new UsageError(`There is no guild under ${data}. Name one with --data or --no-demo.`);
  return file;
}

/** Safe while the guild is running, because SQLite locks the file. */
export function withDatabaseIn<Result>(data: string, work: (db: DatabaseSync) => Result): Result {
  const db = new DatabaseSync(requireDatabaseIn(data), { timeout: 10_000 });
  try {
    return work(db);
  } finally {
    db.close();
  }
}

export const namesIn = (db: DatabaseSync, sql: string): string[] =>
  db
    .prepare(sql)
    .all()
    .map(({ name }) => String(name));

export const hasAccounts = (db: DatabaseSync): boolean =>
  db.prepare('select 1 from users limit 1').get() !== undefined;
