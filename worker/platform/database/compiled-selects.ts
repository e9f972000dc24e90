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

/** Every row of a union is as wide as its widest select, so wider selects are sent on their own. */
const WIDEST_IN_UNION = 16;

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
 * a plan once that fits a limit or a status. And narrow selects share one statement, in which each
 * row starts with the number of its select.
 */
export function compileSelects(selects: Select[]): CompiledSelects {
  const compiled = selects.map((select) => ({
    ...dialect.sqlToQuery(select.getSQL().inlineParams()),
    ...rowDecoderOf(select),
  }));
  const narrow = compiled.filter(({ width }) => width <= WIDEST_IN_UNION);
  const shared = narrow.length > 1 ? narrow : [];
  const alone = compiled.filter((select) => !shared.includes(select));
  const widest = Math.max(...shared.map(({ width }) => width));
  const terms = shared.map(
    ({ sql, width }, number) =>
      `select ${number}, *${', null'.repeat(widest - width)} from (${sql})`,
  );
  const union = { sql: unionOf(terms), params: shared.flatMap(({ params }) => params) };
  return {
    queries: shared.length > 0 ? [...alone, union] : alone,
    decode(results) {
      const cells = results.map((each) =>
        each.results.map((row): unknown[] => Object.values(row as object)),
      );
      const cellsOfShared = shared.map((): unknown[][] => []);
      for (const row of cells[alone.length] ?? []) cellsOfShared[row.shift() as number]?.push(row);
      return compiled.map((select) =>
        (cells[alone.indexOf(select)] ?? cellsOfShared[shared.indexOf(select)] ?? []).map(
          select.decode,
        ),
      );
    },
  };
}

function unionOf(terms: string[]): string {
  if (terms.length <= MOST_TERMS) return terms.join(' union all ');
  const rest = `select * from (${unionOf(terms.slice(MOST_TERMS - 1))})`;
  return unionOf([...terms.slice(0, MOST_TERMS - 1), rest]);
}
