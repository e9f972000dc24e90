import { and, desc, eq, not, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { connections, profiles, quizAnswers, quizzes } from '../../../drizzle/companion.ts';
import { signedIn, takesTickets } from '../../accounts/viewer.ts';
import { eventNameFields } from '../../events/details/details.ts';
import { keyOf, nameIn, readEvent } from '../../events/viewed-event.ts';
import { parsedJson } from '../../platform/database/bulk.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { isHidden } from '../../platform/hidden.ts';
import { describe } from '../../platform/http/operation.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { attendeesOf, requireAttendance } from '../attendance.ts';
import { cardShape, profileColumns, toCard } from '../profiles/profile.ts';

const A_FEW = 5;

const SIDES_IN_COMMON = [1, 2, 3, 4]
  .map((axis) => `(substr(mine.type, ${axis}, 1) = substr(theirs.type, ${axis}, 1))`)
  .join(' + ');

export const recommendationShape = cardShape
  .extend({ sharedSkills: z.array(z.string()), reason: z.string() })
  .meta({ id: 'Recommendation' });

/**
 * Attendees whom the user has not met, by how much they share. Hidden skills and private profiles
 * are left out.
 */
export function selectRecommendations(db: Database, eventKey: SQL, userId: string | SQL) {
  const shared = sql`json_each(${profiles.skillKeys}) as skill where ${profiles.visibility} ->> 'skills'
    and skill.value in (select own.value from ${profiles} as me, json_each(me.skill_keys) as own where me.user_id = ${userId})`;
  const worksAlike = sql`exists (select 1 from ${quizAnswers} as theirs, ${quizAnswers} as mine, ${quizzes} as quiz
    where quiz.event_key = ${eventKey} and quiz.enabled and mine.event_key = quiz.event_key and mine.user_id = ${userId}
    and theirs.event_key = quiz.event_key and theirs.user_id = ${profiles.userId} and ${sql.raw(SIDES_IN_COMMON)} >= 3)`;
  const howMany = sql`(select count(*) from ${shared})`;
  const sharedSkills = parsedJson<string[]>(
    sql`(select json_group_array(${profiles.skills} ->> skill.key) from ${shared})`,
  );
  return db
    .select({ ...profileColumns, sharedSkills, worksAlike: sql`${worksAlike}`.mapWith(Boolean) })
    .from(profiles)
    .innerJoin(users, eq(users.id, profiles.userId))
    .where(
      and(
        sql`${profiles.userId} in ${attendeesOf(eventKey)} and ${profiles.userId} != ${userId}`,
        sql`${profiles.userId} not in (select ${connections.otherId} from ${connections} where ${connections.userId} = ${userId} and ${connections.eventKey} = ${eventKey})`,
        sql`${users.active} and ${profiles.chosePublic} is not false and ${howMany} + ${worksAlike} > 0`,
        not(isHidden('profileId', profiles.profileId)),
      ),
    )
    .orderBy(desc(sql`${howMany} + ${worksAlike}`), profiles.profileId)
    .limit(A_FEW);
}

const inWords = new Intl.ListFormat('en-GB');

export const toRecommendation = (
  row: Awaited<ReturnType<typeof selectRecommendations>>[number],
) => ({
  ...toCard(row),
  sharedSkills: row.sharedSkills,
  reason: [
    row.sharedSkills.length > 0 && `You both know ${inWords.format(row.sharedSkills)}.`,
    row.worksAlike && 'You work in similar ways.',
  ]
    .filter(Boolean)
    .join(' '),
});

export const recommendationRoutes = new Hono<Scoped>().get(
  '/interactions/recommendations',
  describe('A few people not yet met, by shared skills and by the quiz', {
    200: z.object({ recommendations: z.array(recommendationShape) }),
  }),
  takesTickets,
  signedIn,
  queryString(eventNameFields),
  async (c) => {
    const [{ db }, { viewer }] = [c.env, c.var];
    const name = nameIn(c.req.valid('query'));
    const [event, found] = await readEvent(
      c,
      name,
      selectRecommendations(db, keyOf(name), viewer.id),
    );
    requireAttendance(event);
    return c.json({ recommendations: found.map(toRecommendation) });
  },
);
