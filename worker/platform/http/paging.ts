import { desc, lt, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import * as z from 'zod';
import { blankable, digits } from '../input/fields.ts';

const DEFAULT_LIMIT = 20;
const MOST = 100;

/** Marks a cursor as ours, so that a mangled one is refused rather than read as a position. */
const MARK = 'after:';

const cursor = z
  .string()
  .transform((given) => Buffer.from(given, 'base64url').toString())
  .refine((decoded) => decoded.startsWith(MARK), 'must be the nextCursor of an earlier page')
  .transform((decoded) => decoded.slice(MARK.length));

export const pageQueryUpTo = (most: number) =>
  z.object({
    limit: digits(1, most).default(DEFAULT_LIMIT),
    cursor: blankable(cursor),
  });
export const pageQuery = pageQueryUpTo(MOST);
export type PageQuery = z.infer<typeof pageQuery>;

export const nextCursorShape = z.string().nullable();

/** For lists that run newest first by `key`. */
export const pastCursor = (key: SQLiteColumn, { cursor }: PageQuery): SQL | undefined =>
  cursor === undefined ? undefined : lt(key, cursor);

/** Takes up to `limit + 1` rows: the extra one only shows that there is another page. */
export function toPage<Row>(
  rows: Row[],
  { limit }: PageQuery,
  keyOf: (row: Row) => string | number,
) {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    rows: rows.slice(0, limit),
    nextCursor: last ? Buffer.from(`${MARK}${keyOf(last)}`).toString('base64url') : null,
  };
}

/** One page of a list that runs newest first by `id`. `select` must put the condition that it is given in its WHERE. */
export async function readNewestFirst<Row extends { id: string | number }>(
  id: SQLiteColumn,
  page: PageQuery,
  select: (isOnPage?: SQL) => { orderBy(order: SQL): { limit(most: number): PromiseLike<Row[]> } },
) {
  const found = await select(pastCursor(id, page))
    .orderBy(desc(id))
    .limit(page.limit + 1);
  return toPage(found, page, (row) => row.id);
}
