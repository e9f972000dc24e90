import { and, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { charges, payments } from '../../drizzle/money.ts';
import type { Purpose } from '../../drizzle/vocabulary.ts';
import { startsErrand, type Statement } from '../platform/database/commit.ts';
import { insertFrom } from '../platform/database/bulk.ts';
import { freshId } from '../platform/ids.ts';
import { hasStripe } from '../platform/guild-settings/money-rules.ts';
import type { Scope } from '../platform/scope.ts';
import { AT_ONCE } from '../platform/time.ts';
import { issueInvoices } from './documents.ts';
import { hasStatus } from './payment.ts';

type Bill = { purpose: Purpose } & {
  [Field in 'questId' | 'companyId' | 'registrationId' | 'userId' | 'dueAt']?:
    SQLWrapper | string | null;
} & { description: SQLWrapper | string; amount: SQLWrapper | number };

/** Creates a payment and its invoice for each row that the FROM clause `rows` finds inside the batch. */
export const bill = (scope: Scope, values: Bill, rows: SQL): Statement[] => [
  insertFrom(
    scope.db,
    payments,
    { ...values, id: freshId, status: 'DUE', createdAt: scope.now },
    rows,
  ),
  ...issueInvoices(scope),
];

export const isDue = hasStatus('DUE');

/** An invoice is never changed, so a new amount gets a new one. */
export const rebill = (scope: Scope, which: SQL, amount: SQL | number): Statement[] => [
  ...closeCheckouts(scope, and(which, isDue)),
  scope.db.update(payments).set({ amount, invoiceNumber: null }).where(and(which, isDue)),
  ...issueInvoices(scope),
];

/** Ends the unpaid payments among these. Money that still arrives for one is refunded. */
export const stopBilling = (
  scope: Scope,
  which: SQL | undefined,
  status: 'VOID' | 'LAPSED' = 'VOID',
): Statement[] => [
  ...closeCheckouts(scope, and(which, isDue)),
  scope.db.update(payments).set({ status }).where(and(which, isDue)),
];

/** Has Stripe expire the open checkouts of these payments, once the batch has committed. */
export function closeCheckouts({ db, settings }: Scope, which: SQL | undefined): Statement[] {
  if (!hasStripe(settings)) return [];
  const closing = db.update(charges).set({ state: 'CLOSING', checkAt: AT_ONCE });
  return [startsErrand('stripe', closing.where(isOpenCheckoutOf(which)))];
}

/** A condition on `charges`, given a condition on `payments`. */
export const isOpenCheckoutOf = (which: SQL | undefined): SQL =>
  sql`${charges.paymentId} in (select ${payments.id} from ${payments} where ${which}) and ${charges.state} = 'OPEN'`;
