import { sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import * as z from 'zod';
import { canonicalAddress } from './email-address.ts';
import { clip } from './fields.ts';
import { soughtIn } from './folding.ts';

export { fold, foldPunctuation, searchNameOf } from './folding.ts';

const LONGEST_SEARCH = 2000;

/** What is typed into a search box. A pasted page is cut short, and not refused. */
export const searchField = z
  .string()
  .overwrite((typed) => clip(typed.trim(), LONGEST_SEARCH))
  .optional();

/** Not LIKE: D1 refuses a pattern over 50 bytes, and % would be a wildcard. */
export function isInName(searchName: SQLiteColumn | SQL, typed: string): SQL {
  const { sought, ignoresSpaces } = soughtIn(typed);
  if (sought === '') return sql`false`;
  return ignoresSpaces
    ? sql`instr(replace(${searchName}, ' ', ''), ${sought})`
    : sql`instr(${searchName}, ${sought})`;
}

export const isInAddress = (address: SQLiteColumn, typed: string): SQL =>
  sql`instr(${address}, ${canonicalAddress(clip(typed, 254))})`;
