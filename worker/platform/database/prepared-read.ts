import { fillPlaceholders, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/d1';
import { boundedCache } from '../cache.ts';
import { compileSelects, type CompiledSelects, type Select } from './compiled-selects.ts';
import type { BoundSql, Connection } from './connection.ts';
import type { Database } from './drizzle.ts';

/** In a list or by name. */
export type Selects = readonly Select[] | Record<string, Select>;

export type RowsOf<Reads> = { -readonly [Key in keyof Reads]: Awaited<Reads[Key]> };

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
  const variants = boundedCache<CompiledSelects & { names?: string[] }>(MOST_VARIANTS);
  const inBatch = (input: Input): BoundRead<RowsOf<Reads>> => {
    const given = bound.filter((field) => input[field] !== undefined);
    const variant = {
      ...input,
      ...Object.fromEntries(given.map((field) => [field, sql.placeholder(field)])),
    };
    const { queries, decode, names } = variants(JSON.stringify(variant), () => {
      const selects: Selects = build(unconnected, variant);
      return {
        ...compileSelects(Object.values(selects)),
        names: Array.isArray(selects) ? undefined : Object.keys(selects),
      };
    });
    const values = input as Record<string, unknown>;
    return {
      queries: queries.map(({ sql, params }) => ({
        sql,
        params: fillPlaceholders(params, values),
      })),
      decode(results) {
        const rows = decode(results);
        return (
          names ? Object.fromEntries(names.map((name, index) => [name, rows[index]])) : rows
        ) as RowsOf<Reads>;
      },
    };
  };
  const read = async ({ connection }: { connection: Connection }, input: Input) => {
    const { queries, decode } = inBatch(input);
    return decode(await connection.send(queries));
  };
  return Object.assign(read, { inBatch });
}
