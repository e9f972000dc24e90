import { isNull, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { companies } from '../../drizzle/accounts.ts';
import { moneyDocuments, payments } from '../../drizzle/money.ts';
import { guildName } from '../platform/guild-settings/branding.ts';
import type { Statement } from '../platform/database/commit.ts';
import { insertFrom } from '../platform/database/bulk.ts';
import { moneyRule } from '../platform/guild-settings/money-rules.ts';
import type { Scope } from '../platform/scope.ts';

const PREFIXES = { INVOICE: 'INV', REFUND_NOTE: 'REF' };

type Kind = keyof typeof PREFIXES;

export const referenceOf = (kind: Kind, number: number): string =>
  `${PREFIXES[kind]}-${String(number).padStart(4, '0')}`;

const parties = sql`json_object('issuer', ${guildName}, 'details', ${moneyRule('invoiceDetails')},
  'taxId', ${moneyRule('taxId')}, 'taxPercent', ${moneyRule('taxPercent')},
  'company', (select name from ${companies} where id = ${payments.companyId}))`;

/** Issues a document for each of the rows, which must join `payments`. */
export const issueDocuments = (
  { db, now }: Scope,
  kind: Kind,
  own: { amount: SQLWrapper; entryId?: SQLWrapper },
  rows: SQL,
): Statement =>
  insertFrom(
    db,
    moneyDocuments,
    {
      ...own,
      kind,
      number: sql`(select coalesce(max(number), 0) from ${moneyDocuments} where kind = ${kind}) + row_number() over (order by ${payments.number})`,
      paymentId: payments.id,
      parties,
      createdAt: now,
    },
    rows,
  );

/** Issues an invoice for each payment that is new or has a new amount. */
export const issueInvoices = (scope: Scope): Statement[] => [
  issueDocuments(
    scope,
    'INVOICE',
    { amount: payments.amount },
    sql`${payments} where ${isNull(payments.invoiceNumber)}`,
  ),
  scope.db
    .update(payments)
    .set({
      invoiceNumber: sql`(select max(number) from ${moneyDocuments} where payment_id = ${payments.id} and +kind = 'INVOICE')`,
    })
    .where(isNull(payments.invoiceNumber)),
];
