import { and, eq, gt, inArray, isNull, ne, sql } from 'drizzle-orm';
import { judges, scores, teamEntries, teamMembers, trades } from '../../drizzle/contests.ts';
import { eventRoles, events } from '../../drizzle/events.ts';
import { feedbackSubmissions } from '../../drizzle/feedback.ts';
import { freshTicket, registrations } from '../../drizzle/registrations.ts';
import { nameColumns } from '../accounts/new-account.ts';
import type { User } from '../accounts/user.ts';
import { retireStandIns } from '../events/guests/erasing.ts';
import { involves } from '../events/listing.ts';
import { endTickets } from '../events/prices/billing.ts';
import { isHeldBy, isLive } from '../events/registrations/holders.ts';
import { fillSeats } from '../events/registrations/waitlist.ts';
import { selectEvents } from '../events/viewed-event.ts';
import type { Statement } from '../platform/database/commit.ts';
import { isAmong } from '../platform/database/bulk.ts';
import { guardUnchanged } from '../platform/database/guards.ts';
import { conflict } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import { isSignedBy } from './event-data.ts';

/** Gives up someone's places at events to come, and takes their name off every registration and feedback form. */
export async function eraseFromEvents(
  scope: Scope,
  person: User,
  newName: string,
  isOwn: boolean,
): Promise<Statement[]> {
  const { db, now } = scope;
  const isAhead = and(involves(person), gt(events.endsAt, now), isNull(events.cancelledAt));
  const ahead = await selectEvents(db, null, isAhead);
  const led = ahead.find(({ leadId }) => leadId === person.id);
  if (led)
    throw conflict(
      'EVENT_LEAD',
      `${isOwn ? 'You lead' : `${person.name} leads`} ${led.name}, which is still to come. Hand over the lead, or delete the event, first.`,
    );

  const keys = ahead.map(({ key }) => key);
  const wasRead = and(isAmong(events.key, keys), ne(events.leadId, person.id));
  const held = sql`(select ${registrations.id} from ${registrations} where ${isHeldBy(person)})`;
  return [
    // If they became a lead or registered after the read, that event would be missed.
    guardUnchanged(
      'same_events_ahead',
      sql`not exists (select 1 from ${events} where ${isAhead} and not ${wasRead})`,
    ),
    ...ahead.flatMap((event) => endTickets(scope, event, isHeldBy(person), { isRefunded: false })),
    db
      .update(registrations)
      .set({ status: 'CANCELLED', checkedInAt: null })
      .where(and(isHeldBy(person), isLive, isAmong(registrations.eventKey, keys))),
    ...retireStandIns(db, isHeldBy(person), newName),
    db.update(trades).set({ comment: null }).where(inArray(trades.registrationId, held)),
    db.update(scores).set({ comment: null }).where(eq(scores.judgeId, person.id)),
    db.update(teamMembers).set({ cardOf: null }).where(eq(teamMembers.cardOf, person.id)),
    db.delete(teamEntries).where(inArray(teamEntries.registrationId, held)),
    db.delete(judges).where(eq(judges.userId, person.id)),
    db
      .update(registrations)
      .set({
        ...nameColumns(newName),
        standInId: null,
        email: null,
        userId: null,
        companyName: null,
        responses: {},
        ticket: freshTicket,
      })
      .where(isHeldBy(person)),
    db
      .update(feedbackSubmissions)
      .set({ respondentName: null, respondentEmail: null })
      .where(isSignedBy(person)),
    db.delete(eventRoles).where(eq(eventRoles.userId, person.id)),
    ...ahead.flatMap((event) => fillSeats(scope, event)),
  ];
}
