import { and, eq, isNull, sql } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { connections, profiles, questProgress, quizAnswers } from '../../drizzle/companion.ts';
import { scores, teamEntries, teamMembers, teams, trades } from '../../drizzle/contests.ts';
import {
  eventMessages,
  eventRoles,
  events,
  givenRole,
  questionSets,
} from '../../drizzle/events.ts';
import { feedbackSubmissions } from '../../drizzle/feedback.ts';
import { registrations } from '../../drizzle/registrations.ts';
import type { User } from '../accounts/user.ts';
import { profileColumns } from '../companion/profiles/profile.ts';
import { isHeldBy } from '../events/registrations/holders.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { columnsOf, ownRowsOf } from './own-rows.ts';

const event = { eventID: events.slug, year: events.year, eventName: events.name };

/** Feedback belongs to someone only through the email address typed into it, so that address must be confirmed. */
export const isSignedBy = ({ email, emailVerified }: User) =>
  emailVerified ? eq(feedbackSubmissions.respondentEmail, email) : sql`false`;

/** The events' part of a person's export. */
export function eventSections(db: Database, viewer: User) {
  const own = ownRowsOf(db, viewer);
  return {
    eventsLed: db
      .select({ ...event, description: events.description })
      .from(events)
      .where(eq(events.leadId, viewer.id)),
    eventRoles: db
      .select({ ...event, role: givenRole })
      .from(eventRoles)
      .innerJoin(events, eq(events.key, eventRoles.eventKey))
      .where(eq(eventRoles.userId, viewer.id)),
    registrations: db
      .select({
        ...event,
        ...columnsOf(registrations, 'name', 'email', 'status', 'partner', 'companyName'),
        questions: questionSets.questions,
        ...columnsOf(registrations, 'responses', 'checkedInAt', 'createdAt'),
      })
      .from(registrations)
      .innerJoin(events, eq(events.key, registrations.eventKey))
      .innerJoin(questionSets, eq(questionSets.version, registrations.questionsVersion))
      .where(isHeldBy(viewer)),
    eventProfile: db
      .select({
        ...columnsOf(profiles, 'name', 'headline', 'major', 'year', 'skills', 'links'),
        visibility: profiles.visibility,
        onWall: profiles.onWall,
        avatar: sql<string | null>`'/api/images/' || ${profiles.avatarKey}`,
      })
      .from(profiles)
      .where(eq(profiles.userId, viewer.id)),
    connections: db
      .select({
        ...event,
        with: profileColumns.name,
        ...columnsOf(connections, 'note', 'createdAt'),
      })
      .from(connections)
      .innerJoin(events, eq(events.key, connections.eventKey))
      .innerJoin(profiles, eq(profiles.userId, connections.otherId))
      .innerJoin(users, eq(users.id, connections.otherId))
      .where(eq(connections.userId, viewer.id)),
    eventQuests: db
      .select({
        ...event,
        ...columnsOf(questProgress, 'questId', 'progress', 'target', 'items', 'completedAt'),
      })
      .from(questProgress)
      .innerJoin(events, eq(events.key, questProgress.eventKey))
      .where(eq(questProgress.userId, viewer.id)),
    feedback: db
      .select({
        ...event,
        name: feedbackSubmissions.respondentName,
        questions: questionSets.questions,
        responses: feedbackSubmissions.responses,
        createdAt: feedbackSubmissions.createdAt,
      })
      .from(feedbackSubmissions)
      .innerJoin(events, eq(events.key, feedbackSubmissions.eventKey))
      .innerJoin(questionSets, eq(questionSets.version, feedbackSubmissions.questionsVersion))
      .where(isSignedBy(viewer)),
    teams: db
      .select({
        ...event,
        ...columnsOf(teams, 'name', 'pitch', 'links'),
        hasLeft: isNull(teamMembers.teamId).mapWith(Boolean),
      })
      .from(registrations)
      .innerJoin(events, eq(events.key, registrations.eventKey))
      .innerJoin(teamEntries, eq(teamEntries.registrationId, registrations.id))
      .innerJoin(teams, eq(teams.id, teamEntries.teamId))
      .leftJoin(
        teamMembers,
        and(eq(teamMembers.registrationId, registrations.id), eq(teamMembers.teamId, teams.id)),
      )
      .where(isHeldBy(viewer)),
    trades: db
      .select({
        ...event,
        team: teams.name,
        ...columnsOf(trades, 'shares', 'cost', 'comment', 'createdAt'),
      })
      .from(registrations)
      .innerJoin(events, eq(events.key, registrations.eventKey))
      .innerJoin(trades, eq(trades.registrationId, registrations.id))
      .innerJoin(teams, eq(teams.id, trades.teamId))
      .where(isHeldBy(viewer)),
    scoresGiven: db
      .select({
        ...event,
        team: teams.name,
        round: scores.round,
        scores: scores.marks,
        comment: scores.comment,
      })
      .from(scores)
      .innerJoin(events, eq(events.key, scores.eventKey))
      .innerJoin(teams, eq(teams.id, scores.teamId))
      .where(eq(scores.judgeId, viewer.id)),
    quizzes: db
      .select({ ...event, responses: quizAnswers.responses, type: quizAnswers.type })
      .from(quizAnswers)
      .innerJoin(events, eq(events.key, quizAnswers.eventKey))
      .where(eq(quizAnswers.userId, viewer.id)),
    eventMessages: own(eventMessages, 'authorId', ['subject', 'body', 'createdAt']),
  };
}
