import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { ledgerBalances, ledgerEntries } from '../../drizzle/money.ts';
import type { MovementKind } from '../../drizzle/vocabulary.ts';
import type { Statement } from '../platform/database/commit.ts';
import { insertFrom } from '../platform/database/bulk.ts';
import type { Scope } from '../platform/scope.ts';

// The only code that writes to the ledger. It knows accounts by their names, and nothing of what they are for.

export type Term = SQLWrapper | string | number | null;

/** Money that goes from one account to another. */
export interface Leg {
  /** Legs with one key are one movement. A key that has been entered before fails the batch. */
  key: Term;
  from: Term;
  to: Term;
  /** A leg of zero or less moves nothing. */
  amount: Term;
  paymentId?: Term;
  questId?: Term;
  /** A FROM clause. The leg is made for each row that it finds inside the batch. */
  rows?: SQL;
}

/** Each leg is taken from one account and given to another, so every movement sums to zero. */
export function move(
  { db, now }: Scope,
  kind: MovementKind,
  legs: Leg[],
  reference?: string,
): Statement {
  const selected = legs.map(
    ({ key, from, to, amount, paymentId = null, questId = null, rows = sql`(select 1)` }) =>
      sql`select ${key} as movement, ${from} as source, ${to} as target, ${amount} as amount,
        ${paymentId} as payment, ${questId} as quest from ${rows}`,
  );
  const entries = sql`(
    select movement, iif(sign < 0, source, target) as account, sum(sign * amount) as change, payment, quest
    from (${sql.join(selected, sql` union all `)}) cross join (select -1 as sign union all select 1)
    where amount > 0 group by 1, 2 having change != 0 order by 1, 3)`;
  return insertFrom(
    db,
    ledgerEntries,
    {
      movementId: sql`movement`,
      account: sql`account`,
      amount: sql`change`,
      paymentId: sql`payment`,
      questId: sql`quest`,
      kind,
      reference,
      createdAt: now,
    },
    entries,
  );
}

/** A correction is the opposite entry. A movement can be reversed once. */
export const reverse = ({ db, now }: Scope, movementId: string, reference: string): Statement =>
  insertFrom(
    db,
    ledgerEntries,
    {
      movementId: keyOfReversal(movementId),
      kind: 'REVERSED',
      account: ledgerEntries.account,
      amount: sql`-${ledgerEntries.amount}`,
      paymentId: ledgerEntries.paymentId,
      questId: ledgerEntries.questId,
      reference,
      createdAt: now,
    },
    sql`${ledgerEntries} where ${ledgerEntries.movementId} = ${movementId}`,
  );

export const keyOfReversal = (movementId: string): string => `reversed:${movementId}`;

/** Of one account, or of all the accounts of a kind such as `member`. */
export const balanceOf = (account: Term): SQL<number> =>
  sql`coalesce((select kept.balance from ${ledgerBalances} as kept where kept.account = ${account}), 0)`;

export const isEntered = (key: Term): SQL =>
  sql`exists (select 1 from ${ledgerEntries} as entered where entered.movement_id = ${key})`;

/** The constraint that fails when a movement would take more than an account has. */
export const OVERDRAWN = 'ledger_overdrawn';
