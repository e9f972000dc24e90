import { getTableName, sql, type SQL } from 'drizzle-orm';
import type { SQLiteTable } from 'drizzle-orm/sqlite-core';
import { sweeps } from '../../../drizzle/platform.ts';
import type { Scope } from '../scope.ts';
import { after, DAY } from '../time.ts';
import type { Statement } from './commit.ts';
import { insertFrom } from './bulk.ts';
import type { Database } from './drizzle.ts';

const ROWS_A_RUN = 500;

/** Deletes stale rows, a limited number in each run. */
export const sweep = (
  db: Database,
  table: SQLiteTable,
  stale: SQL,
  most: SQL | number = ROWS_A_RUN,
): Statement =>
  db.delete(table).where(sql`rowid in (select rowid from ${table} where ${stale} limit ${most})`);

/**
 * For a table in which some old rows stay, and would be read again every minute. Once this sweep has
 * caught up, it rests for a day.
 */
export function sweepDaily({ db, now }: Scope, table: SQLiteTable, stale: SQL): Statement[] {
  const finished = { tableName: getTableName(table), finishedAt: now };
  const hasRested = sql`not exists (select 1 from ${sweeps}
    where table_name = ${finished.tableName} and finished_at > ${after(now, -DAY)})`;
  return [
    // As a condition, SQLite would check `hasRested` on each old row. A limit of 0 reads none.
    sweep(db, table, stale, sql`iif(${hasRested}, ${ROWS_A_RUN}, 0)`),
    insertFrom(
      db,
      sweeps,
      finished,
      sql`(select 1) where ${hasRested} and changes() < ${ROWS_A_RUN}`,
    ).onConflictDoUpdate({ target: sweeps.tableName, set: finished }),
  ];
}
