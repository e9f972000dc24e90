import type { MovementKind, PaymentStatus } from '../../drizzle/vocabulary.ts';
import { plainAmount, readAmount, type LedgerEntry } from '../../worker/public.ts';
import type { Tone } from '../components/ui/tone.ts';
import type { Form } from './forms/form.ts';

export const PAYMENT_MODE_LABELS = { OFF: 'Off', MANUAL: 'By hand', STRIPE: 'Stripe, and by hand' };

export const PAYMENT_LOOKS: Record<PaymentStatus, { label: string; tone: Tone }> = {
  DUE: { label: 'Due', tone: 'warn' },
  PAID: { label: 'Paid', tone: 'good' },
  RELEASED: { label: 'Paid', tone: 'good' },
  REFUNDED: { label: 'Refunded', tone: 'plain' },
  DISPUTED: { label: 'Disputed', tone: 'bad' },
  LAPSED: { label: 'Not paid in time', tone: 'plain' },
  VOID: { label: 'Cancelled', tone: 'plain' },
};

export const MOVEMENT_LABELS: Record<MovementKind, string> = {
  RECEIVED: 'Received',
  SETTLED: 'Settled',
  RETURNED: 'Owed back',
  REFUNDED: 'Refund sent',
  REFUND_FAILED: 'Refund failed',
  DISPUTED: 'Disputed',
  DISPUTE_WON: 'Dispute won',
  DISPUTE_LOST: 'Dispute lost',
  SENDING: 'Transfer begun',
  NOT_SENT: 'Transfer refused',
  PAID_OUT: 'Paid out',
  REVERSED: 'Reversed',
};

export function accountInWords({ account, memberName }: LedgerEntry): string {
  const words: Record<string, string> = {
    held: 'Held',
    refund: 'Owed back',
    member: `Owed to ${memberName ?? ''}`,
    sending: `On its way to ${memberName ?? ''}`,
    'outside:bank': 'By hand',
    'outside:stripe': 'Stripe',
    'guild:quest': "The guild's fees",
    'guild:ticket': 'Ticket sales',
    'guild:membership': 'Membership fees',
    'guild:disputes': 'In dispute',
    'guild:losses': 'Losses',
  };
  return words[account] ?? words[account.replace(/:.*/, '')] ?? account;
}

/** Starts a heading with what a payment is for: "a ticket for …". */
export const asHeading = (description: string): string =>
  description.replace(/^\p{Ll}/u, (letter) => letter.toUpperCase());

/**
 * The amounts that were typed into a form's fields: null for a blank one, and nothing for one that it
 * does not have. If one cannot be read, the form is refused, and the answer is undefined.
 */
export async function amountsIn<Name extends string>(
  { locals }: { locals: App.Locals },
  form: Form,
  ...names: Name[]
): Promise<Partial<Record<Name, number | null>> | undefined> {
  const amounts: Partial<Record<Name, number | null>> = {};
  for (const name of names.filter((each) => form.has(each))) {
    // A form keeps the currency that it was drawn in, which this isolate may not have heard of yet.
    const amount = form.optional(name)
      ? amountIn(form, name, currencyIn(form) ?? (await locals.branding).currency)
      : null;
    if (amount === undefined) return undefined;
    amounts[name] = amount;
  }
  return amounts;
}

/** The amount in one field, or null if it is blank. If it cannot be read, the form is refused. */
export function amountIn(form: Form, name: string, currency?: string): number | null | undefined {
  const typed = form.optional(name);
  if (typed === undefined) return null;
  const read = currency ? readAmount(typed, currency) : { fault: 'came without its currency' };
  if ('amount' in read) return read.amount;
  form.refuse(name, read.fault);
  return undefined;
}

export const currencyIn = (form: Form): string | undefined =>
  /^[A-Z]{3}$/.exec(form.text('currency'))?.[0];

/** An amount as its field holds it. */
export const typedAmount = (
  amount: number | null | undefined,
  currency: string,
): string | undefined => (typeof amount === 'number' ? plainAmount(amount, currency) : undefined);
