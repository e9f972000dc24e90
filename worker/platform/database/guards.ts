import { sql, type SQL } from 'drizzle-orm';
import { preconditions } from '../../../drizzle/platform.ts';
import { Refusal } from '../errors.ts';
import type { Query, Statement } from './batch.ts';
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
  guard(name, condition, () => new LostRace());

export class LostRace extends Refusal {
  constructor() {
    super(409, 'CHANGED', 'Someone else changed this at the same moment. Reload and try again.');
  }
}

const isGuard = (statement: Statement): statement is Guard => 'refusal' in statement;

/** The place tells apart two guards of one name, such as one for each member of a party. */
const labelOf = ({ name, condition }: Guard, place: number) =>
  condition ? `${GUARD_FAILED}${name}#${place};` : name;

/**
 * Turns each guard into SQL. Outside a trigger SQLite cannot raise an error of our wording, but it
 * quotes a bad JSON path in its own. So a guard that fails uses its label as a path.
 */
export const statementsOf = (db: Database, statements: Statement[]): Query[] =>
  statements.flatMap((each, place) => {
    if (!isGuard(each)) return each;
    if (!each.condition) return [];
    const fail = sql.raw(`json_extract('{}', '${labelOf(each, place)}')`);
    return db
      .insert(preconditions)
      .select(sql`select ${fail} where (${each.condition}) is not true`);
  });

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
