import { SQLiteAsyncDialect } from 'drizzle-orm/sqlite-core';
import type { SQLWrapper } from 'drizzle-orm';
import type { BoundSql } from './connection.ts';
import { rowDecoderOf } from './row-decoder.ts';

export type Select = SQLWrapper & { _: { selectedFields: object } };

/** Selects as SQL whose only parameters are placeholders, and the way back to each select's rows. */
interface CompiledSelects {
  queries: BoundSql[];
  decode: (results: D1Result[]) => unknown[][];
}

/** Selects of up to this many columns share one statement, and wider ones share another, to limit padding. */
const NARROW = 16;

/** D1's limit. A longer union has to be nested. */
const MOST_TERMS = 5;

/**
 * SQLite compares a bare parameter with the conditions of partial indexes, and then compiles the
 * statement again on every run, in case the new value suits another plan. It does not look inside a
 * function, so each parameter goes through one that changes nothing.
 */
class OpaqueParameters extends SQLiteAsyncDialect {
  override escapeParam = () => 'coalesce(?, null)';
}

const dialect = new OpaqueParameters();

/**
 * Two things save D1 work here. Constants are written into the SQL, so that SQLite can choose
 * a plan once that fits a limit or a status. And the selects travel in at most two statements.
 */
export function compileSelects(selects: Select[]): CompiledSelects {
  const compiled = selects.map((select, number) => ({
    number,
    ...dialect.sqlToQuery(select.getSQL().inlineParams()),
    ...rowDecoderOf(select),
  }));
  const groups = Object.values(
    Object.groupBy(compiled, ({ width }) => (width <= NARROW ? 'narrow' : 'wide')),
  );
  return {
    queries: groups.map(statementOf),
    decode(results) {
      const rows = compiled.map((): unknown[] => []);
      for (const row of results.flatMap((each) => each.results)) {
        const cells: unknown[] = Object.values(row as object);
        const number = cells.shift() as number;
        rows[number]?.push(compiled[number]?.decode(cells));
      }
      return rows;
    },
  };
}

/** A union in which each row starts with the number of its select, and is padded to the widest. */
function statementOf(selects: (BoundSql & { number: number; width: number })[]): BoundSql {
  const widest = Math.max(...selects.map(({ width }) => width));
  const terms = selects.map(
    ({ sql, number, width }) =>
      `select ${number}, *${', null'.repeat(widest - width)} from (${sql})`,
  );
  // D1 returns each row as an object, and JavaScript moves a key such as `7` to the front. SQLite
  // would give that name to a constant column, so every column is named by its place instead.
  const names = Array.from({ length: widest + 1 }, (_, place) => `c${place}`).join();
  return {
    sql: `select * from (with cells(${names}) as (${unionOf(terms)}) select * from cells)`,
    params: selects.flatMap(({ params }) => params),
  };
}

function unionOf(terms: string[]): string {
  if (terms.length <= MOST_TERMS) return terms.join(' union all ');
  const rest = `select * from (${unionOf(terms.slice(MOST_TERMS - 1))})`;
  return unionOf([...terms.slice(0, MOST_TERMS - 1), rest]);
}
