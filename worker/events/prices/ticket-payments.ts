import { and, eq, isNotNull, not, sql, type SQL } from 'drizzle-orm';
import { events } from '../../../drizzle/events.ts';
import { charges, payments } from '../../../drizzle/money.ts';
import { TO_GUESTS, type NotificationKind } from '../../../drizzle/notification-kinds.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { stopBilling } from '../../money/billing.ts';
import { tooLateToReverse, type Consequence } from '../../money/consequences.ts';
import { isOverdueTicket, type PaymentRow } from '../../money/payment.ts';
import { keepWhatIsEarned } from '../../money/settling.ts';
import { onlyRow } from '../../platform/database/commit.ts';
import { guard } from '../../platform/database/guards.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY, MINUTE } from '../../platform/time.ts';
import { eventJob } from '../event-jobs.ts';
import { notifyGuests } from '../messages/notifications.ts';
import { notifyOfOutcome } from '../registrations/outcomes.ts';
import { eventKeyOf } from '../registrations/tickets.ts';
import { fillSeats } from '../registrations/waitlist.ts';
import { selectEvents } from '../viewed-event.ts';
import { isForTickets } from './billing.ts';

/** A checkout cannot be paid this long after its end, so its seat can go even if Stripe is out of reach. */
const GRACE = 10 * MINUTE;

export async function ticketConsequence(scope: Scope, payment: PaymentRow): Promise<Consequence> {
  const { db, now } = scope;
  const id = payment.registrationId ?? '';
  const isIt = eq(registrations.id, id);
  const event = onlyRow(await selectEvents(db, null, eq(events.key, eventKeyOf(isIt))));
  const isItsPayment = eq(payments.id, payment.id);

  const hasRoom = sql`exists (select 1 from ${events} where ${events.key} = ${event.key}
    and ${events.seatsHeld} < ${events.capacity} and ${events.cancelledAt} is null and ${events.endsAt} > ${now} and ${events.price} > 0)`;
  const hasNoOther = sql`not exists (select 1 from ${registrations} as other
    where other.event_key = ${event.key} and other.email = ${registrations.email} and other.status != 'CANCELLED')`;
  const hasLapsed = eq(payments.status, 'LAPSED');
  const isLate = sql`exists (select 1 from ${payments} where ${isItsPayment} and ${hasLapsed})`;
  const isSeated = sql`exists (select 1 from ${registrations} where ${isIt} and ${registrations.status} = 'REGISTERED')`;
  const notifyIf = (onlyIf: SQL | undefined, kind: NotificationKind, text: string) =>
    notifyGuests(scope, event, and(isIt, onlyIf), { kind, text });

  return {
    revive: [
      db
        .update(registrations)
        .set({ status: 'REGISTERED' })
        .where(and(isIt, isNotNull(registrations.email), isLate, hasRoom, hasNoOther)),
      db
        .update(payments)
        .set({ status: 'DUE' })
        .where(and(isItsPayment, hasLapsed, isSeated)),
    ],
    paid: (isPaid) => [
      db.update(registrations).set({ isUnpaid: false }).where(and(isIt, isPaid)),
      ...notifyOfOutcome(scope, event, id, ['REGISTERED'], isPaid),
      ...notifyIf(
        not(isPaid),
        'TICKET_REFUNDED',
        `A payment for ${event.name} came too late, or twice, and is being refunded.`,
      ),
    ],
    takenBack(isTakenBack) {
      const isEnding = and(isIt, eq(registrations.status, 'REGISTERED'), isTakenBack);
      return [
        ...notifyIf(
          isEnding,
          'REGISTRATION_CANCELLED',
          `Your payment for ${event.name} has been refunded, so your ticket is cancelled.`,
        ),
        db.update(registrations).set({ status: 'CANCELLED' }).where(isEnding),
        ...fillSeats(scope, event),
      ];
    },
    refundSent: notifyGuests(scope, event, isIt, {
      kind: 'REFUND_SENT',
      text: `Your refund for ${event.name} has been sent.`,
      ...TO_GUESTS,
    }),
    undone: [
      guard(
        'not_checked_in',
        sql`(select ${registrations.status} from ${registrations} where ${isIt}) != 'CHECKED_IN'`,
        tooLateToReverse,
      ),
      db.update(registrations).set({ isUnpaid: true }).where(isIt),
      ...stopBilling(scope, and(isItsPayment, not(isSeated))),
      ...notifyIf(
        isSeated,
        'TICKET_UNPAID',
        `Your ticket for ${event.name} was marked as paid by mistake. Its seat is held for at least one more day.`,
      ),
    ],
  };
}

/** A condition on `registrations`: the seat was not paid for in time, and no checkout can still pay for it. */
function isUnpaidTooLong(scope: Scope): SQL {
  const couldStillBePaid = sql`exists (select 1 from ${charges}
    where payment_id = ${payments.id} and state in ('OPEN', 'CLOSING') and expires_at > ${after(scope.now, -GRACE)})`;
  return sql`${registrations.id} in (select ${payments.registrationId} from ${payments}
    where ${isOverdueTicket(scope)} and not ${couldStillBePaid})`;
}

export const freeUnpaidSeats = eventJob(
  (scope) =>
    sql`${events.key} in (select event_key from ${registrations} where ${isUnpaidTooLong(scope)})`,
  (scope, event) => {
    const overdue = isUnpaidTooLong(scope);
    return [
      ...notifyGuests(scope, event, overdue, {
        kind: 'REGISTRATION_CANCELLED',
        text: `Your seat at ${event.name} was not paid for in time, and has been let go.`,
        detail:
          'You can register again. If your payment is on its way, you will have a seat if there is one, and your money back if not.',
      }),
      scope.db
        .update(registrations)
        .set({ status: 'CANCELLED' })
        .where(and(eq(registrations.eventKey, event.key), overdue)),
      ...stopBilling(scope, isForTickets(event, overdue), 'LAPSED'),
      ...fillSeats(scope, event),
    ];
  },
);

/** The money for tickets is the guild's own from a day after their event. */
export const keepTicketMoney = keepWhatIsEarned(
  (now) => sql`${payments.registrationId} in (
    select ${registrations.id} from ${events} cross join ${registrations} on ${registrations.eventKey} = ${events.key}
    where ${events.unsettledTickets} > 0 and ${events.endsAt} < ${after(now, -DAY)})`,
);
