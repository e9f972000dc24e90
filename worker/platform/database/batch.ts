import type { BatchItem, BatchResponse } from 'drizzle-orm/batch';
import type { Scope } from '../scope.ts';
import { ConstraintError, type BoundSql } from './connection.ts';
import { withoutQuery } from './drizzle.ts';
import { LostRace, NothingToWrite, queriesOf, refusalFor, type Guard } from './guards.ts';
import type { BoundRead } from './prepared-read.ts';

export type Query = BatchItem<'sqlite'> & { toSQL: () => BoundSql };

/** One item of a batch: a write, or a guard on the writes. */
export type Statement = Query | Guard;

/** A select, or a write with RETURNING. */
export type Read<Row> = Query & PromiseLike<Row[]>;

type Committer = Pick<Scope, 'db' | 'connection'>;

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
      return read.decode((await connection.send(sent)).slice(queries.length));
    }
    const reads = [read ?? []].flat();
    const batch = [...queries, ...reads.filter((each) => !queries.includes(each))];
    const [first, ...rest] = batch;
    const results = first ? await db.batch([first, ...rest]) : [];
    const rows = reads.map((each): unknown => results[batch.indexOf(each)]);
    return Array.isArray(read) ? rows : rows[0];
  } catch (error) {
    const refusal = refusalFor(error, writes);
    if (refusal instanceof NothingToWrite) return commit(scope, [], read as Read<unknown>);
    throw refusal ?? error;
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

/** For a read-then-write that should decide afresh when another request wrote in between. */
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
