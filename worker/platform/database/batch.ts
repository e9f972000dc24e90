import { sql, type SQL } from 'drizzle-orm';
import type { BatchItem, BatchResponse } from 'drizzle-orm/batch';
import { preconditions } from '../../../drizzle/platform.ts';
import type { Scope } from '../scope.ts';
import { ConstraintError, type BoundSql } from './connection.ts';
import { withoutQuery, type Database } from './drizzle.ts';
import { guard, LostRace, refusalFor, statementsOf, type Guard } from './guards.ts';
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
  { db, connection }: Committer,
  writes: Statement[],
  read?: Query | Query[] | BoundRead<unknown>,
): Promise<unknown> {
  const queries = statementsOf(db, writes);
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
    throw refusalFor(error, writes) ?? error;
  }
}

/** For a read that cannot come back empty, such as of the row that its batch inserted. */
export function onlyRow<Row>([row]: Row[]): Row {
  if (row === undefined) throw new Error('A batch did not leave the row that it wrote.');
  return row;
}

export type Obstacle = [holds: SQL | undefined, refusal: Error];

export const commitUnless = <Row>(
  scope: Committer,
  obstacles: Obstacle[],
  writes: Statement[],
  read: Read<Row>,
) =>
  commit(
    scope,
    [
      ...obstacles.map(([holds, refusal]) =>
        guard('obstacle', sql`(${holds}) is not true`, () => refusal),
      ),
      ...writes,
    ],
    read,
  );

/** Aborts its batch unless the condition holds at that point. An UPDATE of no rows would not. */
export const precondition = (db: Database, condition: SQL): Statement =>
  db.insert(preconditions).select(sql`select 0 where (${condition}) is not true`);

export const PRECONDITION = 'precondition_holds';

/** The same, for what a retry would decide afresh. It breaks another constraint, so a batch can have both. */
export const stillAsRead = (db: Database, condition: SQL): Statement =>
  db.insert(preconditions).select(sql`select null where (${condition}) is not true`);

export const STILL_AS_READ = 'preconditions.holds';

/** Whether a write broke the named constraint or column, or any where none is named. */
export function violates(error: unknown, constraint = ''): boolean {
  const cause = withoutQuery(error);
  return cause instanceof ConstraintError && cause.message.includes(constraint);
}

/** For `catch`: answers a broken constraint with the refusal that it stands for. */
export const refuseOn =
  (constraint: string, refusal: () => Error) =>
  (error: unknown): never => {
    throw violates(error, constraint) ? refusal() : error;
  };

/** For `catch`: breaking this constraint means that a twin request has already done the job. */
export const ignore =
  (constraint: string) =>
  (error: unknown): void => {
    if (!violates(error, constraint)) throw error;
  };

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
