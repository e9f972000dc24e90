import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { DatabaseSync } from 'node:sqlite';
import { migrate } from '../database/migrations.ts';
import { UsageError } from '../tools.ts';
import { bytesIn, insertsOf, quoted, rowFrom, selectListOf } from './rows.ts';
import {
  aroundLoading,
  COUNTERS,
  layoutOf,
  tablesWithOrphans,
  type TableLayout,
} from './snapshot.ts';

// D1's own export alters text, and fails on a search index, so the rows are read by query.

const MOST_READINGS = 6;
const BYTES_PER_TRIP = 4_000_000;
const ROWS_PER_PAGE = 2000;

/** A digest of each table. */
type Reading = Map<string, string>;

/**
 * Copies a D1 database to a new snapshot. D1 has no transaction that spans pages of rows, so the
 * database is read until two complete readings agree. The copy is then consistent.
 */
export async function copyByQuery(
  d1: D1Database,
  file: string,
  { allowTorn = false } = {},
): Promise<void> {
  let last = await readInto(file, d1);
  let changed: string[] = [];
  for (let count = 1; count < MOST_READINGS; count++) {
    const next = await readInto(file, d1);
    changed = [...next.keys()].filter((table) => next.get(table) !== last.get(table));
    if (changed.length === 0) return;
    if (allowTorn && isRestorable(file)) {
      console.warn(
        `This backup is not of one moment: ${changed.join(', ')} changed as it was read.`,
      );
      return;
    }
    last = next;
  }
  throw new UsageError(
    `No backup was made: the guild changed during each of ${MOST_READINGS} readings, last in ${changed.join(', ')}. Try when it is quieter${allowTorn ? '' : ', or accept rows of different moments with --allow-torn'}.`,
  );
}

async function readInto(file: string, d1: D1Database): Promise<Reading> {
  const { results } = await d1
    .prepare('select name from d1_migrations order by id')
    .all<{ name: string }>();
  const migrations = results.map(({ name }) => name);
  rmSync(file, { force: true });
  const db = new DatabaseSync(file);
  try {
    migrate(db, migrations);
    const layout = layoutOf(db);
    const { before, after } = aroundLoading(db);
    db.exec(['pragma foreign_keys = off; begin;', ...before].join('\n'));
    const reading = await copyRows(d1, db, layout);
    db.exec([...after, 'commit;'].join('\n'));
    return reading.set('d1_migrations', migrations.join());
  } finally {
    db.close();
  }
}

/** Each call to D1 reads the next page of every table that has more rows. */
async function copyRows(d1: D1Database, db: DatabaseSync, layout: TableLayout[]): Promise<Reading> {
  const counters: string[] = [];
  const readers = layout.map((table) => ({
    ...table,
    lastRowid: '',
    digest: createHash('sha256'),
  }));
  for (let open = readers; open.length > 0;) {
    const bytes = Math.ceil(BYTES_PER_TRIP / open.length);
    const pages = await d1.batch<Record<string, unknown>>(
      open.map((reader) => d1.prepare(pageQuery(reader, bytes))),
    );
    open = open.filter((reader, index) => {
      const results = pages[index]?.results ?? [];
      for (const result of results) {
        const sql = insertsOf(reader.table, reader.columns, rowFrom(result)).join('\n');
        reader.digest.update(sql);
        reader.lastRowid = String(result.position);
        if (reader.table === COUNTERS) counters.push(sql);
        else db.exec(sql);
      }
      return results.length > 0;
    });
  }
  // The counters go last, to replace the values that the inserts set.
  db.exec([`delete from ${COUNTERS};`, ...counters].join('\n'));
  return new Map(readers.map(({ table, digest }) => [table, digest.digest('hex')]));
}

/** The query for the next page, which ends with the row that takes its size past `bytes`. */
function pageQuery(
  { table, columns, lastRowid }: TableLayout & { lastRowid: string },
  bytes: number,
): string {
  // JSON spends about ten bytes on a cell, however empty.
  const size = columns.map((column) => `ifnull(${bytesIn(column)}, 0)`).join(' + ');
  return `select cast(rowid as text) as position, ${selectListOf(columns)} from ${quoted(table)} where rowid in (
    select id from (
      select id, sum(size) over (order by id) - size as bytes_before from (
        select rowid as id, ${size} + ${10 * columns.length} as size from ${quoted(table)}
        ${lastRowid && `where rowid > ${lastRowid}`} order by rowid limit ${ROWS_PER_PAGE}))
    where bytes_before < ${bytes}) order by rowid`;
}

function isRestorable(file: string): boolean {
  const db = new DatabaseSync(file);
  try {
    return tablesWithOrphans(db).length === 0;
  } finally {
    db.close();
  }
}
