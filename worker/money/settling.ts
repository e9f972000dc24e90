import { and, isNotNull, isNull, lt, not, sql, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { payments } from '../../drizzle/money.ts';
import { isAdmin } from '../accounts/admins.ts';
import { notify } from '../notifications/notify.ts';
import { dueJob } from '../platform/background/jobs.ts';
import { commit, type Statement } from '../platform/database/commit.ts';
import { isAmong, selectIfAny } from '../platform/database/bulk.ts';
import type { Scope } from '../platform/scope.ts';
import { after, DAY } from '../platform/time.ts';
import { heldOf, incomeOf, owedTo, refundOf } from './ledger-accounts.ts';
import { balanceOf, move } from './ledger.ts';
import { allWith, hasStatus, isFrozen, isHeld, ofPayment } from './payment.ts';
import { countRefunded, followRefunds } from './refunds.ts';
import { queueTransfers } from './stripe/queue.ts';

/** Where held money is to go. */
export interface Settlement {
  /** A JSON list of members. What is left over after an even split goes to the first of them. */
  payees: SQL | string[];
  /** The amount that the payees get, with no fee taken, while the rest is refunded. If absent, they get all but the fee. */
  share?: number;
}

/** Settles those payments that are held, once. `which` must not depend on their status. */
export const settle = (scope: Scope, which: SQL, { payees, share }: Settlement): Statement[] => [
  scope.db
    .update(payments)
    .set({ payees, payeesShare: share ?? null })
    .where(and(which, isHeld, isNull(payments.payees))),
  ...carryOutSettlements(scope, which),
];

/** Moves the money of settled payments, unless a dispute has frozen them. Amounts come from the ledger, inside the batch. */
export function carryOutSettlements(scope: Scope, which: SQL): Statement[] {
  const isReady = and(which, isHeld, isNotNull(payments.payees), not(isFrozen));
  // Each division is of whole numbers, and so rounds down.
  const plans = sql`(
    select *, iif(heads = 0, 0, min(held - fee, coalesce(payees_share, held))) as pot from (
      select *, iif(payees_share is null, held * fee_basis / 10000, 0) as fee from (
        select *, ${balanceOf(heldOf(payments.chargeId))} as held, json_array_length(payees) as heads
        from ${payments} where ${isReady}))) as plan`;
  const leg = {
    key: sql`'settled:' || plan.id`,
    from: heldOf(sql`plan.charge_id`),
    paymentId: sql`plan.id`,
    questId: sql`plan.quest_id`,
    rows: plans,
  };
  const payees = (where: SQL | undefined) =>
    sql`(select payee.value from ${payments} cross join json_each(${payments.payees}) as payee where ${where})`;

  return [
    move(scope, 'SETTLED', [
      { ...leg, to: incomeOf(sql`plan.purpose`), amount: sql`fee` },
      {
        ...leg,
        to: owedTo(sql`payee.value`),
        amount: sql`pot / heads + (payee.key < pot % heads)`,
        rows: sql`${plans} cross join json_each(plan.payees) as payee`,
      },
      { ...leg, to: refundOf(sql`plan.charge_id`), amount: sql`held - fee - pot` },
    ]),
    ...notify(
      scope,
      sql`${users.id} in ${payees(and(isReady, sql`${payments.payeesShare} is not 0`))}`,
      {
        kind: 'EARNED',
        text: "Your share of a quest's price is now in your earnings.",
        url: '/earnings',
      },
    ),
    countRefunded(scope, which),
    scope.db
      .update(payments)
      .set({ status: sql`iif(${payments.refunded} >= ${payments.amount}, 'REFUNDED', 'RELEASED')` })
      .where(isReady),
    ...followRefunds(scope, which),
    ...queueTransfers(scope, payees(which)),
  ];
}

/** Refunds tickets in full. Money that the guild had already counted as its own goes back where `isGivenBack` holds. */
export function refund(scope: Scope, which: SQL, isGivenBack?: SQL): Statement[] {
  const isKept = and(which, isGivenBack, hasStatus('RELEASED'));
  return [
    move(scope, 'RETURNED', [
      {
        ...ofPayment(payments),
        key: sql`'given-back:' || ${payments.id}`,
        from: incomeOf(payments.purpose),
        to: refundOf(payments.chargeId),
        amount: sql`${payments.amount} - ${payments.refunded}`,
        rows: sql`${payments} where ${isKept}`,
      },
    ]),
    scope.db.update(payments).set({ status: 'REFUNDED' }).where(isKept),
    // Settling also updates the refunded total, and tells the payer of the refund above.
    ...settle(scope, which, { payees: [], share: 0 }),
  ];
}

const WARN_AFTER = 75 * DAY;

export const isHeldLong = ({ now }: Scope) =>
  and(allWith('PAID', 'QUEST'), lt(payments.paidAt, after(now, -WARN_AFTER)));

/** Stripe lets a platform hold money for 90 days in most countries. */
export const warnOfLongHolds = dueJob(
  (scope) => selectIfAny(scope.db, sql`${payments} where ${needsWarning(scope)}`),
  (scope) =>
    commit(scope, [
      ...notify(scope, isAdmin, {
        kind: 'HELD_LONG',
        text: `A quest's money has been held for ${WARN_AFTER / DAY} days. See it finished, or cancel it.`,
        url: '/admin/money',
        forEach: {
          rows: sql`${payments} where ${needsWarning(scope)}`,
          text: sql`'The money for ' || ${payments.description} || ${` has been held for ${WARN_AFTER / DAY} days.`}`,
          url: sql`'/quests/' || ${payments.questId}`,
        },
      }),
      scope.db.update(payments).set({ warnedAt: scope.now }).where(needsWarning(scope)),
    ]),
);

const needsWarning = (scope: Scope) => and(isHeldLong(scope), isNull(payments.warnedAt));

const KEPT_A_RUN = 200;

/** For cron: tickets or memberships that can no longer be refunded become the guild's own. */
export const keepWhatIsEarned = (isEarned: (now: string) => SQL | undefined) =>
  dueJob(
    ({ db, now }) =>
      db
        .select({ id: payments.id })
        .from(payments)
        .where(and(isHeld, isNull(payments.payees), isEarned(now)))
        .limit(KEPT_A_RUN),
    (scope, due) => {
      const ids = due.map(({ id }) => id);
      return commit(scope, settle(scope, isAmong(payments.id, ids), { payees: [] }));
    },
  );
