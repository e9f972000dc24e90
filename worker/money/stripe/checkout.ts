import { and, eq, isNull, lt, or } from 'drizzle-orm';
import { charges, payments } from '../../../drizzle/money.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { conflict } from '../../platform/errors.ts';
import { newId } from '../../platform/ids.ts';
import { webLink } from '../../platform/input/fields.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, AT_ONCE, MINUTE, SECOND } from '../../platform/time.ts';
import { isDue } from '../billing.ts';
import { referenceOf } from '../documents.ts';
import { pageOfPayment, type PaymentRow } from '../payment.ts';
import { answerOf, openStripe, refuseIfStripeFails, scaleAtStripe } from './client.ts';
import { sessionAnswer } from './fetching.ts';

/** Stripe allows no less than 30 minutes. */
const LASTS = 35 * MINUTE;
/** A checkout whose Stripe session is not saved within this time was abandoned by a crash. */
const OPENS_WITHIN = MINUTE;

/** The URL of a payment's one open checkout. Two clicks at once share its row, and so its idempotency key. */
export async function checkoutFor(
  scope: Scope,
  payment: PaymentRow,
  currency: string,
): Promise<string> {
  const { db, now, settings } = scope;
  const isOpen = and(eq(charges.paymentId, payment.id), eq(charges.state, 'OPEN'));
  const isStale = or(
    lt(charges.expiresAt, after(now, MINUTE)),
    and(isNull(charges.sessionId), lt(charges.createdAt, after(now, -OPENS_WITHIN))),
  );
  const charge = onlyRow(
    await commit(
      scope,
      [
        guardUnchanged(
          'same_amount_due',
          hasRow(payments, eq(payments.id, payment.id), isDue, eq(payments.amount, payment.amount)),
        ),
        db.update(charges).set({ state: 'CLOSING', checkAt: AT_ONCE }).where(and(isOpen, isStale)),
        db
          .insert(charges)
          .values({
            id: newId(now),
            paymentId: payment.id,
            amount: payment.amount,
            state: 'OPEN',
            expiresAt: after(now, LASTS),
            checkAt: after(now, OPENS_WITHIN),
            changedAt: now,
            createdAt: now,
          })
          .onConflictDoNothing(),
      ],
      db.select().from(charges).where(isOpen),
    ),
  );
  if (charge.url) return charge.url;

  const isUnsaved = and(
    eq(charges.id, charge.id),
    isNull(charges.sessionId),
    eq(charges.state, 'OPEN'),
  );
  const stripe = await openStripe(settings);
  const creating = stripe.checkout.sessions.create(
    {
      mode: 'payment',
      allowed_payment_method_types: ['card'],
      adaptive_pricing: { enabled: false },
      line_items: [
        {
          quantity: 1,
          price_data: {
            currency: currency.toLowerCase(),
            unit_amount: charge.amount * scaleAtStripe(currency),
            product_data: { name: payment.description },
          },
        },
      ],
      client_reference_id: payment.id,
      metadata: { payment: payment.id },
      payment_intent_data: {
        transfer_group: charge.id,
        description: referenceOf('INVOICE', payment.invoiceNumber ?? 0),
      },
      expires_at: Math.floor(Date.parse(charge.expiresAt ?? now) / SECOND),
      success_url: publicUrl(scope, `/api/payments/${payment.id}/return`),
      cancel_url: publicUrl(scope, pageOfPayment(payment.id)),
    },
    // Retrying is safe: a second session would do no harm, since nobody is given its URL.
    { idempotencyKey: `checkout-${charge.id}`, maxNetworkRetries: 2 },
  );
  const session = await answerOf(sessionAnswer.extend({ url: webLink }), creating).catch(
    async (error: unknown) => {
      // Stripe would replay its failure, so the next click starts afresh.
      await commit(scope, [
        db.update(charges).set({ state: 'EXPIRED', checkAt: null }).where(isUnsaved),
      ]);
      return refuseIfStripeFails(error);
    },
  );
  const { url } = onlyRow(
    await commit(
      scope,
      [
        db
          .update(charges)
          .set({ sessionId: session.id, url: session.url, checkAt: now })
          .where(isUnsaved),
      ],
      db.select({ url: charges.url }).from(charges).where(eq(charges.id, charge.id)),
    ),
  );
  if (!url) throw conflict('CHANGED', 'This payment changed a moment ago. Reload to see it.');
  return url;
}
