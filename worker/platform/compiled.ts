import { fillPlaceholders, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/d1';
import type { Read } from './batch.ts';
import { readTogether, type Database, type Line } from './database.ts';

/** Stands for a value that is given at each run. */
export const slot = (name: string) => sql.placeholder(name) as unknown as string;

export type Compiled<Row> = (line: Line, slots: Record<string, unknown>) => Promise<Row[]>;

interface Prepared {
  getQuery: () => { sql: string; params: unknown[] };
  mapResult: (result: unknown, isFromBatch: boolean) => unknown;
}

const unconnected = drizzle({ prepare: () => undefined } as unknown as D1Database);

/** For the few reads that nearly every request makes: building their SQL takes longer than running it. */
export function compile<Row>(
  build: (db: Database) => Read<Row> & { prepare: () => Prepared },
): Compiled<Row> {
  const prepared = build(unconnected).prepare();
  const query = prepared.getQuery();
  return async (line, slots) =>
    prepared.mapResult(
      await readTogether(line, { sql: query.sql, values: fillPlaceholders(query.params, slots) }),
      true,
    ) as Row[];
}
