import { and, eq, not, sql, type SQL } from 'drizzle-orm';
import { payments } from '../../../drizzle/money.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import type { PaymentStatus } from '../../../drizzle/vocabulary.ts';
import { bill, stopBilling } from '../../money/billing.ts';
import { hasStatus } from '../../money/payment.ts';
import { refund } from '../../money/settling.ts';
import type { Statement } from '../../platform/database/batch.ts';
import { takesCards } from '../../platform/money-rules.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY, MINUTE } from '../../platform/time.ts';
import type { Particulars } from '../calendar.ts';
import { refundUntilOf } from '../event.ts';
import { notifyGuests } from '../messages/notifications.ts';
import { isStanding } from '../registrations/holders.ts';
import { momentIn } from '../zoned-time.ts';

const UNDER_STRIPE = 30 * MINUTE;

const isUnpaidSeat = and(eq(registrations.status, 'REGISTERED'), eq(registrations.isUnpaid, true));

/** A condition on `payments`. */
export const isForTickets = ({ key }: { key: string }, which?: SQL): SQL =>
  sql`${payments.registrationId} in (select id from ${registrations} where ${and(eq(registrations.eventKey, key), which)})`;

/** Goes after a write that may have given seats. Each that is unpaid is held for a time, and billed. */
export function billSeats(
  scope: Scope,
  event: Particulars,
  occasion: 'registered' | 'approved' | 'promoted',
): Statement[] {
  if (!event.price || !event.money) return [];
  const usual = takesCards(scope.settings, event.money)
    ? UNDER_STRIPE
    : event.money.paymentDays * DAY;
  // Those who were not at the page need time to read their mail.
  const inFull = after(
    scope.now,
    { registered: usual, approved: Math.max(usual, DAY), promoted: DAY }[occasion],
  );
  const dueAt = inFull < event.endsAt ? inFull : event.endsAt;
  const isUnbilled = and(isUnpaidSeat, eq(registrations.isBilled, false));
  return [
    ...notifyGuests(scope, event, isUnbilled, {
      kind: 'TICKET_UNPAID',
      text: `A seat at ${event.name} is held for you, and is yours once you have paid.`,
      detail: `Please pay by ${momentIn(event.timeZone, dueAt)}. After that it goes to the next person.`,
      linkLabel: 'Pay for your ticket',
    }),
    ...bill(
      scope,
      {
        purpose: 'TICKET',
        registrationId: registrations.id,
        description: `a ticket for ${event.name}`,
        amount: registrations.price,
        dueAt,
      },
      sql`${registrations} where ${and(eq(registrations.eventKey, event.key), isUnbilled)}`,
    ),
  ];
}

/** For tickets that end. What is unpaid is no longer billed, and what is paid goes back unless it is too late. */
export function endTickets(
  scope: Scope,
  event: Particulars,
  which: SQL | undefined,
  { isRefunded }: { isRefunded: boolean },
): Statement[] {
  if (event.price === null) return [];
  const isTheirs = isForTickets(event, which);
  return [...stopBilling(scope, isTheirs), ...(isRefunded ? refund(scope, isTheirs) : [])];
}

/** For an event that is cancelled. It does not ask for a price, since one that was set a moment ago may already have been paid. */
export function endAllTickets(scope: Scope, event: Particulars): Statement[] {
  const isTheirs = isForTickets(event);
  // Its date may have been mistyped, or have gone by without it. Only an event that took place keeps its money.
  const hasTakenPlace = sql`(${event.endsAt} <= ${scope.now} and exists (select 1 from ${registrations}
    where ${and(eq(registrations.eventKey, event.key), eq(registrations.status, 'CHECKED_IN'))}))`;
  return [...stopBilling(scope, isTheirs), ...refund(scope, isTheirs, not(hasTakenPlace))];
}

const hasPayment = (status: PaymentStatus) =>
  sql`exists (select 1 from ${payments} where registration_id = ${registrations.id} and ${hasStatus(status)})`;

/** Goes after their tickets have ended. */
export const tellOfRefunds = (scope: Scope, event: Particulars, which: SQL): Statement[] =>
  event.price === null
    ? []
    : notifyGuests(scope, event, and(which, hasPayment('REFUNDED')), {
        kind: 'TICKET_REFUNDED',
        text: `Your ticket for ${event.name} is being refunded.`,
        detail: 'The money goes back the way that it came.',
      });

/** Those who have paid did so under the old date. */
export const tellOfEarlierRefundDate = (
  scope: Scope,
  before: Particulars,
  event: Particulars,
): Statement[] =>
  event.refundUntil !== before.refundUntil && refundUntilOf(event) < refundUntilOf(before)
    ? notifyGuests(scope, event, and(isStanding, hasPayment('PAID')), {
        kind: 'REFUND_DATE_CHANGED',
        text: `The last time for a refund at ${event.name} is now ${momentIn(event.timeZone, refundUntilOf(event))}.`,
        detail:
          'If that leaves you out of pocket, an organiser can still cancel and refund your ticket.',
      })
    : [];

/** For an event that is made free. Those who have paid keep their tickets, and are not refunded. */
export function waiveUnpaid(scope: Scope, event: Particulars): Statement[] {
  const isWaived = and(eq(registrations.eventKey, event.key), eq(registrations.isUnpaid, true));
  return [
    ...stopBilling(scope, isForTickets(event)),
    ...notifyGuests(scope, event, isUnpaidSeat, {
      kind: 'REGISTRATION_REGISTERED',
      text: `${event.name} is now free, and you are registered.`,
      withParticulars: true,
    }),
    scope.db
      .update(registrations)
      .set({ isUnpaid: false, price: null })
      .where(and(isWaived, isStanding)),
  ];
}
