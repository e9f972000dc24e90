import { fillPlaceholders, isSQLWrapper, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/d1';
import { boundedCache } from '../cache.ts';
import { compileSelects, type Select } from './compiled-selects.ts';
import type { BoundSql, Connection } from './connection.ts';
import type { Database } from './drizzle.ts';

/** Selects in a list or by name. Their rows come back in the same form. */
export type Selects = readonly Select[] | NamedSelects;

interface NamedSelects {
  [name: string]: Select | readonly NamedSelects[];
}

export type RowsOf<Reads> = Reads extends Select
  ? Awaited<Reads>
  : { -readonly [Key in keyof Reads]: RowsOf<Reads[Key]> };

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
  const variants = boundedCache<BoundRead<unknown>>(MOST_VARIANTS);
  const inBatch = (input: Input): BoundRead<RowsOf<Reads>> => {
    const given = bound.filter((field) => input[field] !== undefined);
    const variant = {
      ...input,
      ...Object.fromEntries(given.map((field) => [field, sql.placeholder(field)])),
    };
    const { queries, decode } = variants(JSON.stringify(variant), () =>
      compile(build(unconnected, variant)),
    );
    const values = input as Record<string, unknown>;
    return {
      queries: queries.map(({ sql, params }) => ({
        sql,
        params: fillPlaceholders(params, values),
      })),
      decode: decode as BoundRead<RowsOf<Reads>>['decode'],
    };
  };
  const read = async ({ connection }: { connection: Connection }, input: Input) => {
    const { queries, decode } = inBatch(input);
    return decode(await connection.send(queries));
  };
  return Object.assign(read, { inBatch });
}

function compile(reads: Selects): BoundRead<unknown> {
  const selects: Select[] = [];
  const arrange = arrangerOf(reads, selects);
  const { queries, decode } = compileSelects(selects);
  return { queries, decode: (results) => arrange(decode(results)) };
}

type Nested = Select | Selects | readonly NamedSelects[];

/** Adds the selects to one flat list, and returns what puts that list's rows back in the form of `reads`. */
function arrangerOf(reads: Nested, flat: Select[]): (rows: unknown[]) => unknown {
  if (isSQLWrapper(reads)) {
    const place = flat.push(reads) - 1;
    return (rows) => rows[place];
  }
  const members = Object.entries<Nested>(reads).map(
    ([name, each]) => [name, arrangerOf(each, flat)] as const,
  );
  return Array.isArray(reads)
    ? (rows) => members.map(([, arrange]) => arrange(rows))
    : (rows) => Object.fromEntries(members.map(([name, arrange]) => [name, arrange(rows)]));
}
