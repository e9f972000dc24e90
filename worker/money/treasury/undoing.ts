import { eq, sql } from 'drizzle-orm';
import { payments } from '../../../drizzle/money.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guard, hasRow } from '../../platform/database/guards.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY } from '../../platform/time.ts';
import { tooLateToReverse, type MoneyConsequences } from '../consequences.ts';
import { keyOfReversal, move } from '../ledger.ts';
import { heldOf, refundOf } from '../ledger-accounts.ts';
import { isHeld, notifyPayer, ofPayment, type PaymentRow } from '../payment.ts';
import { keyOfReceipt } from '../receiving.ts';

const NEVER_PAID = { chargeId: null, paidAt: null, feeBasis: null };

/** Undoes a payment that was recorded as received but never arrived. Put it before the ledger's reversal. */
export async function undoReceipt(
  scope: Scope,
  payment: PaymentRow,
  movementId: string,
  consequences: MoneyConsequences,
): Promise<Statement[]> {
  const { db, now } = scope;
  const chargeId = movementId.slice(keyOfReceipt('').length);
  if (payment.status === 'REFUNDED') return undoRefundOwed(scope, payment, chargeId);
  const isIt = eq(payments.id, payment.id);
  const isStillHeld = hasRow(payments, isIt, isHeld, eq(payments.chargeId, chargeId));
  return [
    guard('payment_held', isStillHeld, tooLateToReverse),
    db
      .update(payments)
      // This is null for an invoice that has no date.
      .set({ ...NEVER_PAID, status: 'DUE', dueAt: sql`max(${payments.dueAt}, ${after(now, DAY)})` })
      .where(isIt),
    ...(await consequences[payment.purpose](scope, payment)).undone,
    ...notifyOfUndoing(scope, payment, 'is still due'),
  ];
}

/** The ledger refuses this once any of the refund has been sent. */
function undoRefundOwed(scope: Scope, payment: PaymentRow, chargeId: string): Statement[] {
  return [
    move(scope, 'REVERSED', [
      {
        key: keyOfReversal(`refund:${chargeId}`),
        from: refundOf(chargeId),
        to: heldOf(chargeId),
        amount: payment.amount,
        ...ofPayment(payment),
      },
    ]),
    scope.db
      .update(payments)
      .set({ ...NEVER_PAID, status: 'VOID', refunded: 0, payees: null, payeesShare: null })
      .where(eq(payments.id, payment.id)),
    ...notifyOfUndoing(scope, payment, 'so no refund is owed'),
  ];
}

const notifyOfUndoing = (scope: Scope, payment: PaymentRow, outcome: string) =>
  notifyPayer(scope, payment, {
    kind: 'PAYMENT_UNDONE',
    text: `The payment for ${payment.description} was recorded by mistake, and ${outcome}.`,
  });
