import { and, sql, type SQL } from 'drizzle-orm';
import type { SQLiteTable } from 'drizzle-orm/sqlite-core';
import { preconditions } from '../../../drizzle/platform.ts';
import { Refusal } from '../errors.ts';
import type { Query, Statement } from './commit.ts';
import { ConstraintError, GUARD_FAILED } from './connection.ts';
import { withoutQuery, type Database } from './drizzle.ts';

/** A reason for `commit` to write nothing, with what it then throws. */
export interface Guard {
  name: string;
  /** Absent where the database's own constraint of this name does the checking. */
  condition?: SQL;
  refusal: () => Error;
}

/** Refuses the batch unless the condition is true at this place in it. An UPDATE of no rows would not. */
export const guard = (name: string, condition: SQL, refusal: () => Error): Guard => ({
  name,
  condition,
  refusal,
});

/** Gives a refusal to a constraint of the schema, named as SQLite reports it: `users.email`. */
export const guardConstraint = (name: string, refusal: () => Error): Guard => ({ name, refusal });

/** Fails the batch if a value changed after it was read. `retryOnRace` then reads again and retries. */
export const guardUnchanged = (name: string, condition: SQL): Guard =>
  guard(name, condition, lostRace);

/** A condition: the table has a row that meets all of the conditions. */
export const hasRow = (table: SQLiteTable, ...conditions: (SQL | undefined)[]): SQL =>
  sql`exists (select 1 from ${table} where ${and(...conditions)})`;

export const lostRace = (): Refusal => new LostRace();

/**
 * In place of a refusal, where a failed guard means that the writes are no longer needed, as when a
 * twin request has made them. `commit` then writes nothing, and still answers its read.
 */
export const writeNothing = (): Error => new NothingToWrite();

export class NothingToWrite extends Error {}

export class LostRace extends Refusal {
  constructor() {
    super(409, 'CHANGED', 'Someone else changed this at the same moment. Reload and try again.');
  }
}

const isGuard = (statement: Statement): statement is Guard => 'refusal' in statement;

/** The place tells apart two guards of one name, such as one for each member of a party. */
const labelOf = ({ name, condition }: Guard, place: number) =>
  condition ? `${GUARD_FAILED}${name}#${place};` : name;

/** Guards that stand next to each other share one statement. */
export function queriesOf(db: Database, statements: Statement[]): Query[] {
  const queries: Query[] = [];
  const cases: SQL[] = [];
  const closeGuards = () => {
    if (cases.length > 0) queries.push(failOnFirst(db, cases.splice(0)));
  };
  for (const [place, each] of statements.entries()) {
    if (!isGuard(each)) {
      closeGuards();
      queries.push(each);
    } else if (each.condition) {
      const label = sql.raw(`'${labelOf(each, place)}'`);
      cases.push(sql`when (${each.condition}) is not true then ${label}`);
    }
  }
  closeGuards();
  return queries;
}

/**
 * Outside a trigger SQLite cannot raise an error in our words, but its own error quotes a bad JSON
 * path. So the label of a failed guard is used as a path. No row is ever inserted: the insert only
 * makes a batch of guards count as a write, which must not go to a read replica.
 */
function failOnFirst(db: Database, cases: SQL[]): Query {
  const path = sql`case ${sql.join(cases, sql` `)} else '$' end`;
  return db.insert(preconditions).select(sql`select 0 where json_extract('{}', ${path}) is null`);
}

/** The refusal of the guard that failed the batch, if a guard did. */
export function refusalFor(error: unknown, statements: Statement[]): Error | undefined {
  const cause = withoutQuery(error);
  if (!(cause instanceof ConstraintError)) return undefined;
  return statements
    .find(
      (each, place): each is Guard => isGuard(each) && cause.message.includes(labelOf(each, place)),
    )
    ?.refusal();
}
