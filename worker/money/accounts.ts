import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type { Term } from './ledger.ts';

// An account's balance is what the guild has for that purpose. Money comes from `outside`, and goes
// back there, so minus an outside account's balance is what that bank or Stripe should hold.

const named =
  (kind: string) =>
  (id: Term): SQL =>
    sql`(${`${kind}:`} || ${id})`;

export const BY_HAND = 'outside:bank';
export const BY_STRIPE = 'outside:stripe';

// A trigger keeps these four from going below zero.
export const heldOf = named('held');
export const refundOf = named('refund');
export const owedTo = named('member');
/** A member's, while a transfer to them has no known outcome. */
export const sendingTo = named('sending');

export const incomeOf = (purpose: Term): SQL => sql`('guild:' || lower(${purpose}))`;
/** What Stripe has taken until a dispute ends. */
export const IN_DISPUTE = 'guild:disputes';
/** What went back to a payer after it had been shared out. */
export const LOSSES = 'guild:losses';

export const idInAccount = (account: SQLWrapper): SQL =>
  sql`substr(${account}, instr(${account}, ':') + 1)`;
