import { desc, sql } from 'drizzle-orm';
import {
  check,
  index,
  integer,
  primaryKey,
  sqliteTable,
  text,
  uniqueIndex,
} from 'drizzle-orm/sqlite-core';
import { companies, users } from './accounts.ts';
import { outboxColumns } from './platform.ts';
import { quests } from './quests.ts';
import { registrations } from './registrations.ts';
import { MOVEMENT_KINDS, PAYMENT_STATUSES, PURPOSES } from './vocabulary.ts';

// Every amount is a whole number of the currency's smallest unit.

/** Only worker/money/ledger.ts writes here. Triggers refuse any change to a row, and any overdraft of what is held or owed. */
export const ledgerEntries = sqliteTable(
  'ledger_entries',
  {
    id: integer('id').primaryKey({ autoIncrement: true }),
    /** Identifies the movement of money, so that it cannot be entered twice. */
    movementId: text('movement_id').notNull(),
    kind: text('kind', { enum: MOVEMENT_KINDS }).notNull(),
    account: text('account').notNull(),
    amount: integer('amount').notNull(),
    paymentId: text('payment_id'),
    questId: text('quest_id'),
    reference: text('reference'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    uniqueIndex('ledger_entries_once').on(t.movementId, t.account),
    index('ledger_entries_account').on(t.account, t.amount),
    index('ledger_entries_payment').on(t.paymentId),
    check('ledger_entries_whole', sql`typeof(${t.amount}) = 'integer' and ${t.amount} != 0`),
  ],
);

/** The sum of each account's entries, kept by a trigger. */
export const ledgerBalances = sqliteTable(
  'ledger_balances',
  {
    /** An account such as `member:…`, or a bare kind such as `member` for the sum of all of that kind. */
    account: text('account').primaryKey(),
    /** Null on the sum of a kind. */
    kind: text('kind'),
    balance: integer('balance').notNull(),
  },
  (t) => [
    index('ledger_balances_largest')
      .on(t.kind, desc(t.balance), t.account)
      .where(sql`${t.kind} = 'member'`),
    index('ledger_balances_open')
      .on(t.kind, t.account)
      .where(sql`${t.balance} > 0`),
  ],
);

/** One thing to be paid for, from its invoice until its money is paid out or refunded. */
export const payments = sqliteTable(
  'payments',
  {
    number: integer('number').primaryKey({ autoIncrement: true }),
    id: text('id').notNull().unique(),
    purpose: text('purpose', { enum: PURPOSES }).notNull(),
    questId: text('quest_id').references(() => quests.id),
    companyId: text('company_id').references(() => companies.id),
    registrationId: text('registration_id').references(() => registrations.id),
    /** The member, for a membership. */
    userId: text('user_id').references(() => users.id),
    description: text('description').notNull(),
    amount: integer('amount').notNull(),
    /** Never DISPUTED here: a dispute is recorded on the charge. */
    status: text('status', { enum: PAYMENT_STATUSES }).notNull(),
    invoiceNumber: integer('invoice_number'),
    dueAt: text('due_at'),
    /** The charge that paid it. Any other is a duplicate, and is refunded. */
    chargeId: text('charge_id'),
    paidAt: text('paid_at'),
    /** The guild's fee in hundredths of a percent, fixed at the time of payment. */
    feeBasis: integer('fee_basis'),
    /** How much of that charge has gone back, or is owed back. */
    refunded: integer('refunded').notNull().default(0),
    /** The members to be paid, in order of joining. Set at settlement, though a dispute can delay the money. */
    payees: text('payees', { mode: 'json' }).$type<string[]>(),
    /** The amount that the payees share. Null means everything except the guild's fee. */
    payeesShare: integer('payees_share'),
    warnedAt: text('warned_at'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('payments_quest').on(t.questId, t.number),
    index('payments_registration').on(t.registrationId, t.number),
    index('payments_user').on(t.userId, t.number),
    index('payments_company').on(t.companyId),
    index('payments_status').on(t.status, t.purpose, t.dueAt),
    index('payments_newest').on(t.status, t.number),
    index('payments_company_due')
      .on(t.companyId, t.purpose)
      .where(sql`${t.status} = 'DUE'`),
    index('payments_held')
      .on(t.status, t.purpose, t.paidAt)
      .where(sql`${t.status} = 'PAID'`),
    index('payments_uninvoiced')
      .on(t.number)
      .where(sql`${t.invoiceNumber} is null`),
    uniqueIndex('payments_one_due')
      .on(t.questId, t.status)
      .where(sql`${t.status} = 'DUE'`),
    check('payments_amount_positive', sql`${t.amount} > 0`),
  ],
);

/** One arrival of money, or one checkout that may bring it. */
export const charges = sqliteTable(
  'charges',
  {
    id: text('id').primaryKey(),
    paymentId: text('payment_id')
      .notNull()
      .references(() => payments.id),
    amount: integer('amount').notNull(),
    /** CLOSING is a checkout that we no longer want, and have yet to expire. */
    state: text('state', { enum: ['OPEN', 'CLOSING', 'EXPIRED', 'PAID'] }).notNull(),
    // The remaining columns are only for charges made through Stripe.
    sessionId: text('session_id').unique(),
    url: text('url'),
    expiresAt: text('expires_at'),
    paymentIntentId: text('payment_intent_id').unique(),
    stripeChargeId: text('stripe_charge_id').unique(),
    isDisputed: integer('is_disputed', { mode: 'boolean' }).notNull().default(false),
    /** Why the automatic refund failed. While this is set, an admin decides how to refund. */
    refundFailure: text('refund_failure'),
    /** Rises each time the charge is read from Stripe, so that an older response never overwrites a newer one. */
    revision: integer('revision').notNull().default(0),
    changedAt: text('changed_at').notNull(),
    checkAt: text('check_at'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('charges_payment').on(t.paymentId),
    uniqueIndex('charges_one_open')
      .on(t.paymentId)
      .where(sql`${t.state} = 'OPEN'`),
    index('charges_disputed')
      .on(t.paymentId)
      .where(sql`${t.isDisputed}`),
    index('charges_refused')
      .on(t.refundFailure)
      .where(sql`${t.refundFailure} is not null`),
    index('charges_unpaid_to_check')
      .on(t.checkAt)
      .where(sql`${t.checkAt} is not null and ${t.state} != 'PAID'`),
    index('charges_to_check')
      .on(t.checkAt)
      .where(sql`${t.checkAt} is not null`),
  ],
);

/** The issuer's and the payer's details, as they were when the document was issued. */
export interface Parties {
  issuer: string;
  details: string | null;
  taxId: string | null;
  taxPercent: number | null;
  company: string | null;
}

/** Invoices and refund notes. Each kind is numbered inside the batch, and so without gaps. */
export const moneyDocuments = sqliteTable(
  'money_documents',
  {
    kind: text('kind', { enum: ['INVOICE', 'REFUND_NOTE'] }).notNull(),
    number: integer('number').notNull(),
    paymentId: text('payment_id')
      .notNull()
      .references(() => payments.id),
    /** The ledger entry that a refund note is for. */
    entryId: integer('entry_id').unique(),
    amount: integer('amount').notNull(),
    parties: text('parties', { mode: 'json' }).$type<Parties>().notNull(),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.kind, t.number] }),
    index('money_documents_payment').on(t.paymentId),
  ],
);

/** The outbox of calls to Stripe that move money. */
export const stripeCalls = sqliteTable(
  'stripe_calls',
  {
    ...outboxColumns(),
    /** Sent to Stripe as metadata, so that an unknown outcome can be looked up later. */
    key: text('key').notNull().unique(),
    /** Rises after a failure that Stripe would replay, which gives the next attempt a new idempotency key. */
    round: integer('round').notNull().default(0),
    chargeId: text('charge_id')
      .notNull()
      .references(() => charges.id),
    amount: integer('amount').notNull(),
    /** Set for a transfer to a member, and null for a refund. */
    userId: text('user_id').references(() => users.id),
    destination: text('destination'),
    /** Marks a transfer that Stripe refused, so that a new one may be made. */
    isSetAside: integer('is_set_aside', { mode: 'boolean' }).notNull().default(false),
  },
  (t) => [
    index('stripe_calls_due')
      .on(t.nextAttemptAt)
      .where(sql`${t.nextAttemptAt} is not null`),
    index('stripe_calls_charge').on(t.chargeId),
    index('stripe_calls_user').on(t.userId),
  ],
);

/** A member's account at Stripe. */
export const payoutAccounts = sqliteTable(
  'payout_accounts',
  {
    userId: text('user_id')
      .primaryKey()
      .references(() => users.id),
    accountId: text('account_id').notNull().unique(),
    country: text('country').notNull(),
    isReady: integer('is_ready', { mode: 'boolean' }).notNull().default(false),
    changedAt: text('changed_at').notNull(),
    checkAt: text('check_at'),
  },
  (t) => [
    index('payout_accounts_to_check')
      .on(t.checkAt)
      .where(sql`${t.checkAt} is not null`),
  ],
);
