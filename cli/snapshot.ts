import { DatabaseSync, type SQLOutputValue } from 'node:sqlite';
import { namesIn } from './database-file.ts';
import { UsageError } from './tools.ts';

// A snapshot is a guild's database as a plain SQLite file, with its record of migrations.

/** D1 refuses a statement over 100,000 bytes, and a character can take four, or in hex eight. */
const LONGEST_PIECE = 1500;

/** Kept by triggers, so it starts at zero and the rows that it counts raise it again. */
const RECOUNTED = { table: 'events', column: 'seats_held' };

/** The tables that hold data, each after those that it refers to. The search index is rebuilt from them. */
export function tablesOf(db: DatabaseSync): string[] {
  const ordered = new Set<string>();
  const add = (table: string) => {
    for (const parent of namesIn(
      db,
      `select "table" as name from pragma_foreign_key_list('${table}')`,
    ))
      if (parent !== table) add(parent);
    ordered.add(table);
  };
  namesIn(
    db,
    "select name from pragma_table_list where schema = 'main' and type = 'table' and name not glob '_cf*' and name not glob 'sqlite*' and name != 'd1_migrations' order by name",
  ).forEach(add);
  return [...ordered];
}

/** Replaces every row with those of an export, which are already counted and in no helpful order. */
export function loadExport(db: DatabaseSync, sql: string): void {
  const triggers = db.prepare("select name, sql from sqlite_master where type = 'trigger'").all();
  db.exec('pragma foreign_keys = off; begin');
  for (const { name } of triggers) db.exec(`drop trigger ${String(name)}`);
  for (const table of tablesOf(db)) db.exec(`delete from ${table}`);
  db.exec(sql);
  for (const trigger of triggers) db.exec(String(trigger.sql));
  db.exec("insert into quest_search (quest_search) values ('rebuild'); commit");
}

/** The SQL that makes a migrated, empty database hold the snapshot's rows. Its triggers do the rest. */
export function* statementsFor(db: DatabaseSync): Generator<string> {
  const tables = tablesOf(db);
  yield 'pragma defer_foreign_keys = on;';
  for (const table of tables.toReversed()) yield `delete from ${table};`;
  for (const table of tables) {
    const columns = namesIn(db, `select name from pragma_table_info('${table}')`).filter(
      (column) => table !== RECOUNTED.table || column !== RECOUNTED.column,
    );
    const list = columns.map((column) => `"${column}"`).join();
    for (const row of db.prepare(`select ${list} from ${table} order by rowid`).iterate()) {
      const pieces = columns.map((column) => piecesOf(row[column] ?? null));
      yield `insert into ${table} (${list}) values (${pieces.map(([first]) => first).join()});`;
      for (const [index, column] of columns.entries())
        for (const more of pieces[index]?.slice(1) ?? [])
          yield `update ${table} set "${column}" = "${column}" || ${more} where rowid = last_insert_rowid();`;
    }
  }
}

function piecesOf(value: SQLOutputValue): string[] {
  if (typeof value !== 'string') return [String(value)];
  // Hex for whatever a reader of SQL files might take for the end of a statement, or lose.
  const quoted = (piece: string) =>
    /[\p{Cc}';\\]/u.test(piece)
      ? `cast(x'${Buffer.from(piece).toString('hex')}' as text)`
      : `'${piece}'`;
  return (value.match(new RegExp(`.{1,${LONGEST_PIECE}}`, 'gsu')) ?? ['']).map(quoted);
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
    // Not SQLite, or not ours.
  }
  throw new UsageError('That file is not a Guildhall backup, or it is damaged.');
}
