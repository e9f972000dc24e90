import { eq, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { charges, payoutAccounts, stripeCalls } from '../../../drizzle/money.ts';
import { isAdmin } from '../../accounts/admins.ts';
import { notify } from '../../notifications/notify.ts';
import { senderFor, type Outcome } from '../../platform/background/outbox.ts';
import { withoutQuery } from '../../platform/database/drizzle.ts';
import { logError } from '../../platform/log.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, HOUR, MINUTE } from '../../platform/time.ts';
import type { MoneyConsequences } from '../consequences.ts';
import { balanceOf, move } from '../ledger.ts';
import { owedTo, refundOf, sendingTo } from '../ledger-accounts.ts';
import { ofPayment, type PaymentRow } from '../payment.ts';
import { failRefund, hasOpenDispute } from './booking.ts';
import { answerOf, openStripe, scaleAtStripe, StripeFailure } from './client.ts';
import { refundAnswer, transferAnswer, type JustMade } from './fetching.ts';
import { queueRefunds } from './queue.ts';
import { reconcile } from './reconcile.ts';

type Call = typeof stripeCalls.$inferSelect;

/** The wait before each retry. The last wait repeats for ever, since a call whose outcome is unknown is never given up. */
const WAITS = [0, 0, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR];

export const sendStripeCalls = (consequences: MoneyConsequences) =>
  senderFor({
    table: stripeCalls,
    aRound: 5,
    mostRounds: 10,
    hiddenFor: 5 * MINUTE,
    async send(scope, due) {
      // Two calls on one charge would race to reconcile it.
      const turns = [...Map.groupBy(due, ({ chargeId }) => chargeId).values()].map(
        async (calls) => {
          const outcomes: Outcome<Call>[] = [];
          for (const call of calls)
            outcomes.push(
              await make(scope, consequences, call).catch((error: unknown) =>
                unknown(scope, call, error),
              ),
            );
          return outcomes;
        },
      );
      return (await Promise.all(turns)).flat();
    },
  });

/** Stripe may have forgotten the idempotency key, so each try first looks for what an earlier one did. */
async function make(
  scope: Scope,
  consequences: MoneyConsequences,
  call: Call,
): Promise<Outcome<Call>> {
  const { id, key, amount, chargeId, destination } = call;
  const isItsCharge = eq(charges.id, chargeId);
  const found = await reconcile(scope, consequences, isItsCharge);
  if (found?.atStripe.state !== 'PAID')
    throw new StripeFailure('Stripe does not have this payment.');
  const { atStripe, currency, payment } = found;
  // More may have become owed back while this call was waiting.
  const done = () => ({ id, writes: destination ? [] : queueRefunds(scope, isItsCharge) });
  if ([...atStripe.refunds, ...atStripe.transfers].some(({ metadata }) => metadata?.call === key))
    return done();
  if (destination && hasOpenDispute(atStripe))
    return refused(scope, call, payment, 'Its payment is disputed.');
  if (!destination) {
    const [left] = await scope.db
      .select({ owed: balanceOf(refundOf(chargeId)) })
      .from(sql`(select 1)`);
    // Someone may have made the refund in the dashboard.
    if (hasOpenDispute(atStripe) || (left?.owed ?? 0) < amount) return done();
  }

  const stripe = await openStripe(scope.settings);
  const sum = { amount: amount * scaleAtStripe(currency), metadata: { call: key } };
  const once = { idempotencyKey: `${key}-${call.round}` };
  const { stripeChargeId: source } = atStripe;
  const justMade: JustMade = {};
  try {
    if (destination) {
      const to = { destination, source_transaction: source, transfer_group: chargeId };
      const transfer = { ...sum, currency: currency.toLowerCase(), ...to };
      justMade.transfer = await answerOf(transferAnswer, stripe.transfers.create(transfer, once));
    } else {
      const refund = { ...sum, charge: source };
      justMade.refund = await answerOf(refundAnswer, stripe.refunds.create(refund, once));
    }
  } catch (error) {
    if (!(error instanceof StripeFailure)) throw error;
    if (error.isRefusal) return refused(scope, call, payment, error.message);
    // Stripe would replay a 500 for the same key, so that needs a new key. After any other failure
    // the first call may still be running, so the key stays.
    return {
      ...unknown(scope, call, error),
      set: { round: call.round + Number(error.status === 500) },
    };
  }
  await reconcile(scope, consequences, isItsCharge, justMade);
  return done();
}

function unknown(scope: Scope, { id, attempts }: Call, error: unknown): Outcome<Call> {
  if (!(error instanceof StripeFailure)) logError('stripe_failed', withoutQuery(error));
  const cause = error instanceof StripeFailure ? error.message : 'Its outcome could not be saved.';
  return {
    id,
    failure: { cause, retryAt: after(scope.now, (WAITS[attempts - 1] ?? HOUR) + 1) },
    writes:
      attempts === WAITS.length
        ? notify(scope, isAdmin, {
            kind: 'STRIPE_STUCK',
            text: `A refund or a transfer keeps failing. ${cause}`,
            url: '/admin/money',
          })
        : [],
  };
}

/** The money stays owed, and an admin can send it by hand. */
function refused(
  scope: Scope,
  { id, key, amount, chargeId, userId }: Call,
  payment: PaymentRow,
  cause: string,
): Outcome<Call> {
  const failure = { cause, retryAt: null };
  if (!userId) return { id, failure, writes: failRefund(scope, chargeId, payment, cause) };
  const back = {
    key: `not-sent:${key}`,
    from: sendingTo(userId),
    to: owedTo(userId),
    amount,
    ...ofPayment(payment),
  };
  return {
    id,
    failure,
    writes: [
      move(scope, 'NOT_SENT', [back]),
      scope.db
        .update(payoutAccounts)
        .set({ changedAt: scope.now, checkAt: scope.now })
        .where(eq(payoutAccounts.userId, userId)),
      ...notify(scope, isAdmin, {
        kind: 'TRANSFER_FAILED',
        text: `A member could not be paid for ${payment.description}, and is still owed. ${cause}`,
        url: '/admin/money',
      }),
      ...notify(scope, eq(users.id, userId), {
        kind: 'TRANSFER_FAILED',
        text: 'Stripe could not pay you. You are still owed the money, and the admins are told.',
        url: '/earnings',
      }),
    ],
  };
}
