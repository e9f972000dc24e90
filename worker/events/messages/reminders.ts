import { and, between, eq, or, sql, type SQL } from 'drizzle-orm';
import { events } from '../../../drizzle/events.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { after, DAY } from '../../platform/time.ts';
import { eventJob } from '../event-jobs.ts';
import { isUpcoming } from '../listing.ts';
import { notifyGuests } from './notifications.ts';

const getsReminder = sql`${registrations.status} = 'REGISTERED' and ${registrations.isUnpaid} = 0`;

const isUnreminded = (startsAt: string): SQL =>
  sql`${getsReminder} and ${registrations.remindedFor} is not ${startsAt}`;

// An index cannot search for `is not`, so that would read every guest who has been reminded.
const hasUnreminded = or(
  ...[sql`is null`, sql`< ${events.startsAt}`, sql`> ${events.startsAt}`].map(
    (comparison) => sql`exists (select 1 from ${registrations} indexed by registrations_reminded
      where ${registrations.eventKey} = ${events.key} and ${getsReminder} and ${registrations.remindedFor} ${comparison})`,
  ),
);

/**
 * Reminds each guest once for each start time. The same batch marks them, so two runs cannot both
 * remind them.
 */
export const remindGuests = eventJob(
  ({ now }) => and(isUpcoming(now), between(events.startsAt, now, after(now, DAY)), hasUnreminded),
  (scope, event) => [
    ...notifyGuests(scope, event, isUnreminded(event.startsAt), {
      kind: 'EVENT_REMINDER',
      text: `Reminder: ${event.name} starts within a day.`,
      detail: 'If you can no longer come, cancel from your ticket so that someone else can.',
      withTicket: true,
    }),
    scope.db
      .update(registrations)
      .set({ remindedFor: event.startsAt })
      .where(and(eq(registrations.eventKey, event.key), isUnreminded(event.startsAt))),
  ],
  events.startsAt,
);
