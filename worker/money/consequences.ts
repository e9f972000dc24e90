import type { SQL } from 'drizzle-orm';
import type { Purpose } from '../../drizzle/vocabulary.ts';
import type { Statement } from '../platform/database/commit.ts';
import { conflict } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import type { PaymentRow } from './payment.ts';

/**
 * What happens to a quest, ticket or membership when its payment changes. Each feature passes its
 * own in, because money cannot import them. Each SQL argument is true only if the change really
 * happened in this batch.
 */
export interface Consequence {
  /** Money has arrived for an invoice that lapsed. These statements may make the invoice due again. */
  revive?: Statement[];
  paid: (isPaid: SQL) => Statement[];
  /** The payer got all of the money back through Stripe's dashboard or a dispute, and not by the guild's own refund. */
  takenBack: (isTakenBack: SQL) => Statement[];
  /** Tells those who expect the held money that a dispute has frozen it, or that part of it was refunded. */
  shaken?: (how: 'DISPUTED' | 'REDUCED', isSo: SQL) => Statement[];
  /** Tells a payer who has no account that their refund was sent. */
  refundSent?: Statement[];
  /** An admin recorded the payment by mistake, and it is due again. A guard that gives `tooLateToReverse` may come first. */
  undone: Statement[];
}

export const tooLateToReverse = () =>
  conflict('TOO_LATE', 'This has been reversed already, or its money has been relied on since.');

export type MoneyConsequences = Record<
  Purpose,
  (scope: Scope, payment: PaymentRow) => Consequence | Promise<Consequence>
>;
