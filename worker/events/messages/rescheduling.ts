import { and, not } from 'drizzle-orm';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import type { EventDetails } from '../calendar.ts';
import { isConfirmed, isLive } from '../registrations/holders.ts';
import { whereIs } from '../venues/venue.ts';
import { whenAndWhere, notifyGuests, type GuestNotice } from './notifications.ts';

/** The event as its batch will leave it, for the mail that the same batch queues. */
export const asRevised = (
  { now }: Scope,
  event: EventDetails,
  changes: Partial<EventDetails>,
): EventDetails => ({
  ...event,
  ...changes,
  sequence: event.sequence + 1,
  updatedAt: now,
});

// The ticket always shows the current online link, so guests are told only if a link is added or
// removed.
const placeOf = ({ venues: [primary], onlineUrl }: EventDetails) =>
  `${primary ? whereIs(primary) : ''} ${String(Boolean(onlineUrl))}`;

/** Notifies guests of a new time or place. They are not notified of any other edit. */
export function notifyOfNewTimeOrPlace(
  scope: Scope,
  before: EventDetails,
  after: EventDetails,
): Statement[] {
  // The mail would carry the name and venue of an event that the staff have hidden.
  if (before.isHidden) return [];
  const changed = [
    (before.startsAt !== after.startsAt || before.endsAt !== after.endsAt) && 'time',
    placeOf(before) !== placeOf(after) && 'place',
  ].filter(Boolean);
  if (changed.length === 0 || [before, after].every(({ endsAt }) => endsAt <= scope.now)) return [];
  return notifyAllGuests(scope, after, {
    kind: 'EVENT_CHANGED',
    text: `${after.name} has a change of ${changed.join(' and ')}.`,
  });
}

/** Only confirmed guests get the calendar file, since to the others it would look like a confirmation. */
export const notifyAllGuests = (
  scope: Scope,
  event: EventDetails,
  news: GuestNotice,
): Statement[] => [
  ...notifyGuests(scope, event, isConfirmed, { ...news, withTicket: true }),
  ...notifyGuests(scope, event, and(isLive, not(isConfirmed)), {
    ...news,
    detail: whenAndWhere(event),
  }),
];
