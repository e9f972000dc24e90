import { and, eq, inArray, ne, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { charges, ledgerEntries, payments } from '../../../drizzle/money.ts';
import type { User } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { audit } from '../../platform/audit.ts';
import { formatAmount } from '../../platform/currency.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { guard, guardConstraint, guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { conflict, notFound } from '../../platform/errors.ts';
import { amountField, readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { identifier, oneLine, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { tooLateToReverse, type MoneyConsequences } from '../consequences.ts';
import { referenceOf } from '../documents.ts';
import { notifyOfPayout } from '../earnings.ts';
import { balanceOf, move, OVERDRAWN, reverse } from '../ledger.ts';
import { BY_HAND, owedTo, refundOf } from '../ledger-accounts.ts';
import { paymentShape, selectPayments, toPayment } from '../paying.ts';
import { notifyPayer, ofPayment, type PaymentRow } from '../payment.ts';
import { receive } from '../receiving.ts';
import { isBeingRefunded } from '../stripe/queue.ts';
import { undoReceipt } from './undoing.ts';

const admins = allow('ADMIN');
const reference = oneLine(200).describe("As on the bank's statement");

/** Routes by which an admin records money that moved outside Stripe. */
export const byHandRoutes = (consequences: MoneyConsequences) =>
  new Hono<Scoped>()
    .post(
      '/admin/payments/:id/received',
      describe('Record that an invoice was paid by hand. If it had ended, a refund is then owed', {
        200: z.object({ payment: paymentShape }),
      }),
      admins,
      jsonBody(
        z.object({
          reference,
          amount: amountField()
            .optional()
            .describe('What arrived. It is refused unless that is what is due'),
        }),
      ),
      async (c) => {
        const { db, now } = c.env;
        const given = c.req.valid('json');
        const isIt = eq(payments.id, c.req.param('id'));
        const [[payment], { currency }] = await Promise.all([
          db.select().from(payments).where(isIt),
          readMoneyRules(c.env),
        ]);
        if (!payment) throw notFound('That payment');
        const { id: paymentId, amount } = payment;
        if ((given.amount ?? amount) !== amount)
          throw conflict(
            'OTHER_AMOUNT',
            `This invoice is now for ${formatAmount(amount, currency)}. Record it once all of that has come, and send back anything over.`,
          );
        const id = newId(now);
        const writes = [
          guard(
            'invoice_unpaid',
            hasRow(payments, isIt, inArray(payments.status, ['DUE', 'LAPSED', 'VOID'])),
            () =>
              conflict(
                'ALREADY_PAID',
                'This invoice is already paid. If it was paid twice, send the second payment back.',
              ),
          ),
          guardUnchanged('same_amount', hasRow(payments, isIt, eq(payments.amount, amount))),
          db
            .insert(charges)
            .values({ id, paymentId, amount, state: 'PAID', changedAt: now, createdAt: now }),
          ...receive(
            c.env,
            payment,
            { id, amount, from: BY_HAND, reference: given.reference },
            await consequences[payment.purpose](c.env, payment),
          ),
          ...record(c.env, c.var.viewer, 'PAYMENT_RECORDED', payment, given.reference),
        ];
        const found = await commit(c.env, writes, selectPayments(db, isIt)).then(onlyRow);
        return c.json({ payment: toPayment(currency, found) });
      },
    )
    .post(
      '/admin/payouts',
      describe('Record that a member was paid by hand', {
        201: z.object({
          payout: z.object({ movementId: z.string(), userId: z.string(), amount: z.int() }),
        }),
      }),
      admins,
      jsonBody(
        z.object({
          userId: identifier,
          amount: z.int().min(1).describe("In the currency's smallest unit"),
          reference,
        }),
      ),
      async (c) => {
        const { db, now } = c.env;
        const { userId, amount, reference } = c.req.valid('json');
        const [[member], { currency }] = await Promise.all([
          db
            .select({ name: users.name, owed: balanceOf(owedTo(userId)) })
            .from(users)
            .where(eq(users.id, userId)),
          readMoneyRules(c.env),
        ]);
        if (!member) throw notFound('That person');
        const movementId = `paid-out:${newId(now)}`;
        await commit(c.env, [
          move(
            c.env,
            'PAID_OUT',
            [{ key: movementId, from: owedTo(userId), to: BY_HAND, amount }],
            reference,
          ),
          ...notifyOfPayout(c.env, userId, `of ${formatAmount(amount, currency)} to you`),
          ...audit(c.env, c.var.viewer, {
            action: 'PAYOUT_RECORDED',
            subject: { type: 'PERSON', id: userId, name: member.name },
            after: { amount: formatAmount(amount, currency) },
          }),
          guardConstraint(OVERDRAWN, () =>
            conflict(
              'MORE_THAN_OWED',
              `That is more than they are owed, apart from anything on its way through Stripe. It was ${formatAmount(member.owed, currency)} a moment ago.`,
            ),
          ),
        ]);
        return c.json({ payout: { movementId, userId, amount } }, 201);
      },
    )
    .post(
      '/admin/refunds',
      describe('Record that all that is owed back on a charge was sent by hand', {
        201: messageAnswer,
      }),
      admins,
      jsonBody(z.object({ chargeId: identifier, reference })),
      async (c) => {
        const { db, now } = c.env;
        const { chargeId, reference } = c.req.valid('json');
        const owed = balanceOf(refundOf(chargeId));
        const isIt = eq(charges.id, chargeId);
        const [found] = await db
          .select({ payment: payments, amount: owed })
          .from(charges)
          .innerJoin(payments, eq(payments.id, charges.paymentId))
          .where(isIt);
        if (!found) throw notFound('That charge');
        const { payment, amount } = found;
        const leg = {
          key: `refunded:${newId(now)}`,
          from: refundOf(chargeId),
          to: BY_HAND,
          amount,
          ...ofPayment(payment),
        };
        await commit(c.env, [
          guard(
            'refund_owed',
            sql`${owed} > 0 and exists (select 1 from ${charges} where ${isIt} and not ${charges.isDisputed} and not ${isBeingRefunded})`,
            () =>
              conflict(
                'NOT_OWED',
                'Nothing is owed back on it, or Stripe is sending that, or it is disputed.',
              ),
          ),
          move(c.env, 'REFUNDED', [leg], reference),
          ...notifyPayer(c.env, payment, {
            kind: 'REFUND_SENT',
            text: `Your refund for ${payment.description} has been sent.`,
          }),
          ...((await consequences[payment.purpose](c.env, payment)).refundSent ?? []),
          ...record(c.env, c.var.viewer, 'REFUND_RECORDED', payment, reference),
        ]);
        return c.json({ message: 'The refund is recorded.' }, 201);
      },
    )
    .post(
      '/admin/ledger/reversals',
      describe('Correct something that was recorded by hand, with the opposite entry', {
        201: messageAnswer,
      }),
      admins,
      jsonBody(z.object({ movementId: text(200), reason: oneLine(200) })),
      async (c) => {
        const { db } = c.env;
        const { movementId, reason } = c.req.valid('json');
        const [found] = await db
          .select({ kind: ledgerEntries.kind, payment: payments })
          .from(ledgerEntries)
          .leftJoin(payments, eq(payments.id, ledgerEntries.paymentId))
          .where(and(eq(ledgerEntries.movementId, movementId), isByHand));
        if (!found) throw notFound('A movement by hand with that id');
        const { kind, payment } = found;

        await commit(c.env, [
          ...(payment && kind === 'RECEIVED'
            ? await undoReceipt(c.env, payment, movementId, consequences)
            : []),
          reverse(c.env, movementId, reason),
          ...record(c.env, c.var.viewer, 'MOVEMENT_REVERSED', payment, reason),
          // Whichever constraint the reversal breaks, the books have moved on since.
          guardConstraint('SQLITE_CONSTRAINT', tooLateToReverse),
        ]);
        return c.json({ message: 'It is reversed.' }, 201);
      },
    );

/** A condition on `ledgerEntries`: the entry belongs to a movement that was recorded by hand and is no reversal. */
export const isByHand = and(eq(ledgerEntries.account, BY_HAND), ne(ledgerEntries.kind, 'REVERSED'));

/** The audit entry. Only a payout has no payment. */
function record(
  scope: Scope,
  admin: User,
  action: string,
  payment: PaymentRow | null,
  reason: string,
) {
  const name = payment ? referenceOf('INVOICE', payment.invoiceNumber ?? 0) : 'a payout';
  return audit(scope, admin, {
    action,
    subject: { type: 'PAYMENT', id: payment?.id ?? '', name },
    reason,
  });
}
