import { and, eq, ne, not, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { payoutAccounts } from '../../../drizzle/money.ts';
import { MEMBERS_AND_STAFF, requireConfirmed, type User } from '../../accounts/user.ts';
import { allow, refusesApiKeys, signedIn } from '../../accounts/viewer.ts';
import { runJobs } from '../../platform/background/jobs.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { invalidField, notFound } from '../../platform/errors.ts';
import {
  hasStripe,
  readMoneyRules,
  takesCards,
} from '../../platform/guild-settings/money-rules.ts';
import { describe } from '../../platform/http/operation.ts';
import { withAsciiDomain } from '../../platform/input/email-address.ts';
import { blankable, text, webLink } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import { spend, trySpend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { HOUR } from '../../platform/time.ts';
import { answerOf, nextCheckOf, openStripe, refuseIfStripeFails } from './client.ts';
import { retryTransfers } from './queue.ts';

const CHECKS_A_RUN = 10;

const accountAnswer = z.object({
  id: z.string(),
  configuration: z
    .object({
      recipient: z
        .object({
          capabilities: z
            .object({
              stripe_balance: z
                .object({ stripe_transfers: z.object({ status: z.string() }).nullish() })
                .nullish(),
            })
            .nullish(),
        })
        .nullish(),
    })
    .nullish(),
});

export const onboardingRoutes = new Hono<Scoped>()
  .post(
    '/earnings/onboarding',
    describe("Begin or go on with setting up payouts, on Stripe's own pages", {
      200: z.object({ url: z.string().describe('It works once') }),
    }),
    allow(...MEMBERS_AND_STAFF),
    refusesApiKeys,
    jsonBody(
      z.object({
        country: blankable(
          text(2)
            .toUpperCase()
            .regex(/^[A-Z]{2}$/, "must be a country's code, like GB"),
        ).describe(
          'Where their bank is. Another one starts afresh, until Stripe has accepted them',
        ),
      }),
    ),
    async (c) => {
      const [{ db, settings }, { viewer }] = [c.env, c.var];
      const isTheirs = eq(payoutAccounts.userId, viewer.id);
      const [[known], rules] = await Promise.all([
        db.select().from(payoutAccounts).where(isTheirs),
        readMoneyRules(c.env),
      ]);
      if (!takesCards(settings, rules)) throw notFound('Payment through Stripe');
      requireConfirmed(viewer, 'set up payouts');
      await spend(c.env, { of: 'visits to Stripe', key: viewer.id, limit: 20, windowMs: HOUR });
      const { country = known?.country } = c.req.valid('json');
      const isKept = known && (known.isReady || known.country === country);
      const accountId = isKept
        ? known.accountId
        : await openAccount(c.env, viewer, country).catch(refuseIfStripeFails);
      const stripe = await openStripe(settings);
      const link = stripe.v2.core.accountLinks.create({
        account: accountId,
        use_case: {
          type: 'account_onboarding',
          account_onboarding: {
            refresh_url: publicUrl(c.env, '/earnings'),
            return_url: publicUrl(c.env, '/api/earnings/return'),
          },
        },
      });
      const { url } = await answerOf(z.object({ url: webLink }), link).catch(refuseIfStripeFails);
      if (isKept)
        await commit(c.env, [
          db
            .update(payoutAccounts)
            .set({ changedAt: c.env.now, checkAt: c.env.now })
            .where(isTheirs),
        ]);
      return c.json({ url });
    },
  )
  .get(
    '/earnings/return',
    describe('Where Stripe sends a member back, finished or not', { 302: null }),
    signedIn,
    async (c) => {
      const { id } = c.var.viewer;
      if (
        hasStripe(c.env.settings) &&
        (await trySpend(c.env, { of: 'returns from Stripe', key: id, limit: 20, windowMs: HOUR }))
      )
        await runJobs(c.env, [(scope) => checkAccounts(scope, eq(payoutAccounts.userId, id))]);
      return c.redirect('/earnings');
    },
  );

async function openAccount(
  scope: Scope,
  member: User,
  country: string | undefined,
): Promise<string> {
  const { db, now } = scope;
  if (!country) throw invalidField('country', 'is required');
  const stripe = await openStripe(scope.settings);
  // If Stripe's answer is lost, the only harm is an empty account left at Stripe.
  const { id: accountId } = await answerOf(
    accountAnswer,
    stripe.v2.core.accounts.create({
      contact_email: withAsciiDomain(member.email),
      display_name: member.name,
      dashboard: 'express',
      identity: { country: country.toLowerCase() },
      defaults: {
        responsibilities: { fees_collector: 'application', losses_collector: 'application' },
      },
      configuration: {
        recipient: { capabilities: { stripe_balance: { stripe_transfers: { requested: true } } } },
      },
      metadata: { member: member.id },
    }),
  );
  const account = { accountId, country, changedAt: now, checkAt: now };
  // Of two clicks at once, both go on with the first one's account.
  const saved = onlyRow(
    await commit(
      scope,
      [
        db
          .insert(payoutAccounts)
          .values({ ...account, userId: member.id })
          .onConflictDoUpdate({
            target: payoutAccounts.userId,
            set: account,
            setWhere: and(not(payoutAccounts.isReady), ne(payoutAccounts.country, country)),
          }),
      ],
      db.select().from(payoutAccounts).where(eq(payoutAccounts.userId, member.id)),
    ),
  );
  return saved.accountId;
}

/** Asks Stripe whether it can pay these members, and queues the transfers of those who are now ready. */
export async function checkAccounts(scope: Scope, which: SQL): Promise<void> {
  const { db, now } = scope;
  const accounts = await db
    .select()
    .from(payoutAccounts)
    .where(which)
    .orderBy(payoutAccounts.checkAt)
    .limit(CHECKS_A_RUN);
  await Promise.all(
    accounts.map(async ({ userId, accountId, changedAt, isReady: wasReady }) => {
      const stripe = await openStripe(scope.settings);
      const isIt = eq(payoutAccounts.accountId, accountId);
      const checkAt = nextCheckOf(changedAt, now);
      const { configuration } = await answerOf(
        accountAnswer,
        stripe.v2.core.accounts.retrieve(accountId, { include: ['configuration.recipient'] }),
      ).catch(async (error: unknown) => {
        await commit(scope, [db.update(payoutAccounts).set({ checkAt }).where(isIt)]);
        throw error;
      });
      const isReady =
        configuration?.recipient?.capabilities?.stripe_balance?.stripe_transfers?.status ===
        'active';
      await commit(scope, [
        db
          .update(payoutAccounts)
          .set({ isReady, checkAt: isReady ? null : checkAt })
          .where(isIt),
        ...(isReady && !wasReady ? retryTransfers(scope, sql`(${userId})`) : []),
      ]);
    }),
  );
}
