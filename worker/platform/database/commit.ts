import type { BatchItem, BatchResponse } from 'drizzle-orm/batch';
import type { Errand, Scope } from '../scope.ts';
import { ConstraintError, type BoundSql } from './connection.ts';
import { withoutQuery } from './drizzle.ts';
import { LostRace, NothingToWrite, queriesOf, refusalFor, type Guard } from './guards.ts';
import type { BoundRead } from './prepared-read.ts';

export type Query = BatchItem<'sqlite'> & { toSQL: () => BoundSql; errand?: Errand };

/** One item of a batch: a write, or a guard on the writes. */
export type Statement = Query | Guard;

/** A select, or a write with RETURNING. */
export type Read<Row> = Query & PromiseLike<Row[]>;

type Committer = Pick<Scope, 'db' | 'connection' | 'errands'>;

/**
 * The one way to write: all of the statements or none, in one trip. A guard that fails throws its
 * refusal. It returns the rows of `read`, which runs last in the same batch and so sees exactly what
 * the writes left. To see what they replace, also put the same `read` among them, at the place
 * where it should run.
 */
export function commit(scope: Committer, writes: Statement[]): Promise<void>;
export function commit<Row>(scope: Committer, writes: Statement[], read: Read<Row>): Promise<Row[]>;
export function commit<Rows>(
  scope: Committer,
  writes: Statement[],
  read: BoundRead<Rows>,
): Promise<Rows>;
export function commit<const Reads extends readonly [Query, ...Query[]]>(
  scope: Committer,
  writes: Statement[],
  reads: Reads,
): Promise<BatchResponse<Reads>>;
export async function commit(
  scope: Committer,
  writes: Statement[],
  read?: Query | Query[] | BoundRead<unknown>,
): Promise<unknown> {
  const { db, connection } = scope;
  const queries = queriesOf(db, writes);
  try {
    if (read && 'decode' in read) {
      const sent = [...queries.map((query) => query.toSQL()), ...read.queries];
      const results = await connection.send(sent);
      noteErrands(scope, queries, results);
      return read.decode(results.slice(queries.length));
    }
    const reads = [read ?? []].flat();
    const batch = [...queries, ...reads.filter((each) => !queries.includes(each))];
    const [first, ...rest] = batch;
    const results = first ? await db.batch([first, ...rest]) : [];
    noteErrands(scope, batch, results);
    const rows = reads.map((each): unknown => results[batch.indexOf(each)]);
    return Array.isArray(read) ? rows : rows[0];
  } catch (error) {
    const refusal = refusalFor(error, writes);
    if (refusal instanceof NothingToWrite) return commit(scope, [], read as Read<unknown>);
    throw refusal ?? error;
  }
}

/**
 * Marks a statement that may leave work for an errand (see worker/errands.ts). The errand starts only
 * if the statement changed a row or, where it returns rows, if the first column of any row is true.
 */
export const startsErrand = <Marked extends Query>(errand: Errand, statement: Marked): Marked =>
  Object.assign(statement, { errand });

/** Drizzle gives the rows of a statement that returns some, and otherwise D1's own result. */
function noteErrands({ errands }: Committer, queries: Query[], results: readonly unknown[]): void {
  for (const [index, { errand }] of queries.entries()) {
    if (!errand) continue;
    const result = results[index] as object[] | D1Result<object>;
    const rows = Array.isArray(result) ? result : result.results;
    const hasChanged = !Array.isArray(result) && rows.length === 0 && result.meta.changes > 0;
    if (hasChanged || rows.some((row) => Object.values(row)[0])) errands.add(errand);
  }
}

/** For a read that cannot come back empty, such as of the row that its batch inserted. */
export function onlyRow<Row>([row]: Row[]): Row {
  if (row === undefined) throw new Error('A batch did not leave the row that it wrote.');
  return row;
}

/** Whether a write broke the named constraint or column, or any where none is named. */
export function violates(error: unknown, constraint = ''): boolean {
  const cause = withoutQuery(error);
  return cause instanceof ConstraintError && cause.message.includes(constraint);
}

/** Runs a read and its write again if a `guardUnchanged` or an unguarded constraint shows that another request came between. */
export async function retryOnRace<Result>(
  attempt: () => Promise<Result>,
  retries = 3,
): Promise<Result> {
  try {
    return await attempt();
  } catch (error) {
    if (retries === 0 || !(error instanceof LostRace || violates(error))) throw error;
    return retryOnRace(attempt, retries - 1);
  }
}
