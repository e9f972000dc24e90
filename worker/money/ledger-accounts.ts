import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type { Term } from './ledger.ts';

// An account's balance is what the guild holds for that purpose. Money comes from an `outside`
// account and goes back to one. So an outside account's balance, negated, is what that bank or
// Stripe should hold.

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
/** Money owed to a member while the outcome of its transfer is not yet known. */
export const sendingTo = named('sending');

export const incomeOf = (purpose: Term): SQL => sql`('guild:' || lower(${purpose}))`;
/** What Stripe has taken until a dispute ends. */
export const IN_DISPUTE = 'guild:disputes';
/** What went back to a payer after it had been shared out. */
export const LOSSES = 'guild:losses';

export const idInAccount = (account: SQLWrapper): SQL =>
  sql`substr(${account}, instr(${account}, ':') + 1)`;
