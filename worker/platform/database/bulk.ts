import { getTableColumns, isSQLWrapper, or, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { Statement } from './commit.ts';
import type { Database } from './drizzle.ts';

// D1 binds at most 100 parameters a statement, so each of these passes its list as one JSON text.

type Values<Row> = { [Key in keyof Row]?: Row[Key] | SQLWrapper };

type TableOf<Row> = SQLiteTable & { $inferInsert: Row };

export const isAmong = (column: SQLiteColumn, values: readonly string[]): SQL =>
  isInJsonList(column, JSON.stringify(values));

export const isInJsonList = (column: SQLiteColumn, list: string): SQL =>
  sql`${column} in (select value from json_each(${list}))`;

/** The rows as a table to select from, whose fields `entry` reads. */
export const entriesOf = (rows: object[]): SQL => sql`json_each(${JSON.stringify(rows)}) as entry`;

export const entry = (field: string): SQL => sql`(entry.value ->> ${field})`;

/** A column that SQL builds as JSON. */
export const parsedJson = <Value>(json: SQL): SQL<Value> =>
  json.mapWith((text: string) => JSON.parse(text) as Value);

/** Inserts any number of rows of plain values, along with values that they share. */
export function insertEach<Row extends object>(
  db: Database,
  table: TableOf<Row>,
  rows: NoInfer<Partial<Row>>[],
  shared: NoInfer<Values<Row>>,
): Statement {
  const own = Object.keys(rows[0] ?? {}).map((field) => [field, entry(field)] as const);
  return insertFrom(db, table, { ...shared, ...Object.fromEntries(own) }, entriesOf(rows));
}

/** INSERT … SELECT. Drizzle's own form needs every column, in order; here the rest take their defaults. */
export function insertFrom<Row extends object>(
  db: Database,
  table: TableOf<Row>,
  values: NoInfer<Values<Row>>,
  from: SQL,
) {
  const selected = Object.entries(getTableColumns<SQLiteTable>(table))
    .filter(([, column]) => !column.generated)
    .map(([field, column]) => {
      const value: unknown = (values as Record<string, unknown>)[field] ?? column.default ?? null;
      return isSQLWrapper(value) ? value : sql.param(value, column);
    });
  return db
    .insert<SQLiteTable>(table)
    .select(sql`select ${sql.join(selected, sql`, `)} from ${from}`);
}

/** One row if any of these FROM clauses, each with its WHERE, finds a row, and otherwise none. */
export const selectIfAny = (db: Database, ...sources: SQL[]) =>
  db
    .select({ found: sql`1` })
    .from(sql`(select 1)`)
    .where(or(...sources.map((rows) => sql`exists (select 1 from ${rows})`)));
