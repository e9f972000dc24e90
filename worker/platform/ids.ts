import { sql } from 'drizzle-orm';
import { v7 } from 'uuid';

/** Ids sort by the time of their making, so "newest first" and its cursor need no other column. */
export const newId = (now: string): string => v7({ msecs: Date.parse(now) });

export const isId = (value: string): boolean =>
  /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(value);

/** Sorts before every id made from then on. */
export const firstIdAt = (time: string): string => newId(time).slice(0, 13);

/** A random id made in SQL, for a statement that inserts several rows. */
export const freshId = sql`lower(hex(randomblob(16)))`;
