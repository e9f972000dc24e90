import { DrizzleQueryError } from 'drizzle-orm';
import { drizzle, type DrizzleD1Database } from 'drizzle-orm/d1';
import { unavailable } from './errors.ts';
import { logError } from './log.ts';
import type { Meter } from './meter.ts';

export type Database = DrizzleD1Database;

/** The database refused a write. The message is D1's own and names the constraint. */
export class ConstraintError extends Error {}

/** Drizzle over D1, with every trip metered and every failure sorted into its kind. */
export function openDatabase(d1: D1Database, meter: Meter): Database {
  const batch = (queries: Query[]) =>
    meter
      .trip(() => d1.batch(queries.map(({ sql, values }) => d1.prepare(sql).bind(...values))))
      .catch(sortFailure);
  const client = {
    batch,
    prepare: (sql: string) => new Query(withDistinctColumns(sql), [], batch),
  };
  return drizzle(client as unknown as D1Database);
}

/** Drizzle's own error repeats the bound values, so only what it wraps may be shown or logged. */
export const withoutQuery = (error: unknown): unknown =>
  error instanceof DrizzleQueryError ? error.cause : error;

/** The part of D1's statement that Drizzle calls. D1's own `raw` would not report rows read. */
class Query {
  readonly sql: string;
  readonly values: unknown[];
  readonly #send: (queries: Query[]) => Promise<D1Result[]>;

  constructor(sql: string, values: unknown[], send: (queries: Query[]) => Promise<D1Result[]>) {
    this.sql = sql;
    this.values = values;
    this.#send = send;
  }

  bind(...values: unknown[]): Query {
    return new Query(this.sql, values, this.#send);
  }

  async all(): Promise<D1Result | undefined> {
    return (await this.#send([this]))[0];
  }

  run(): Promise<D1Result | undefined> {
    return this.all();
  }

  async raw(): Promise<unknown[][] | undefined> {
    return (await this.all())?.results.map((row): unknown[] => Object.values(row as object));
  }
}

// D1 returns rows as objects, so a join's two `id` columns would collapse and shift every later
// value. Selecting from the query makes SQLite give each column a name of its own.
const withDistinctColumns = (sql: string) =>
  sql.startsWith('select') ? `select * from (${sql})` : sql;

function sortFailure(error: unknown): never {
  if (error instanceof Error && error.message.includes('SQLITE_CONSTRAINT')) {
    throw new ConstraintError(error.message);
  }
  logError('database_failed', error);
  throw unavailable('The database');
}
