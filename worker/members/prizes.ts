import { and, desc, eq, inArray, isNotNull, lte, not, or, sql } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { contests, teamMembers, teams } from '../../drizzle/contests.ts';
import { events } from '../../drizzle/events.ts';
import { PODIUM } from '../../drizzle/vocabulary.ts';
import { STAFF } from '../accounts/user.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { isHidden } from '../platform/hidden.ts';

export const prizeShape = z.object({
  place: z.int().nullable().describe('From 1 to 3'),
  prize: z.string().nullable().describe('As its organisers named it'),
  teams: z.int().describe('How many took part'),
  event: z.string(),
  month: z.string().describe('YYYY-MM'),
  isLedByStaff: z.boolean().describe('Anyone can host an event, and award its prizes'),
});

/** The prizes that a member has added to their card, while the contest's results are published. */
export const selectPrizes = (db: Database, userId: string) =>
  db
    .select({
      place: sql<number | null>`iif(${teams.place} <= ${PODIUM}, ${teams.place}, null)`,
      prize: teams.prize,
      teams: sql<number>`(select count(rival.name_key) from ${teams} as rival where rival.event_key = ${events.key})`,
      event: events.name,
      startsAt: events.startsAt,
      timeZone: events.timeZone,
      isLedByStaff: sql`${inArray(users.role, STAFF)}`.mapWith(Boolean),
    })
    .from(teamMembers)
    .innerJoin(teams, eq(teams.id, teamMembers.teamId))
    .innerJoin(contests, eq(contests.eventKey, teams.eventKey))
    .innerJoin(events, eq(events.key, teams.eventKey))
    .innerJoin(users, eq(users.id, events.leadId))
    .where(
      and(
        eq(teamMembers.cardOf, userId),
        eq(contests.enabled, true),
        eq(contests.isPublished, true),
        eq(events.published, true),
        not(isHidden('eventKey', events.key)),
        or(lte(teams.place, PODIUM), isNotNull(teams.prize)),
      ),
    )
    .orderBy(desc(events.startsAt))
    .limit(12);
