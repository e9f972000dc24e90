import { and, desc, eq, isNotNull, isNull, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import {
  charges,
  ledgerBalances,
  ledgerEntries,
  payments,
  payoutAccounts,
  stripeCalls,
} from '../../../drizzle/money.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { allow } from '../../accounts/viewer.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { readMoneyRules } from '../../platform/guild-settings/money-rules.ts';
import type { Scoped } from '../../platform/scope.ts';
import { BY_HAND, BY_STRIPE, idInAccount } from '../ledger-accounts.ts';
import { balanceOf } from '../ledger.ts';
import { billedTo, paymentShape, selectPayments, toPayment } from '../paying.ts';
import { hasDispute } from '../payment.ts';
import { keyOfReceipt } from '../receiving.ts';
import { isHeldLong } from '../settling.ts';
import { isBeingRefunded, queueRefunds, retryTransfers, wasRefused } from '../stripe/queue.ts';

const SHOWN = 100;

const overviewShape = z.object({
  currency: z.string(),
  totals: z.object({
    held: z.int(),
    owed: z.int().describe('To members'),
    refunds: z.int().describe('Owed back to payers'),
    earned: z
      .int()
      .describe("The guild's own, less losses and open disputes, and before Stripe's fees"),
    inBank: z.int().describe('All that came in by hand, less all that went out so'),
    atStripe: z.int(),
  }),
  members: z
    .array(
      z.object({
        userId: z.string(),
        name: z.string(),
        email: z.string(),
        owed: z.int(),
        isAtStripe: z.boolean(),
        failure: z.string().nullable(),
      }),
    )
    .describe(`Up to ${SHOWN} who are owed money that is not on its way, most first`),
  refunds: z.array(
    z.object({
      chargeId: z.string(),
      paymentId: z.string(),
      description: z.string(),
      billedTo: z.string().nullable(),
      email: z.string().nullable().describe("A guest's, which an organiser can change"),
      cameAs: z.string().nullable().describe('The reference with which the money arrived'),
      owed: z.int(),
      isAutomatic: z.boolean().describe('Stripe is sending it, or a dispute has frozen it'),
      failure: z.string().nullable(),
    }),
  ),
  disputed: z.array(paymentShape),
  heldLong: z.array(paymentShape),
  stuck: z
    .array(
      z.object({
        amount: z.int(),
        isRefund: z.boolean(),
        attempts: z.int(),
        lastError: z.string().nullable(),
      }),
    )
    .describe('Calls to Stripe whose outcome is not known yet'),
});

/** A condition on `ledger_balances`. The zero is written out, as a partial index spells it. */
const isOwed = (kind: 'member' | 'refund') =>
  sql`${ledgerBalances.kind} = ${kind} and ${ledgerBalances.balance} > 0`;

const owner = idInAccount(ledgerBalances.account);

const allOwed = (kind: 'member' | 'refund') =>
  sql`(select ${owner} from ${ledgerBalances} where ${isOwed(kind)})`;

export const treasuryRoutes = new Hono<Scoped>()
  .get(
    '/admin/money',
    describe('What is held, owed and earned, and what needs attention', { 200: overviewShape }),
    allow('ADMIN'),
    async (c) => {
      const { db } = c.env;
      const owed = ledgerBalances.balance;
      const [{ currency }, totals, members, refunds, disputed, heldLong, stuck] = await Promise.all(
        [
          readMoneyRules(c.env),
          db
            .select({
              held: balanceOf('held'),
              owed: sql<number>`${balanceOf('member')} + ${balanceOf('sending')}`,
              refunds: balanceOf('refund'),
              earned: balanceOf('guild'),
              inBank: sql<number>`0 - ${balanceOf(BY_HAND)}`,
              atStripe: sql<number>`0 - ${balanceOf(BY_STRIPE)}`,
            })
            .from(sql`(select 1)`)
            .then(onlyRow),
          db
            .select({
              userId: users.id,
              name: users.name,
              email: users.email,
              owed,
              isAtStripe: sql`coalesce(${payoutAccounts.isReady}, 0)`.mapWith(Boolean),
              failure: sql<
                string | null
              >`(select last_error from ${stripeCalls} where user_id = ${users.id} and ${wasRefused} order by id desc limit 1)`,
            })
            .from(ledgerBalances)
            .innerJoin(users, eq(users.id, owner))
            .leftJoin(payoutAccounts, eq(payoutAccounts.userId, users.id))
            .where(isOwed('member'))
            .orderBy(desc(owed), ledgerBalances.account)
            .limit(SHOWN),
          db
            .select({
              chargeId: charges.id,
              paymentId: payments.id,
              description: payments.description,
              billedTo,
              email: registrations.email,
              cameAs: sql<
                string | null
              >`(select reference from ${ledgerEntries} where movement_id = ${keyOfReceipt('')} || ${charges.id})`,
              owed,
              isAutomatic: sql`${charges.isDisputed} or ${isBeingRefunded}`.mapWith(Boolean),
              failure: charges.refundFailure,
            })
            .from(ledgerBalances)
            .innerJoin(charges, eq(charges.id, owner))
            .innerJoin(payments, eq(payments.id, charges.paymentId))
            .leftJoin(registrations, eq(registrations.id, payments.registrationId))
            .where(isOwed('refund'))
            .orderBy(ledgerBalances.account)
            .limit(SHOWN),
          selectPayments(db, hasDispute).limit(SHOWN),
          selectPayments(db, isHeldLong(c.env)).orderBy(payments.paidAt).limit(SHOWN),
          db
            .select({
              amount: stripeCalls.amount,
              isRefund: isNull(stripeCalls.userId).mapWith(Boolean),
              attempts: stripeCalls.attempts,
              lastError: stripeCalls.lastError,
            })
            .from(stripeCalls)
            .where(and(isNotNull(stripeCalls.nextAttemptAt), isNotNull(stripeCalls.lastError)))
            .limit(SHOWN),
        ],
      );
      const shown = (found: typeof disputed) => found.map((each) => toPayment(currency, each));
      return c.json({
        currency,
        totals,
        members,
        refunds,
        disputed: shown(disputed),
        heldLong: shown(heldLong),
        stuck,
      });
    },
  )
  .post(
    '/admin/money/retry',
    describe('Have Stripe try again each refund and transfer that it refused', {
      202: messageAnswer,
    }),
    allow('ADMIN'),
    async (c) => {
      const { db } = c.env;
      await commit(c.env, [
        db.update(charges).set({ refundFailure: null }).where(isNotNull(charges.refundFailure)),
        ...queueRefunds(c.env, sql`${charges.id} in ${allOwed('refund')}`),
        ...retryTransfers(c.env, allOwed('member')),
      ]);
      return c.json(
        { message: 'Stripe is asked again. Reload in a moment to see how it went.' },
        202,
      );
    },
  );
