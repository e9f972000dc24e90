import { eq } from 'drizzle-orm';
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { User } from '../accounts/user.ts';
import type { Database } from '../platform/database/drizzle.ts';

type FieldOf<Table extends SQLiteTable> = keyof Table['_']['columns'] & keyof Table & string;

/** The named columns of a table, for a select. */
export const columnsOf = <Table extends SQLiteTable>(table: Table, ...fields: FieldOf<Table>[]) =>
  Object.fromEntries(fields.map((field) => [field, table[field] as SQLiteColumn]));

/** Gives a function that selects `fields` of the rows whose `owner` column holds this user's id. */
export const ownRowsOf =
  (db: Database, { id }: User) =>
  <Table extends SQLiteTable>(table: Table, owner: FieldOf<Table>, fields: FieldOf<Table>[]) =>
    db
      .select(columnsOf(table, ...fields))
      .from<SQLiteTable>(table)
      .where(eq(table[owner] as SQLiteColumn, id));
