import { and, getTableColumns, sql, type SQL } from 'drizzle-orm';
import type { SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { Statement } from '../platform/database/commit.ts';
import type { Scope } from '../platform/scope.ts';

export const ROWS_A_STEP = 100;

/** A change to stored data that SQL cannot make, done a step at a time. */
export type Upgrade = (
  scope: Scope,
  reached: number,
) => Promise<{ rowids: number[]; writes: Statement[] }>;

/** Reads the next rows of a table that meet a condition, and rewrites them. */
export const rewriting =
  <Table extends SQLiteTable>(
    table: Table,
    which: SQL | undefined,
    rewrite: (scope: Scope, rows: Table['$inferSelect'][]) => Statement[],
  ): Upgrade =>
  async (scope, reached) => {
    const rows = await scope.db
      .select({ rowid: sql<number>`rowid`, row: getTableColumns<SQLiteTable>(table) })
      .from(table as SQLiteTable)
      .where(and(sql`rowid > ${reached}`, which))
      .orderBy(sql`rowid`)
      .limit(ROWS_A_STEP);
    return {
      rowids: rows.map(({ rowid }) => rowid),
      writes:
        rows.length > 0
          ? rewrite(
              scope,
              rows.map(({ row }) => row),
            )
          : [],
    };
  };
