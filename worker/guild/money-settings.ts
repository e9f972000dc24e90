import { sql } from 'drizzle-orm';
import * as z from 'zod';
import { events } from '../../drizzle/events.ts';
import { ledgerEntries, payments } from '../../drizzle/money.ts';
import { PAYMENT_MODES, RANKS } from '../../drizzle/vocabulary.ts';
import type { Statement } from '../platform/database/commit.ts';
import { guard } from '../platform/database/guards.ts';
import { conflict, invalidField, issueAt } from '../platform/errors.ts';
import { amountField, hasStripe, type MoneyRules } from '../platform/guild-settings/money-rules.ts';
import { choice, digits, optionalText, text } from '../platform/input/fields.ts';
import type { Scope } from '../platform/scope.ts';

export const LONGEST_ON_INVOICE = 1000;

const percent = z
  .number()
  .min(0)
  .max(100)
  .refine((value) => Number(value.toFixed(2)) === value, 'must have at most two decimals');

export const moneyFields = {
  payments: choice(PAYMENT_MODES).nullable(),
  currency: text(3)
    .toUpperCase()
    .refine(
      (code) => Intl.supportedValuesOf('currency').includes(code),
      "must be a currency's code, like EUR",
    )
    .nullable(),
  feePercent: percent.nullable(),
  membershipFee: amountField(0)
    .transform((fee) => fee || null)
    .nullable(),
  suggestedPrices: z.partialRecord(z.enum(RANKS), amountField()).nullable(),
  paymentDays: digits(1, 60).nullable(),
  taxId: optionalText(60),
  taxPercent: percent.nullable(),
  invoiceDetails: optionalText(LONGEST_ON_INVOICE),
  paymentInstructions: optionalText(LONGEST_ON_INVOICE),
};

/** Refuses Stripe without its keys, and guards against changing a currency that is in use. */
export function guardMoneySettings(
  scope: Scope,
  before: MoneyRules,
  after: Partial<MoneyRules>,
): Statement[] {
  if (after.payments === 'STRIPE' && before.payments !== 'STRIPE' && !hasStripe(scope.settings))
    throw invalidField(
      'payments',
      'cannot be STRIPE until STRIPE_SECRET_KEY and STRIPE_WEBHOOK_SECRET are set',
    );
  if ((after.currency ?? before.currency) === before.currency) return [];
  return [
    guard(
      'currency_unused',
      sql`not exists (select 1 from ${ledgerEntries}) and not exists (select 1 from ${payments} where status = 'DUE')
        and not exists (select 1 from ${events} where price > 0 and cancelled_at is null and ends_at > ${scope.now})`,
      currencyFixed,
    ),
  ];
}

const IS_FIXED = 'is fixed once the books have an entry, and while anything has a price in it';

const currencyFixed = () =>
  conflict('CURRENCY_FIXED', `The currency ${IS_FIXED}.`, [issueAt('currency', IS_FIXED)]);
