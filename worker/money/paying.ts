import { and, desc, eq, inArray, or, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies, users } from '../../drizzle/accounts.ts';
import { charges, moneyDocuments, payments } from '../../drizzle/money.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { PAYMENT_STATUSES, PURPOSES, type PaymentStatus } from '../../drizzle/vocabulary.ts';
import type { User } from '../accounts/user.ts';
import { anyone, signedIn } from '../accounts/viewer.ts';
import { runJobs } from '../platform/background/jobs.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { conflict, notFound, unauthenticated } from '../platform/errors.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/http/paging.ts';
import { blankable, choice, instant, text } from '../platform/input/fields.ts';
import { foldsFor, searchNameIn } from '../platform/input/folding-in-sql.ts';
import { isInName } from '../platform/input/search.ts';
import { queryString } from '../platform/input/validation.ts';
import { publicUrl } from '../platform/mail/queue.ts';
import { hasStripe, readMoneyRules, takesCards } from '../platform/guild-settings/money-rules.ts';
import { clientNetwork } from '../platform/rate-limits/client-network.ts';
import { spend, trySpend } from '../platform/rate-limits/rate-limit.ts';
import type { Scoped } from '../platform/scope.ts';
import { HOUR, MINUTE } from '../platform/time.ts';
import { refundOf } from './ledger-accounts.ts';
import type { MoneyConsequences } from './consequences.ts';
import { referenceOf } from './documents.ts';
import { balanceOf } from './ledger.ts';
import {
  hasDispute,
  hasStatus,
  isFrozen,
  pageOfPayment,
  paymentSummaryShape,
  statusOfPayment,
} from './payment.ts';
import { checkoutFor } from './stripe/checkout.ts';
import { reconcile } from './stripe/reconcile.ts';

const documentShape = z.object({
  kind: z.enum(['INVOICE', 'REFUND_NOTE']),
  reference: z.string(),
  amount: z.int(),
  tax: z.int().nullable().describe('The part of the amount that is tax'),
  isReplaced: z.boolean().describe('By an invoice for another amount'),
  issuer: z.string(),
  details: z.string().nullable(),
  taxId: z.string().nullable(),
  taxPercent: z.number().nullable(),
  company: z.string().nullable(),
  createdAt: instant,
});

export const paymentShape = paymentSummaryShape
  .extend({
    purpose: z.enum(PURPOSES),
    description: z.string(),
    reference: z.string().describe('Of its invoice, to quote with a bank transfer'),
    billedTo: z.string().nullable().describe("Null for the guild's own quest"),
    questId: z.string().nullable(),
    paidAt: instant.nullable(),
    refundOwed: z.int().describe('What has yet to be sent back, of any charge'),
    createdAt: instant,
  })
  .meta({ id: 'Payment' });

export type Payment = z.infer<typeof paymentShape>;

const invoiceShape = z.object({
  payment: paymentShape,
  documents: z.array(documentShape),
  takesCards: z.boolean(),
  instructions: z.string().nullable().describe('How to pay by hand'),
});

export type Invoice = z.infer<typeof invoiceShape>;

export const billedTo = sql<string | null>`coalesce(
  (select name from ${companies} where id = ${payments.companyId}),
  (select name from ${users} where id = ${payments.userId}),
  (select name from ${registrations} where id = ${payments.registrationId}))`;

const refundOwed = sql<number>`(select coalesce(sum(${balanceOf(refundOf(sql`any.id`))}), 0) from ${charges} as any where any.payment_id = ${payments.id})`;

export const selectPayments = (db: Database, where: SQL | undefined) =>
  db
    .select({
      row: payments,
      status: sql<PaymentStatus>`${statusOfPayment}`,
      billedTo: sql<string | null>`${billedTo}`,
      refundOwed: sql<number>`${refundOwed}`,
    })
    .from(payments)
    .where(where);

export const toPayment = (
  currency: string,
  { row, ...more }: Awaited<ReturnType<typeof selectPayments>>[number],
): Payment =>
  paymentShape.parse({
    ...row,
    ...more,
    currency,
    reference: referenceOf('INVOICE', row.invoiceNumber ?? 0),
  });

const isPaidBy = ({ id, company }: User): SQL | undefined =>
  or(eq(payments.userId, id), company ? eq(payments.companyId, company.id) : undefined);

/** A guest has no account, so anyone who knows a ticket payment's random id may open it. */
const isOpenTo = (id: string, visitor: User | null) =>
  and(
    eq(payments.id, id),
    visitor?.role === 'ADMIN'
      ? undefined
      : or(eq(payments.purpose, 'TICKET'), visitor ? isPaidBy(visitor) : undefined),
  );

const missing = (visitor: User | null) =>
  visitor ? notFound('That payment') : unauthenticated('Sign in to see that payment.');

const paymentsQuery = pageQuery.extend({
  status: blankable(choice(PAYMENT_STATUSES)),
  q: blankable(text(200)).describe(
    "An invoice's reference, or part of what it is for or of who pays",
  ),
});

function isListedAs(status: PaymentStatus, isAmongAll: boolean): SQL | undefined {
  if (status === 'DISPUTED') return and(isAmongAll ? hasDispute : undefined, isFrozen);
  return isAmongAll ? eq(payments.status, status) : hasStatus(status);
}

function matches(q: string): SQL | undefined {
  const [, number] = /^(?:inv)?[\s-]*(\d{1,9})$/i.exec(q) ?? [];
  // A payer may quote an invoice that has since been replaced.
  return number
    ? sql`${payments.id} = (select payment_id from ${moneyDocuments} where kind = 'INVOICE' and number = ${Number(number)})`
    : isInName(
        searchNameIn(sql`${payments.description} || ' ' || coalesce(${billedTo}, '')`, foldsFor(q)),
        q,
      );
}

export const payingRoutes = (consequences: MoneyConsequences) =>
  new Hono<Scoped>()
    .get(
      '/payments',
      describe("List one's own and one's company's payments, newest first. An admin sees all", {
        200: z.object({ payments: z.array(paymentShape), nextCursor: nextCursorShape }),
      }),
      signedIn,
      queryString(paymentsQuery),
      async (c) => {
        const { viewer } = c.var;
        const { status, q, ...page } = c.req.valid('query');
        const isAdmin = viewer.role === 'ADMIN';
        const [found, { currency }] = await Promise.all([
          selectPayments(
            c.env.db,
            and(
              isAdmin ? undefined : isPaidBy(viewer),
              status && isListedAs(status, isAdmin),
              q ? matches(q) : undefined,
              pastCursor(payments.number, page),
            ),
          )
            .orderBy(desc(payments.number))
            .limit(page.limit + 1),
          readMoneyRules(c.env),
        ]);
        const { rows, nextCursor } = toPage(found, page, ({ row }) => row.number);
        return c.json({ payments: rows.map((each) => toPayment(currency, each)), nextCursor });
      },
    )
    .get(
      '/payments/:id',
      describe('Read a payment, with its invoices and refund notes', { 200: invoiceShape }),
      anyone,
      async (c) => {
        const [{ db, settings }, { visitor }] = [c.env, c.var];
        const id = c.req.param('id');
        const [[found], documents, rules] = await Promise.all([
          selectPayments(db, isOpenTo(id, visitor)),
          db
            .select()
            .from(moneyDocuments)
            .where(eq(moneyDocuments.paymentId, id))
            .orderBy(moneyDocuments.kind, desc(moneyDocuments.number)),
          readMoneyRules(c.env),
        ]);
        if (!found) throw missing(visitor);
        return c.json({
          payment: toPayment(rules.currency, found),
          documents: documents.map(({ kind, number, amount, parties, createdAt }) => ({
            ...parties,
            kind,
            amount,
            createdAt,
            reference: referenceOf(kind, number),
            tax:
              parties.taxPercent === null
                ? null
                : Math.round((amount * parties.taxPercent) / (100 + parties.taxPercent)),
            isReplaced: kind === 'INVOICE' && number !== found.row.invoiceNumber,
          })),
          takesCards: takesCards(settings, rules),
          instructions: found.status === 'DUE' ? rules.paymentInstructions : null,
        });
      },
    )
    .post(
      '/payments/:id/checkout',
      describe("Where to pay: one open checkout at Stripe, or else the invoice's page", {
        200: z.object({ url: z.string() }),
      }),
      anyone,
      async (c) => {
        const [{ db, now, settings }, { visitor }] = [c.env, c.var];
        const [[payment], rules] = await Promise.all([
          db
            .select()
            .from(payments)
            .where(isOpenTo(c.req.param('id'), visitor)),
          readMoneyRules(c.env),
        ]);
        if (!payment) throw missing(visitor);
        if (payment.status !== 'DUE' || (payment.dueAt ?? '~') <= now)
          throw conflict(
            'NOT_DUE',
            payment.paidAt ? 'This is already paid.' : 'This is no longer to be paid.',
          );
        if (!takesCards(settings, rules))
          return c.json({ url: publicUrl(c.env, pageOfPayment(payment.id)) });
        await spend(c.env, { of: 'checkouts', key: payment.id, limit: 60, windowMs: HOUR });
        return c.json({ url: await checkoutFor(c.env, payment, rules.currency) });
      },
    )
    .get(
      '/payments/:id/return',
      describe('Where Stripe sends a payer back. Coming back proves nothing', { 302: null }),
      async (c) => {
        const id = c.req.param('id');
        const isUnsettled = and(
          eq(charges.paymentId, id),
          inArray(charges.state, ['OPEN', 'CLOSING']),
        );
        const rateLimit = {
          of: 'returns from Stripe',
          key: clientNetwork(c),
          limit: c.env.settings.PUBLIC_FORM_RATE_LIMIT,
          windowMs: MINUTE,
        };
        if (hasStripe(c.env.settings) && (await trySpend(c.env, rateLimit)))
          await runJobs(c.env, [(scope) => reconcile(scope, consequences, isUnsettled)]);
        return c.redirect(`${pageOfPayment(encodeURIComponent(id))}?returned`);
      },
    );
