import { and, eq, inArray, not, sql } from 'drizzle-orm';
import { payments } from '../../drizzle/money.ts';
import type { Statement } from '../platform/database/commit.ts';
import { hasRow } from '../platform/database/guards.ts';
import type { Scope } from '../platform/scope.ts';
import { closeCheckouts, isDue } from './billing.ts';
import type { Consequence } from './consequences.ts';
import { move } from './ledger.ts';
import { heldOf, refundOf } from './ledger-accounts.ts';
import { feeBasisNow, notifyPayer, ofPayment, type PaymentRow } from './payment.ts';
import { followRefunds } from './refunds.ts';

export const keyOfReceipt = (chargeId: string): string => `received:${chargeId}`;

/**
 * Records money that has arrived. Its charge must be in the same batch. If the invoice is already
 * paid, has ended or is now for another amount, the money is refunded.
 */
export function receive(
  scope: Scope,
  payment: PaymentRow,
  { id, amount, from, reference }: { id: string; amount: number; from: string; reference: string },
  consequence: Consequence,
): Statement[] {
  const { db, now } = scope;
  const isIt = eq(payments.id, payment.id);
  const counts = hasRow(payments, isIt, eq(payments.chargeId, id));
  const leg = { amount, ...ofPayment(payment) };
  return [
    move(scope, 'RECEIVED', [{ ...leg, key: keyOfReceipt(id), from, to: heldOf(id) }], reference),
    ...(amount === payment.amount ? (consequence.revive ?? []) : []),
    db
      .update(payments)
      .set({
        status: 'PAID',
        chargeId: id,
        paidAt: now,
        feeBasis: payment.purpose === 'QUEST' ? feeBasisNow : 10_000,
      })
      .where(and(isIt, isDue, eq(payments.amount, amount))),
    ...notifyPayer(
      scope,
      payment,
      {
        kind: 'PAYMENT_RECEIVED',
        text: `Your payment for ${payment.description} has arrived. Thank you.`,
      },
      counts,
    ),
    ...consequence.paid(counts),
    ...closeCheckouts(scope, and(isIt, not(isDue))),

    move(scope, 'RETURNED', [
      {
        ...leg,
        key: `returned:${id}`,
        from: heldOf(id),
        to: refundOf(id),
        rows: sql`(select 1) where not ${counts}`,
      },
    ]),
    db
      .update(payments)
      .set({ status: 'REFUNDED', refunded: amount })
      .where(and(isIt, inArray(payments.status, ['VOID', 'LAPSED']))),
    ...followRefunds(scope, isIt),
  ];
}
