import { and, not, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { events } from '../../../drizzle/events.ts';
import { registrationCounts, registrations } from '../../../drizzle/registrations.ts';
import type { RegistrationStatus } from '../../../drizzle/vocabulary.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import type { EventDetails } from '../calendar.ts';
import { notifyGuests } from '../messages/notifications.ts';
import { billSeats } from '../prices/billing.ts';

// Every batch that frees a seat ends with `fillSeats`. So a free seat means that nobody waits,
// and a newcomer who finds one takes it from no one.

const freeSeats = (eventKey: string): SQL =>
  sql`(select ${events.capacity} - ${events.seatsHeld} from ${events} where ${events.key} = ${eventKey})`;

/** The status of someone who asks for a seat, decided inside the batch. */
export const seatOrWaitlist = (eventKey: string): SQL =>
  sql`iif(${freeSeats(eventKey)} > 0, 'REGISTERED', 'WAITLISTED')`;

/** Gives each free seat to whoever has waited longest, and tells them. */
export function fillSeats(scope: Scope, event: EventDetails): Statement[] {
  if (event.cancelledAt || event.endsAt <= scope.now) return [];
  const isNext = sql`${registrations.number} in (
    select waiting.number from ${registrations} as waiting
    where waiting.event_key = ${event.key} and waiting.status = 'WAITLISTED'
    order by waiting.number limit coalesce(${freeSeats(event.key)}, 0))`;
  return [
    ...notifyGuests(scope, event, and(isNext, not(registrations.isUnpaid)), {
      kind: 'WAITLIST_PROMOTED',
      text: `A seat has come free at ${event.name}, and it is yours.`,
      detail: 'If you can no longer come, cancel from your ticket so that the next person gets it.',
      withTicket: true,
    }),
    scope.db.update(registrations).set({ status: 'REGISTERED' }).where(isNext),
    ...billSeats(scope, event, 'promoted'),
  ];
}

/** How many of an event's registrations have a status. */
export const countWith = (eventKey: string | SQLWrapper, status: RegistrationStatus): SQL =>
  sql`(select ${registrationCounts.count} from ${registrationCounts}
    where ${registrationCounts.eventKey} = ${eventKey} and ${registrationCounts.status} = ${status})`;

const inLine = sql`${registrations} as other where other.event_key = ${registrations.eventKey} and other.status = 'WAITLISTED'`;

/**
 * A column for a query on `registrations`: 1 for the first in line, and null off the waitlist.
 * A newcomer is the last in line, and needs nobody counted.
 */
export const waitlistPosition = sql<number | null>`case
  when ${registrations.status} != 'WAITLISTED' then null
  when exists (select 1 from ${inLine} and other.number > ${registrations.number})
    then (select count(*) from ${inLine} and other.number <= ${registrations.number})
  else ${countWith(registrations.eventKey, 'WAITLISTED')} end`;
