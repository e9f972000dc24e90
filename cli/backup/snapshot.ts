import { DatabaseSync } from 'node:sqlite';
import { namesIn } from '../database/file.ts';
import { UsageError } from '../tools.ts';
import { AROUND_INSERTS, insertsOf, quoted, rowFrom, selectListOf } from './rows.ts';
import { UPLOADS_TABLE } from './uploads.ts';

// A snapshot is a guild's database as a plain SQLite file, including its list of applied
// migrations. This code learns the schema from that file alone.

/** SQLite's table of the highest key that each table has used. A restore must not reuse those keys. */
export const COUNTERS = 'sqlite_sequence';

export interface TableLayout {
  table: string;
  columns: string[];
}

export function openSnapshot(file: string): DatabaseSync {
  try {
    const db = new DatabaseSync(file);
    if (
      db.prepare('pragma quick_check').get()?.quick_check === 'ok' &&
      namesIn(db, 'select name from d1_migrations').length > 0
    )
      return db;
  } catch {
    // The file is not SQLite, or is not a guild's database.
  }
  throw new UsageError('That file is not a Guildhall backup, or it is damaged.');
}

/** The tables that hold data, with referenced tables first wherever the references form no cycle. */
export function tablesOf(db: DatabaseSync): string[] {
  const [seen, ordered] = [new Set<string>(), new Array<string>()];
  const add = (table: string) => {
    if (seen.has(table)) return;
    seen.add(table);
    namesIn(db, `select "table" as name from pragma_foreign_key_list('${table}')`).forEach(add);
    ordered.push(table);
  };
  namesIn(
    db,
    `select name from pragma_table_list where schema = 'main' and type = 'table' and name not glob '_cf*' and name not glob 'sqlite*' and name not in ('d1_migrations', '${UPLOADS_TABLE}') order by name`,
  ).forEach(add);
  return ordered;
}

/** What a backup holds: each table with its stored columns, and then the key counters. */
export const layoutOf = (db: DatabaseSync): TableLayout[] =>
  [...tablesOf(db), COUNTERS].map((table) => ({
    table,
    columns: namesIn(db, `select name from pragma_table_info('${table}')`),
  }));

export const tablesWithOrphans = (db: DatabaseSync): string[] =>
  namesIn(db, 'select distinct "table" as name from pragma_foreign_key_check');

/** Images that a column named `…image_key` refers to, but that the snapshot's uploads lack. */
export const missingImagesOf = (db: DatabaseSync): string[] =>
  layoutOf(db).flatMap(({ table, columns }) =>
    columns
      .filter((column) => column.endsWith('image_key'))
      .flatMap((column) =>
        namesIn(
          db,
          `select ${quoted(column)} as name from ${quoted(table)} where ${quoted(column)} is not null except select key from ${UPLOADS_TABLE}`,
        ),
      ),
  );

/** The statements of one transaction that replaces a database's rows with the snapshot's. */
export function* statementsFor(db: DatabaseSync): Generator<string> {
  const { before, after } = aroundLoading(db);
  yield* before;
  for (const { table, columns } of layoutOf(db)) {
    // Drop the counters that the inserts above have set.
    if (table === COUNTERS) yield `delete from ${COUNTERS};`;
    const select = db.prepare(
      `select ${selectListOf(columns)} from ${quoted(table)} order by rowid`,
    );
    for (const result of select.iterate()) yield* insertsOf(table, columns, rowFrom(result));
  }
  yield* after;
}

/** Drops the triggers and then recreates them, because the rows already include their effects. */
export function aroundLoading(db: DatabaseSync): { before: string[]; after: string[] } {
  const triggers = db
    .prepare("select name, sql from sqlite_master where type = 'trigger' order by rowid")
    .all();
  return {
    before: [
      'pragma defer_foreign_keys = on;',
      ...triggers.map(({ name }) => `drop trigger ${quoted(String(name))};`),
      ...tablesOf(db)
        .toReversed()
        .map((table) => `delete from ${quoted(table)};`),
      AROUND_INSERTS.before,
    ],
    after: [
      AROUND_INSERTS.after,
      ...searchIndexesOf(db).map((index) => `insert into ${index} (${index}) values ('rebuild');`),
      ...triggers.map(({ sql }) => `${String(sql)};`),
    ],
  };
}

function searchIndexesOf(db: DatabaseSync): string[] {
  return db
    .prepare("select name, sql from sqlite_master where sql like 'create virtual table%'")
    .all()
    .map(({ name, sql }) => {
      if (!/fts5.*\bcontent\s*=\s*['"`]?\w/is.test(String(sql)))
        throw new Error(
          `${String(name)} cannot be rebuilt from a table, so a backup would lose it.`,
        );
      return quoted(String(name));
    });
}
