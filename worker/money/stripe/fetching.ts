import type Stripe from 'stripe';
import * as z from 'zod';
import type { charges } from '../../../drizzle/money.ts';
import type { Scope } from '../../platform/scope.ts';
import { allPagesOf, answerOf, openStripe, scaleAtStripe, StripeFailure } from './client.ts';

export type Charge = typeof charges.$inferSelect;

const idOf = z.union([z.string(), z.object({ id: z.string() }).transform(({ id }) => id)]);
const ofCall = z.object({ call: z.string().optional() }).nullish();

export const sessionAnswer = z.object({
  id: z.string(),
  status: z.string(),
  payment_status: z.string(),
  amount_total: z.int(),
  currency: z.string(),
  payment_intent: idOf.nullish(),
  url: z.string().nullish(),
});

export const refundAnswer = z.object({
  id: z.string(),
  amount: z.int(),
  status: z.string(),
  charge: idOf.nullish(),
  metadata: ofCall,
  failure_reason: z.string().nullish(),
});
export const transferAnswer = z.object({
  id: z.string(),
  amount: z.int(),
  amount_reversed: z.int().default(0),
  metadata: ofCall,
});
const disputeAnswer = z.object({
  id: z.string(),
  amount: z.int(),
  status: z.string(),
  charge: idOf,
});

/** A charge as Stripe has it now, with its amounts in our units. */
export type AtStripe = { state: 'OPEN' | 'EXPIRED' } | Paid;

export interface Paid {
  state: 'PAID';
  amount: number;
  paymentIntentId: string;
  stripeChargeId: string;
  refunds: z.infer<typeof refundAnswer>[];
  disputes: z.infer<typeof disputeAnswer>[];
  transfers: z.infer<typeof transferAnswer>[];
}

/** A refund or a transfer that Stripe has just answered with. Its lists can take a while to show it. */
export interface JustMade {
  refund?: z.infer<typeof refundAnswer>;
  transfer?: z.infer<typeof transferAnswer>;
}

/** Fetches a charge from Stripe, and expires its checkout if we no longer want it paid. */
export async function fetchCharge(
  { settings }: Scope,
  charge: Charge,
  currency: string,
  hasTransfers: boolean,
  justMade: JustMade,
): Promise<AtStripe> {
  const stripe = await openStripe(settings);
  const scale = scaleAtStripe(currency);
  const inOurUnits = <Each extends { amount: number }>(each: Each) => ({
    ...each,
    amount: each.amount / scale,
  });
  let { amount, paymentIntentId, stripeChargeId } = charge;

  if (!paymentIntentId || !stripeChargeId) {
    const session = await fetchSession(stripe, charge);
    if (session.payment_status !== 'paid')
      return { state: session.status === 'expired' ? 'EXPIRED' : 'OPEN' };
    if (!session.payment_intent || session.currency.toUpperCase() !== currency)
      throw new StripeFailure(
        'Stripe has a paid checkout with no payment, or in another currency.',
      );
    [amount, paymentIntentId] = [session.amount_total / scale, session.payment_intent];
    stripeChargeId = (
      await answerOf(
        z.object({ latest_charge: idOf }),
        stripe.paymentIntents.retrieve(paymentIntentId),
      )
    ).latest_charge;
  }

  const id = stripeChargeId;
  const [{ disputed }, refunds, transfers] = await Promise.all([
    answerOf(
      z.object({ id: z.string(), disputed: z.boolean().optional() }),
      stripe.charges.retrieve(id),
    ),
    allPagesOf(refundAnswer, (page) => stripe.refunds.list({ ...page, charge: id })),
    hasTransfers
      ? allPagesOf(transferAnswer, (page) =>
          stripe.transfers.list({ ...page, transfer_group: charge.id }),
        )
      : [],
  ]);
  const disputes =
    disputed || charge.isDisputed
      ? await allPagesOf(disputeAnswer, (page) => stripe.disputes.list({ ...page, charge: id }))
      : [];
  // Stripe lists the newest first.
  return {
    state: 'PAID',
    amount,
    paymentIntentId,
    stripeChargeId,
    refunds: withNewest(refunds, justMade.refund)
      .filter((each) => (each.charge ?? id) === id)
      .map(inOurUnits)
      .toReversed(),
    disputes: disputes
      .filter((each) => each.charge === id)
      .map(inOurUnits)
      .toReversed(),
    transfers: withNewest(transfers, justMade.transfer)
      .map((each) => ({ ...inOurUnits(each), amount_reversed: each.amount_reversed / scale }))
      .toReversed(),
  };
}

const withNewest = <Each extends { id: string }>(
  listed: Each[],
  newest: Each | undefined,
): Each[] => (newest && !listed.some(({ id }) => id === newest.id) ? [newest, ...listed] : listed);

async function fetchSession(stripe: Stripe, { sessionId, state }: Charge) {
  const { sessions } = stripe.checkout;
  const retrieve = () => answerOf(sessionAnswer, sessions.retrieve(sessionId ?? ''));
  const session = await retrieve();
  if (state !== 'CLOSING' || session.status !== 'open') return session;
  // Stripe refuses to expire a checkout that the payer has just finished, so it is then read again.
  return answerOf(sessionAnswer, sessions.expire(session.id)).catch(retrieve);
}
