import { eq } from 'drizzle-orm';
import { eventMessages, eventRoles, events, questionSets } from '../../drizzle/events.ts';
import { registrations } from '../../drizzle/registrations.ts';
import type { User } from '../accounts/user.ts';
import { isHeldBy } from '../events/holders.ts';
import type { Database } from '../platform/database.ts';

const event = { eventID: events.slug, year: events.year, eventName: events.name };

/** The events' part of a person's export. */
export function eventSections(db: Database, viewer: User) {
  const { name, email, status, partner, companyName, responses, checkedInAt, createdAt } =
    registrations;
  return {
    eventsLed: db
      .select({ ...event, description: events.description })
      .from(events)
      .where(eq(events.leadId, viewer.id)),
    eventRoles: db
      .select({ ...event, role: eventRoles.role })
      .from(eventRoles)
      .innerJoin(events, eq(events.key, eventRoles.eventKey))
      .where(eq(eventRoles.userId, viewer.id)),
    registrations: db
      .select({
        ...event,
        name,
        email,
        status,
        partner,
        companyName,
        questions: questionSets.questions,
        responses,
        checkedInAt,
        createdAt,
      })
      .from(registrations)
      .innerJoin(events, eq(events.key, registrations.eventKey))
      .innerJoin(questionSets, eq(questionSets.version, registrations.questionsVersion))
      .where(isHeldBy(viewer)),
    eventMessages: db
      .select({
        subject: eventMessages.subject,
        body: eventMessages.body,
        createdAt: eventMessages.createdAt,
      })
      .from(eventMessages)
      .where(eq(eventMessages.authorId, viewer.id)),
  };
}
