import { and, eq, not, sql, type SQL } from 'drizzle-orm';
import { payments } from '../../../drizzle/money.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import type { PaymentStatus } from '../../../drizzle/vocabulary.ts';
import { bill, stopBilling } from '../../money/billing.ts';
import { hasStatus } from '../../money/payment.ts';
import { refund } from '../../money/settling.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { takesCards } from '../../platform/guild-settings/money-rules.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY, MINUTE } from '../../platform/time.ts';
import type { EventDetails } from '../calendar.ts';
import { refundUntilOf } from '../event.ts';
import { notifyGuests } from '../messages/notifications.ts';
import { isLive } from '../registrations/holders.ts';
import { momentIn } from '../zoned-time.ts';

const UNDER_STRIPE = 30 * MINUTE;

const isUnpaidSeat = and(eq(registrations.status, 'REGISTERED'), eq(registrations.isUnpaid, true));

/** A condition on `payments`. */
export const isForTickets = ({ key }: { key: string }, which?: SQL): SQL =>
  sql`${payments.registrationId} in (select id from ${registrations} where ${and(eq(registrations.eventKey, key), which)})`;

/**
 * Goes after a write that may have given seats. Bills each unpaid seat, and holds it until the
 * payment is due.
 */
export function billSeats(
  scope: Scope,
  event: EventDetails,
  occasion: 'registered' | 'approved' | 'promoted',
): Statement[] {
  if (!event.price || !event.money) return [];
  const usual = takesCards(scope.settings, event.money)
    ? UNDER_STRIPE
    : event.money.paymentDays * DAY;
  // A guest who was approved or promoted learns of it by mail, and so gets at least a day to pay.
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

/** Stops billing these tickets if they are unpaid. If they are paid and `isRefunded`, refunds them. */
export function endTickets(
  scope: Scope,
  event: EventDetails,
  which: SQL | undefined,
  { isRefunded }: { isRefunded: boolean },
): Statement[] {
  if (event.price === null) return [];
  const isTheirs = isForTickets(event, which);
  return [...stopBilling(scope, isTheirs), ...(isRefunded ? refund(scope, isTheirs) : [])];
}

/**
 * Ends every ticket of a cancelled event. It ignores the price as read, since one set a moment ago
 * may have been paid.
 */
export function endAllTickets(scope: Scope, event: EventDetails): Statement[] {
  const isTheirs = isForTickets(event);
  // The money is kept only if a guest checked in, since a past date may be a typo or the event may not
  // have happened.
  const hasTakenPlace = sql`(${event.endsAt} <= ${scope.now} and exists (select 1 from ${registrations}
    where ${and(eq(registrations.eventKey, event.key), eq(registrations.status, 'CHECKED_IN'))}))`;
  return [...stopBilling(scope, isTheirs), ...refund(scope, isTheirs, not(hasTakenPlace))];
}

const hasPayment = (status: PaymentStatus) =>
  sql`exists (select 1 from ${payments} where registration_id = ${registrations.id} and ${hasStatus(status)})`;

/** Goes after their tickets have ended. */
export const notifyOfRefunds = (scope: Scope, event: EventDetails, which: SQL): Statement[] =>
  event.price === null
    ? []
    : notifyGuests(scope, event, and(which, hasPayment('REFUNDED')), {
        kind: 'TICKET_REFUNDED',
        text: `Your ticket for ${event.name} is being refunded.`,
        detail: 'The money goes back the way that it came.',
      });

/** Notifies guests who have paid when the last date for a refund is brought forward. */
export const notifyOfEarlierRefundDate = (
  scope: Scope,
  before: EventDetails,
  event: EventDetails,
): Statement[] =>
  event.refundUntil !== before.refundUntil && refundUntilOf(event) < refundUntilOf(before)
    ? notifyGuests(scope, event, and(isLive, hasPayment('PAID')), {
        kind: 'REFUND_DATE_CHANGED',
        text: `The last time for a refund at ${event.name} is now ${momentIn(event.timeZone, refundUntilOf(event))}.`,
        detail:
          'If that leaves you out of pocket, an organiser can still cancel and refund your ticket.',
      })
    : [];

/** For an event that is made free. Those who have paid keep their tickets, and are not refunded. */
export function waiveUnpaid(scope: Scope, event: EventDetails): Statement[] {
  const isWaived = and(eq(registrations.eventKey, event.key), eq(registrations.isUnpaid, true));
  return [
    ...stopBilling(scope, isForTickets(event)),
    ...notifyGuests(scope, event, isUnpaidSeat, {
      kind: 'REGISTRATION_REGISTERED',
      text: `${event.name} is now free, and you are registered.`,
      withTicket: true,
    }),
    scope.db
      .update(registrations)
      .set({ isUnpaid: false, price: null })
      .where(and(isWaived, isLive)),
  ];
}
