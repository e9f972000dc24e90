import { eq, sql } from 'drizzle-orm';
import { charges, type stripeCalls } from '../../../drizzle/money.ts';
import type { MovementKind } from '../../../drizzle/vocabulary.ts';
import { isAdmin } from '../../accounts/admins.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { notifyOfPayout } from '../earnings.ts';
import { balanceOf, move, type Leg } from '../ledger.ts';
import {
  BY_STRIPE,
  heldOf,
  IN_DISPUTE,
  LOSSES,
  owedTo,
  refundOf,
  sendingTo,
} from '../ledger-accounts.ts';
import { ofPayment, type PaymentRow } from '../payment.ts';
import type { Charge, Paid } from './fetching.ts';

// Turns what Stripe has done to a charge into the movements that the ledger still lacks. Each
// movement's key is made from Stripe's id, so repeated or unordered news makes no difference.

export interface Books {
  scope: Scope;
  payment: PaymentRow;
  charge: Charge;
  calls: (typeof stripeCalls.$inferSelect)[];
  /** The ledger entries of the charge's payment. */
  entries: { movementId: string; amount: number }[];
}

const lacks = ({ entries }: Books, key: string) =>
  !entries.some(({ movementId }) => movementId === key);

/** A `move` whose legs belong to the charge's payment. */
function book({ scope, payment }: Books, kind: MovementKind, legs: Leg[], stripeId?: string) {
  const ownLegs = legs.map((leg) => ({ ...leg, ...ofPayment(payment) }));
  return move(scope, kind, ownLegs, stripeId);
}

/** Makes sure that this amount is owed back to the payer. It comes from the held money first, and then at the guild's cost. */
function owe(books: Books, kind: MovementKind, key: string, amount: number): Statement {
  const { id } = books.charge;
  const missing = sql`(${amount} - ${balanceOf(refundOf(id))})`;
  const held = balanceOf(heldOf(id));
  return book(books, kind, [
    { key, from: heldOf(id), to: refundOf(id), amount: sql`min(${missing}, ${held})` },
    { key, from: LOSSES, to: refundOf(id), amount: sql`${missing} - ${held}` },
  ]);
}

/**
 * Books refunds, whether we or Stripe's dashboard began them. Stripe takes the money while a refund
 * is pending, and returns it if the refund fails.
 */
export function bookRefunds(books: Books, { refunds }: Paid): Statement[] {
  const { scope, charge, payment } = books;
  const owedBack = refundOf(charge.id);
  return refunds.flatMap(({ id, amount, status, failure_reason }) => {
    const [sent, failed] = [`refunded:${id}`, `refund-failed:${id}`];
    const sending = [
      owe(books, 'RETURNED', `returned:${id}`, amount),
      book(books, 'REFUNDED', [{ key: sent, from: owedBack, to: BY_STRIPE, amount }], id),
    ];
    const cause = `Stripe could not refund the card (${failure_reason ?? status}).`;
    const failing = () => [
      book(books, 'REFUND_FAILED', [{ key: failed, from: BY_STRIPE, to: owedBack, amount }], id),
      ...failRefund(scope, charge.id, payment, cause),
    ];
    return [
      ...(lacks(books, sent) ? sending : []),
      ...(['failed', 'canceled'].includes(status) && lacks(books, failed) ? failing() : []),
    ];
  });
}

export const failRefund = (
  scope: Scope,
  chargeId: string,
  { description }: PaymentRow,
  refundFailure: string,
): Statement[] => [
  scope.db.update(charges).set({ refundFailure }).where(eq(charges.id, chargeId)),
  ...notify(scope, isAdmin, {
    kind: 'REFUND_FAILED',
    text: `The refund for ${description} has failed, and is still owed. ${refundFailure}`,
    url: '/admin/money',
  }),
];

const ENDED = ['won', 'lost', 'prevented', 'warning_closed'];

export const hasOpenDispute = ({ disputes }: Paid): boolean =>
  disputes.some(({ status }) => !ENDED.includes(status));

export function bookDisputes(books: Books, { disputes }: Paid): Statement[] {
  const { scope, charge, payment } = books;
  const owedBack = refundOf(charge.id);
  // An inquiry takes no money.
  const formal = disputes.filter(
    ({ status }) => !status.startsWith('warning_') && status !== 'prevented',
  );
  return formal.flatMap(({ id, amount, status }) => {
    const [taken, ended] = [`disputed:${id}`, `dispute-${status}:${id}`];
    // A bank can change its mind after a loss.
    const wonFor = lacks(books, `dispute-lost:${id}`) ? IN_DISPUTE : LOSSES;
    const endings: Record<string, (() => Statement[]) | undefined> = {
      won: () => [
        book(books, 'DISPUTE_WON', [{ key: ended, from: BY_STRIPE, to: wonFor, amount }], id),
      ],
      lost: () => [
        owe(books, 'DISPUTE_LOST', `charged-back:${id}`, amount),
        book(books, 'DISPUTE_LOST', [{ key: ended, from: owedBack, to: IN_DISPUTE, amount }], id),
      ],
    };
    const ending = lacks(books, ended) ? endings[status] : undefined;
    return [
      ...(lacks(books, taken)
        ? [book(books, 'DISPUTED', [{ key: taken, from: IN_DISPUTE, to: BY_STRIPE, amount }], id)]
        : []),
      ...(ending
        ? [
            ...ending(),
            ...notify(scope, isAdmin, {
              kind: 'DISPUTE_ENDED',
              text: `The dispute over ${payment.description} is ${status}.`,
              url: '/admin/money',
            }),
          ]
        : []),
    ];
  });
}

export function bookTransfers(books: Books, { transfers }: Paid): Statement[] {
  const { scope, calls, entries } = books;
  return transfers.flatMap((transfer) => {
    const { id, amount, amount_reversed: reversed, metadata } = transfer;
    const call = calls.find(({ key }) => key === metadata?.call);
    if (!call?.userId) return [];
    const { userId, key } = call;
    const isTheOne =
      transfer === transfers.find((each) => each.metadata?.call === key) &&
      lacks(books, `not-sent:${key}`);
    const bookedBack = entries
      .filter((entry) => entry.movementId.startsWith(`reversed:${id}:`) && entry.amount > 0)
      .reduce((sum, entry) => sum + entry.amount, 0);
    const [from, backTo] = isTheOne ? [sendingTo(userId), owedTo(userId)] : [LOSSES, LOSSES];
    const paying = () => [
      book(books, 'PAID_OUT', [{ key: `paid-out:${id}`, from, to: BY_STRIPE, amount }], id),
      ...notifyOfPayout(scope, userId, 'to your Stripe account'),
    ];
    const reversal = { key: `reversed:${id}:${reversed}`, amount: reversed - bookedBack };
    const reversing = () => [
      book(books, 'REVERSED', [{ ...reversal, from: BY_STRIPE, to: backTo }], id),
      ...notify(scope, isAdmin, {
        kind: 'TRANSFER_REVERSED',
        text: 'A transfer to a member was reversed at Stripe, so they are owed it again.',
        url: '/admin/money',
      }),
    ];
    return [
      ...(lacks(books, `paid-out:${id}`) ? paying() : []),
      ...(reversed > bookedBack ? reversing() : []),
    ];
  });
}
