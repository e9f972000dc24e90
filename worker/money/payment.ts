import { and, eq, isNull, lte, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { charges, payments } from '../../drizzle/money.ts';
import { PAYMENT_STATUSES, type PaymentStatus, type Purpose } from '../../drizzle/vocabulary.ts';
import { notify, type Notice } from '../notifications/notify.ts';
import type { Statement } from '../platform/database/commit.ts';
import { moneyRule } from '../platform/guild-settings/money-rules.ts';
import { instant } from '../platform/input/fields.ts';
import type { Scope } from '../platform/scope.ts';

export type PaymentRow = typeof payments.$inferSelect;

export const paymentSummaryShape = z
  .object({
    id: z.string(),
    status: z.enum(PAYMENT_STATUSES),
    amount: z.int(),
    currency: z.string(),
    refunded: z.int().describe('Sent back, or owed back'),
    dueAt: instant.nullable(),
  })
  .meta({ id: 'PaymentSummary' });

export type PaymentSummary = z.infer<typeof paymentSummaryShape>;

export const isFrozen = sql`exists (select 1 from ${charges} as own where own.id = ${payments.chargeId} and own.is_disputed)`;

/** Finds the payments with a dispute on any of their charges, by an index. */
export const hasDispute = sql`${payments.id} in (select payment_id from ${charges} where is_disputed)`;

export const statusOfPayment = sql<PaymentStatus>`iif(${isFrozen}, 'DISPUTED', ${payments.status})`;

/** A column with the newest payment for something. Where `price` is null, the look-up is skipped. */
export function paymentFor(subject: SQL, price: SQLiteColumn) {
  const newest = sql`select json_object('id', ${payments.id}, 'status', ${statusOfPayment}, 'amount', ${payments.amount},
      'currency', ${moneyRule('currency')}, 'refunded', ${payments.refunded}, 'dueAt', ${payments.dueAt},
      'fee', (${payments.amount} - ${payments.refunded}) * coalesce(${payments.feeBasis}, ${feeBasisNow}) / 10000)
    from ${payments} where ${subject} order by ${payments.number} desc limit 1`;
  return sql`coalesce(iif(${isNull(price)}, null, (${newest})), 'null')`.mapWith(
    (json: string) => JSON.parse(json) as (PaymentSummary & { fee: number }) | null,
  );
}

export const feeBasisNow = sql`cast(round(${moneyRule('feePercent')} * 100) as integer)`;

/** Drops the `fee` that `paymentFor` adds. */
export const toPaymentSummary = (payment: PaymentSummary): PaymentSummary =>
  paymentSummaryShape.parse(payment);

export const pageOfPayment = (id: string): string => `/payments/${id}`;

/** Checks a payment that another condition finds. The + keeps SQLite off the indexes by status, which hold everyone's payments. */
export const hasStatus = (status: PaymentStatus): SQL => sql`+${payments.status} = ${status}`;

export const isHeld = hasStatus('PAID');

/** Finds the whole guild's payments of one status and purpose, by an index. */
export const allWith = (status: PaymentStatus, purpose: Purpose) =>
  and(eq(payments.status, status), eq(payments.purpose, purpose));

export const isOverdueTicket = ({ now }: Scope) =>
  and(allWith('DUE', 'TICKET'), lte(payments.dueAt, now));

/** The fields that tie a leg to its payment. Pass the table itself if the leg's `rows` are `payments`. */
export const ofPayment = ({ id, questId }: PaymentRow | typeof payments) => ({
  paymentId: id,
  questId,
});

/** Notifies a payment's payers who have an account. A guest without one is mailed by the event's own code. */
export function notifyPayer(
  scope: Scope,
  { id, companyId, userId }: PaymentRow,
  news: Notice,
  onlyIf?: SQL,
): Statement[] {
  const payers = companyId ? eq(users.companyId, companyId) : userId && eq(users.id, userId);
  return payers ? notify(scope, and(payers, onlyIf), { ...news, url: pageOfPayment(id) }) : [];
}
