import { and, notInArray, desc, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { ledgerEntries, payments, payoutAccounts } from '../../drizzle/money.ts';
import { signedIn } from '../accounts/viewer.ts';
import { notify } from '../notifications/notify.ts';
import { readTimeZone } from '../platform/guild-settings/branding.ts';
import { plainAmount } from '../platform/currency.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { describe } from '../platform/http/operation.ts';
import { blankable, digits, instant } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import { readMoneyRules, takesCards } from '../platform/guild-settings/money-rules.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { CSV, csvDownload } from '../platform/sheets/csv-out.ts';
import { dateIn, withOffsetIn } from '../platform/time-zones.ts';
import { owedTo, sendingTo } from './ledger-accounts.ts';
import { balanceOf } from './ledger.ts';

const earningsShape = z.object({
  owed: z.int(),
  paid: z.int(),
  sending: z.int().describe('The part of what is owed that is on its way through Stripe'),
  currency: z.string(),
  entries: z
    .array(
      z.object({
        id: z.string(),
        kind: z.enum(['EARNED', 'PAID_OUT', 'REVERSED']),
        amount: z.int().describe('Negative for a payout'),
        questId: z.string().nullable(),
        description: z.string().nullable(),
        reference: z.string().nullable(),
        createdAt: instant,
      }),
    )
    .describe('Newest first'),
  years: z.array(z.int()).describe('Those that have an entry'),
  statement: z
    .object({ year: z.int(), opening: z.int(), earned: z.int(), paid: z.int(), closing: z.int() })
    .nullable()
    .describe(
      'With ?year=, which goes by the guild’s time zone. Opening and closing are what was owed',
    ),
  payouts: z.enum(['BY_HAND', 'NOT_SET_UP', 'UNFINISHED', 'READY']).describe('Through Stripe'),
  country: z.string().nullable(),
});

export type Earnings = z.infer<typeof earningsShape>;

const yearQuery = queryString(z.object({ year: blankable(digits(2000, 2999)) }));

/** Setting money apart for a transfer changes nothing for its member, so those movements are left out. */
export const selectEarnings = (db: Database, userId: string) =>
  db
    .select({
      id: ledgerEntries.movementId,
      kind: sql<
        'EARNED' | 'PAID_OUT' | 'REVERSED'
      >`iif(${ledgerEntries.kind} = 'SETTLED', 'EARNED', ${ledgerEntries.kind})`,
      amount: ledgerEntries.amount,
      questId: ledgerEntries.questId,
      description: payments.description,
      reference: ledgerEntries.reference,
      createdAt: ledgerEntries.createdAt,
    })
    .from(ledgerEntries)
    .leftJoin(payments, eq(payments.id, ledgerEntries.paymentId))
    .where(
      and(
        sql`${ledgerEntries.account} in (${owedTo(userId)}, ${sendingTo(userId)})`,
        notInArray(ledgerEntries.kind, ['SENDING', 'NOT_SENT']),
      ),
    )
    .orderBy(desc(ledgerEntries.id));

export const earningsRoutes = new Hono<Scoped>()
  .get(
    '/earnings',
    describe('What one has earned, been paid and is owed', { 200: earningsShape }),
    signedIn,
    yearQuery,
    async (c) => c.json(await readEarnings(c.env, c.var.viewer.id, c.req.valid('query').year)),
  )
  .get(
    '/earnings.csv',
    describe('The same, as a spreadsheet', { 200: CSV }),
    signedIn,
    yearQuery,
    async (c) => {
      const { year } = c.req.valid('query');
      const [{ entries, currency }, timeZone] = await Promise.all([
        readEarnings(c.env, c.var.viewer.id, year),
        readTimeZone(c.env),
      ]);
      return csvDownload(c, `earnings${year ? `-${year}` : ''}`, [
        ['Date', 'What', 'For', 'Reference', 'Amount', 'Currency'],
        ...entries
          .toReversed()
          .map(({ createdAt, kind, description, reference, amount }) => [
            withOffsetIn(timeZone, createdAt),
            kind,
            description,
            reference,
            Number(plainAmount(amount, currency)),
            currency,
          ]),
      ]);
    },
  );

async function readEarnings(scope: Scope, userId: string, year?: number): Promise<Earnings> {
  const { db, settings } = scope;
  const [all, [sending], [account], rules, timeZone] = await Promise.all([
    selectEarnings(db, userId),
    db.select({ amount: balanceOf(sendingTo(userId)) }).from(sql`(select 1)`),
    db.select().from(payoutAccounts).where(eq(payoutAccounts.userId, userId)),
    readMoneyRules(scope),
    readTimeZone(scope),
  ]);
  const yearOf = ({ createdAt }: { createdAt: string }) =>
    Number(dateIn(timeZone, createdAt).slice(0, 4));
  const total = (entries: typeof all) => entries.reduce((sum, { amount }) => sum + amount, 0);
  const earnedIn = (entries: typeof all) => total(entries.filter(({ kind }) => kind === 'EARNED'));
  const entries = all.filter((entry) => yearOf(entry) === (year ?? yearOf(entry)));
  const opening = total(all.filter((entry) => yearOf(entry) < (year ?? 0)));
  const setUp = account ? (account.isReady ? 'READY' : 'UNFINISHED') : 'NOT_SET_UP';
  return {
    owed: total(all),
    paid: earnedIn(all) - total(all),
    sending: sending?.amount ?? 0,
    currency: rules.currency,
    entries,
    years: [...new Set(all.map(yearOf))],
    statement: year
      ? {
          year,
          opening,
          earned: earnedIn(entries),
          paid: earnedIn(entries) - total(entries),
          closing: opening + total(entries),
        }
      : null,
    payouts: takesCards(settings, rules) ? setUp : 'BY_HAND',
    country: account?.country ?? null,
  };
}

export const notifyOfPayout = (scope: Scope, userId: string, how: string): Statement[] =>
  notify(scope, eq(users.id, userId), {
    kind: 'PAID_OUT',
    text: `The guild has sent earnings ${how}.`,
    url: '/earnings',
  });
