import type { SQL } from 'drizzle-orm';
import type { Purpose } from '../../drizzle/vocabulary.ts';
import type { Statement } from '../platform/database/batch.ts';
import { conflict } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import type { PaymentRow } from './payment.ts';

/**
 * What a payment means to the thing that it is for. Each feature hands its own down, since money knows
 * none of them. Each condition says whether the batch has found that the thing really happened.
 */
export interface Consequence {
  /** Money has come for an invoice that lapsed. These may make it due again. */
  revive?: Statement[];
  paid: (isPaid: SQL) => Statement[];
  /** The payer has had it all back through Stripe, and not by any step of ours. */
  takenBack: (isTakenBack: SQL) => Statement[];
  /** While the money was held, a dispute has frozen it or some has gone back. For those who count on it. */
  shaken?: (how: 'DISPUTED' | 'REDUCED', isSo: SQL) => Statement[];
  /** For a payer who has no account. */
  refundSent?: Statement[];
  /** An admin recorded it by mistake, and it is due again. If it can be too late for that, these begin with a guard that gives `tooLateToReverse`. */
  undone: Statement[];
}

export const tooLateToReverse = () =>
  conflict('TOO_LATE', 'This has been reversed already, or its money has been relied on since.');

export type MoneyConsequences = Record<
  Purpose,
  (scope: Scope, payment: PaymentRow) => Consequence | Promise<Consequence>
>;
