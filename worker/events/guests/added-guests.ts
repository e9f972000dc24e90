import { eq, sql, type SQL } from 'drizzle-orm';
import { events } from '../../../drizzle/events.ts';
import type { User } from '../../accounts/user.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { conflict, issueAt } from '../../platform/errors.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope } from '../../platform/scope.ts';
import { HOUR } from '../../platform/time.ts';
import { pageOf, registrationFormOf } from '../event.ts';
import { notifyGuests } from '../messages/notifications.ts';
import { versionOf } from '../questions/question-sets.ts';
import { notBeforeTheLast } from '../registrations/registering.ts';
import type { ViewedEvent } from '../viewed-event.ts';

/** Goes before an organiser adds guests. Raises the capacity as far as needed to seat them. */
export const makeRoom = ({ db }: Scope, { key }: ViewedEvent, seats: number): Statement =>
  db
    .update(events)
    .set({ capacity: sql`max(${events.capacity}, ${events.seatsHeld} + ${seats})` })
    .where(eq(events.key, key));

/** The columns of a guest whom an organiser adds. They answer no question, and pay nothing. */
export const addedGuest = ({ now }: Scope, event: ViewedEvent) => ({
  eventKey: event.key,
  partner: false,
  questionsVersion: versionOf(registrationFormOf(event)),
  responses: {},
  status: 'REGISTERED' as const,
  createdAt: notBeforeTheLast(event, now),
});

export const notifyAddedGuests = (
  scope: Scope,
  event: ViewedEvent,
  sender: User,
  which: SQL,
  priority?: 'bulk',
): Statement[] =>
  notifyGuests(scope, event, which, {
    kind: 'REGISTRATION_REGISTERED',
    text: `The organisers of ${event.name} have given you a ticket.`,
    detail: 'If you do not mean to come, cancel it from its page.',
    withTicket: true,
    priority,
    senderId: sender.id,
    failurePath: `${pageOf(event)}/manage`,
  });

export const addressTaken = () =>
  conflict('ALREADY_REGISTERED', 'This address has already registered.', [
    issueAt('email', 'has already registered: find them in the list'),
  ]);

/** A rate limit, because anyone can become an organiser and each address that they type is mailed. */
export const spendOnAddresses = (scope: Scope, { id }: User): Promise<void> =>
  spend(scope, { of: 'addresses of guests', key: id, limit: 200, windowMs: HOUR });
