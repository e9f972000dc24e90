import { and, between, eq, sql, type SQL } from 'drizzle-orm';
import { events } from '../../../drizzle/events.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { commit } from '../../platform/database/batch.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY } from '../../platform/time.ts';
import { isUpcoming } from '../listing.ts';
import { selectEvents } from '../viewed-event.ts';
import { notifyGuests } from './notifications.ts';

const EVENTS_A_RUN = 10;

const isUnreminded = (startsAt: string | typeof events.startsAt): SQL =>
  sql`${registrations.status} = 'REGISTERED' and not ${registrations.isUnpaid} and ${registrations.remindedFor} is not ${startsAt}`;

/**
 * Reminds each guest once for each start time. The same batch marks them, so two runs cannot both
 * remind them.
 */
export async function remindGuests(scope: Scope): Promise<void> {
  const { db, now } = scope;
  const hasUnreminded = sql`exists (select 1 from ${registrations} where ${registrations.eventKey} = ${events.key} and ${isUnreminded(events.startsAt)})`;
  const due = await selectEvents(
    db,
    null,
    and(isUpcoming(now), between(events.startsAt, now, after(now, DAY)), hasUnreminded),
  )
    .orderBy(events.startsAt)
    .limit(EVENTS_A_RUN);
  for (const event of due) {
    await commit(scope, [
      ...notifyGuests(scope, event, isUnreminded(event.startsAt), {
        kind: 'EVENT_REMINDER',
        text: `Reminder: ${event.name} starts within a day.`,
        detail: 'If you can no longer come, cancel from your ticket so that someone else can.',
        withTicket: true,
      }),
      db
        .update(registrations)
        .set({ remindedFor: event.startsAt })
        .where(and(eq(registrations.eventKey, event.key), isUnreminded(event.startsAt))),
    ]);
  }
}
