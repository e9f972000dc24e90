import { fillPlaceholders, sql } from 'drizzle-orm';
import type { BatchResponse } from 'drizzle-orm/batch';
import { drizzle } from 'drizzle-orm/d1';
import { boundedCache } from '../cache.ts';
import type { Query } from './batch.ts';
import type { BoundSql, Connection } from './connection.ts';
import type { Database } from './drizzle.ts';
import { rowDecoderOf } from './row-decoder.ts';

type Select = Query & { _: { selectedFields: object } };

export type Selects = readonly [Select, ...Select[]];

/** A prepared read with its input filled in, for `commit` to run after its writes. */
export interface BoundRead<Rows> {
  queries: BoundSql[];
  decode: (results: D1Result[]) => Rows;
}

const MOST_VARIANTS = 300;

const unconnected = drizzle({ prepare: () => undefined } as unknown as D1Database);

/**
 * Reads whose SQL is built once, since building it takes Drizzle longer than D1 takes to run it.
 * The `bound` fields of the input are sent as parameters, so `build` gets placeholders for them,
 * which it may put into SQL and must not look into. SQL is built for each mix of the other fields.
 */
export function preparedRead<
  Bound extends string,
  Input extends Partial<Record<Bound, string>>,
  const Reads extends Selects,
>(bound: Bound[], build: (db: Database, input: Input) => Reads) {
  const variants = boundedCache<ReturnType<typeof prepare>[]>(MOST_VARIANTS);
  const inBatch = (input: Input): BoundRead<BatchResponse<Reads>> => {
    const given = bound.filter((field) => input[field] !== undefined);
    const variant = {
      ...input,
      ...Object.fromEntries(given.map((field) => [field, sql.placeholder(field)])),
    };
    const reads = variants(JSON.stringify(variant), () => build(unconnected, variant).map(prepare));
    const values = input as Record<string, unknown>;
    return {
      queries: reads.map(({ sql, params }) => ({ sql, params: fillPlaceholders(params, values) })),
      decode: (results) =>
        reads.map(({ decode }, index) =>
          results[index]?.results.map((row) => decode(Object.values(row as object))),
        ) as BatchResponse<Reads>,
    };
  };
  const read = async ({ connection }: { connection: Connection }, input: Input) => {
    const { queries, decode } = inBatch(input);
    return decode(await connection.send(queries));
  };
  return Object.assign(read, { inBatch });
}

const prepare = (select: Select) => ({ ...select.toSQL(), decode: rowDecoderOf(select) });
