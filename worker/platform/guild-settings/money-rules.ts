import { sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { guild } from '../../../drizzle/guild.ts';
import { PAYMENT_MODES, RANKS } from '../../../drizzle/vocabulary.ts';
import { LARGEST_AMOUNT } from '../currency.ts';
import { preparedRead } from '../database/prepared-read.ts';
import { withDefaults } from './defaults.ts';
import { parseOrRefuse } from '../input/validation.ts';
import type { Scope } from '../scope.ts';
import type { Settings } from '../settings.ts';

export const amountField = (least = 1) =>
  z.int().min(least).max(LARGEST_AMOUNT).describe("In the currency's smallest unit");

/** An amount that is ignored while payments are off, whatever it holds. Read it with `readAmountField`. */
export const amountFieldIfOn = (description: string) =>
  z
    .unknown()
    .optional()
    .meta({
      type: ['integer', 'null'],
      description: `${description}. In the currency's smallest unit`,
    });

export const readAmountField = (name: string, given: unknown): number | null | undefined =>
  parseOrRefuse(z.object({ [name]: amountField(0).nullish() }), { [name]: given })[name];

export const moneyRulesShape = z.object({
  payments: z.enum(PAYMENT_MODES),
  currency: z.string(),
  feePercent: z.number(),
  membershipFee: z.int().nullable(),
  suggestedPrices: z.partialRecord(z.enum(RANKS), z.int()),
  paymentDays: z.int().describe('How long a seat is held for a payment by hand'),
  taxId: z.string().nullable(),
  taxPercent: z.number().nullable().describe('Included in every price'),
  invoiceDetails: z.string().nullable().describe("The guild's legal name and address"),
  paymentInstructions: z.string().nullable().describe('How to pay by hand'),
});

export type MoneyRules = z.infer<typeof moneyRulesShape>;

export const DEFAULT_MONEY_RULES: MoneyRules = {
  payments: 'OFF',
  currency: 'USD',
  feePercent: 0,
  membershipFee: null,
  suggestedPrices: {},
  paymentDays: 7,
  taxId: null,
  taxPercent: null,
  invoiceDetails: null,
  paymentInstructions: null,
};

const NAMES = moneyRulesShape.keyof().options;

const readStored = preparedRead([], (db) => [
  db.select(Object.fromEntries(NAMES.map((name) => [name, guild[name]]))).from(guild),
]);

/** Call it together with another read, to share one trip. */
export async function readMoneyRules(scope: Scope): Promise<MoneyRules> {
  const [[stored]] = await readStored(scope, {});
  return withDefaults(DEFAULT_MONEY_RULES, stored);
}

/** One money setting as SQL, for use inside a batch. */
export const moneyRule = (name: Exclude<keyof MoneyRules, 'suggestedPrices'>): SQL =>
  sql`coalesce((select ${guild[name]} from ${guild}), ${DEFAULT_MONEY_RULES[name]})`;

export const hasStripe = (settings: Settings): boolean => settings.STRIPE_SECRET_KEY !== undefined;

/** Whether payers can use a card. If Stripe's keys have been removed, only payment by hand is left. */
export const takesCards = (
  settings: Settings,
  { payments }: Pick<MoneyRules, 'payments'>,
): boolean => payments === 'STRIPE' && hasStripe(settings);
