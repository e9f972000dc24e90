import { and, isNull, not, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import {
  charges,
  ledgerEntries,
  payments,
  payoutAccounts,
  stripeCalls,
} from '../../../drizzle/money.ts';
import { startsErrand, type Statement } from '../../platform/database/commit.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import { freshId } from '../../platform/ids.ts';
import { hasStripe } from '../../platform/guild-settings/money-rules.ts';
import { dueNow } from '../../platform/background/outbox.ts';
import type { Scope } from '../../platform/scope.ts';
import { owedTo, refundOf, sendingTo } from '../ledger-accounts.ts';
import { balanceOf, isEntered, move } from '../ledger.ts';
import { ofPayment } from '../payment.ts';

function queueCalls(
  scope: Scope,
  call: Partial<Record<'chargeId' | 'userId' | 'destination' | 'amount', SQLWrapper>>,
  rows: SQL,
): Statement {
  const values = { ...call, ...dueNow(scope), key: freshId };
  return startsErrand('stripe', insertFrom(scope.db, stripeCalls, values, rows));
}

/**
 * A condition on `charges`: a refund through Stripe is under way. Nobody may refund by hand
 * meanwhile, or the payer could be paid twice.
 */
export const isBeingRefunded = sql`exists (select 1 from ${stripeCalls}
  where charge_id = ${charges.id} and user_id is null and next_attempt_at is not null)`;

/** Whatever is owed back on these charges goes back to the card. */
export function queueRefunds(scope: Scope, which: SQL): Statement[] {
  if (!hasStripe(scope.settings)) return [];
  const owed = balanceOf(refundOf(charges.id));
  return [
    queueCalls(
      scope,
      { chargeId: charges.id, amount: owed },
      sql`${charges} where ${which} and ${charges.stripeChargeId} is not null and not ${charges.isDisputed}
        and ${charges.refundFailure} is null and ${owed} > 0 and not ${isBeingRefunded}`,
    ),
  ];
}

/**
 * Sends these members their shares of card payments, each from its own charge, and never more in all
 * than they are still owed. The money is set apart at once, so it cannot also be paid by hand.
 */
export function queueTransfers(scope: Scope, userIds: SQL): Statement[] {
  if (!hasStripe(scope.settings)) return [];
  const shares = sql`(
    select account.user_id, account.account_id, charge.id as charge_id,
      min(share.amount, ${balanceOf(sql`share.account`)} + share.amount
        - sum(share.amount) over (partition by account.user_id order by share.id)) as payable
    from ${payoutAccounts} as account
    cross join ${users} as member on member.id = account.user_id
    cross join ${ledgerEntries} as share on share.account = ${owedTo(sql`account.user_id`)} and share.kind = 'SETTLED'
    cross join ${payments} as payment on payment.id = share.payment_id
    cross join ${charges} as charge on charge.id = payment.charge_id
    where account.user_id in ${userIds} and account.is_ready and member.active
      and charge.stripe_charge_id is not null and not charge.is_disputed
      and not exists (select 1 from ${stripeCalls} where charge_id = charge.id and user_id = account.user_id and not is_set_aside)
  ) where payable > 0`;
  const key = sql`'sending:' || ${stripeCalls.key}`;
  return [
    queueCalls(
      scope,
      {
        chargeId: sql`charge_id`,
        userId: sql`user_id`,
        destination: sql`account_id`,
        amount: sql`payable`,
      },
      shares,
    ),
    move(scope, 'SENDING', [
      {
        ...ofPayment(payments),
        key,
        from: owedTo(stripeCalls.userId),
        to: sendingTo(stripeCalls.userId),
        amount: stripeCalls.amount,
        rows: sql`${stripeCalls} cross join ${charges} on ${charges.id} = ${stripeCalls.chargeId}
          cross join ${payments} on ${payments.id} = ${charges.paymentId}
          where ${stripeCalls.nextAttemptAt} = ${scope.now} and ${stripeCalls.userId} is not null and not ${isEntered(key)}`,
      },
    ]),
  ];
}

export const wasRefused = and(
  isNull(stripeCalls.sentAt),
  isNull(stripeCalls.nextAttemptAt),
  not(stripeCalls.isSetAside),
);

/** Tries these members' refused transfers again, once the cause may have been fixed. */
export const retryTransfers = (scope: Scope, userIds: SQL): Statement[] => [
  scope.db
    .update(stripeCalls)
    .set({ isSetAside: true })
    .where(and(sql`${stripeCalls.userId} in ${userIds}`, wasRefused)),
  ...queueTransfers(scope, userIds),
];
