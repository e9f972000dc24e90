import { sql, type SQL } from 'drizzle-orm';
import type { SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { Statement } from './batch.ts';
import type { Database } from './drizzle.ts';

const ROWS_A_RUN = 500;

/** Deletes stale rows, a limited number in each run. */
export const sweep = (db: Database, table: SQLiteTable, stale: SQL): Statement =>
  db
    .delete(table)
    .where(sql`rowid in (select rowid from ${table} where ${stale} limit ${ROWS_A_RUN})`);
