import { or } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { charges, payoutAccounts } from '../../../drizzle/money.ts';
import { isAmong } from '../../platform/database/bulk.ts';
import { invalidField, notFound } from '../../platform/errors.ts';
import { upload } from '../../platform/http/middleware.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import type { Scoped } from '../../platform/scope.ts';
import type { MoneyConsequences } from '../consequences.ts';
import { openStripe, refuseIfStripeFails } from './client.ts';
import { checkAccounts } from './onboarding.ts';
import { reconcile } from './reconcile.ts';

const eventShape = z.object({
  livemode: z.boolean(),
  data: z.object({ object: z.looseObject({}) }),
});

export const stripeWebhookRoutes = (consequences: MoneyConsequences) =>
  new Hono<Scoped>().post(
    '/payments/webhook',
    describe(
      "Take Stripe's events, where its keys are set",
      { 200: messageAnswer },
      { 'Stripe-Signature': 'As Stripe makes it' },
    ),
    upload('application/json', 1),
    async (c) => {
      const { settings } = c.env;
      const { STRIPE_SECRET_KEY: key, STRIPE_WEBHOOK_SECRET: secret } = settings;
      if (!key || !secret) throw notFound('STRIPE_WEBHOOK_SECRET is not set, so this route');
      const [stripe, body] = [await openStripe(settings), await c.req.text()];
      const signed = await stripe.webhooks
        .constructEventAsync(body, c.req.header('Stripe-Signature') ?? '', secret)
        .catch(() => {
          throw invalidField('Stripe-Signature', 'is missing, too old or does not match');
        });
      const { data: event } = eventShape.safeParse(signed);
      if (event?.livemode !== key.includes('_live_')) return c.json({ message: 'Ignored.' });

      // The event only tells us which object to fetch from Stripe. Its contents are not trusted.
      const { id, charge, payment_intent, source_transaction } = event.data.object;
      const ids = [id, charge, payment_intent, source_transaction].filter(
        (each) => typeof each === 'string',
      );
      const isOurs = or(
        ...[charges.sessionId, charges.paymentIntentId, charges.stripeChargeId].map((column) =>
          isAmong(column, ids),
        ),
      );
      await (
        ids[0]?.startsWith('acct_')
          ? checkAccounts(c.env, isAmong(payoutAccounts.accountId, ids))
          : reconcile(c.env, consequences, isOurs)
      ).catch(refuseIfStripeFails);
      return c.json({ message: 'Recorded.' });
    },
  );
