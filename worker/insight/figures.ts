import { desc, eq, min, sql, type SQLWrapper } from 'drizzle-orm';
import * as z from 'zod';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import { questHistory, quests, xpLedger } from '../../drizzle/quests.ts';
import { QUEST_STATUSES, type QuestStatus } from '../../drizzle/vocabulary.ts';
import { cohortKey } from '../bootcamp/student.ts';
import { readTimeZone } from '../platform/guild-settings/branding.ts';
import type { Scope } from '../platform/scope.ts';
import { monthIn } from '../platform/time-zones.ts';

const MONTHS = 12;

const rateShape = z.array(
  z.object({ month: z.string(), count: z.int(), total: z.int(), rate: z.number() }),
);

export const figuresShape = z.object({
  timeInState: z
    .array(
      z.object({
        status: z.enum(QUEST_STATUSES),
        stays: z.int(),
        medianHours: z.number(),
        meanHours: z.number(),
      }),
    )
    .describe('Over stays that have ended'),
  firstPass: rateShape.describe('Quests that passed their first senior review, by its month'),
  revisions: rateShape.describe(
    "Quests whose client's first answer was a request for changes, by its month",
  ),
  cohorts: z
    .array(
      z.object({
        cohort: z.string().nullable(),
        month: z.string().describe('Of its first enrolment'),
        students: z.int(),
        tutorialsDone: z.int(),
        firstQuestDone: z.int(),
        graduated: z.int(),
      }),
    )
    .describe('Students by cohort, or where they have none by the month of their enrolment'),
});
export type Figures = z.infer<typeof figuresShape>;

/**
 * SQLite has no time zones. A time from the 2nd to the 27th is in the same month in every zone, so
 * SQL groups those. Times near a month's edge are returned singly, to be placed by the guild's
 * zone.
 */
const monthOrMoment = (at: SQLWrapper) =>
  sql<string>`iif(substr(${at}, 9, 2) between '02' and '27', substr(${at}, 1, 7) || '-15T00:00:00.000Z', ${at})`;

/** Over the quests posted in the last twelve calendar months, without tutorials. A split quest counts as its parts. */
export async function loadFigures(scope: Scope): Promise<Figures> {
  const { db, now } = scope;
  const today = new Date(now);
  const since = new Date(
    Date.UTC(today.getUTCFullYear(), today.getUTCMonth() - MONTHS + 1),
  ).toISOString();
  const history = sql`select entry.* from ${quests} cross join ${questHistory} as entry on entry.quest_id = ${quests.id} where ${quests.tutorial} is null and not ${quests.isSplit} and ${quests.createdAt} >= ${since}`;

  const stays = sql`select to_status as status, 24 * (julianday(lead(created_at) over (partition by quest_id order by version)) - julianday(created_at)) as hours
    from (${history}) where from_status is not to_status`;
  const ordered = sql`select status, hours, row_number() over (partition by status order by hours) as place, count(*) over (partition by status) as total from (${stays}) where hours is not null`;

  // A pass that was taken back does not count as a review.
  const stands = sql`(taken.step not in ('PASSED', 'SIGNED_OFF') or 'SUBMITTED' is not (select later.to_status from ${questHistory} as later
    where later.quest_id = taken.quest_id and later.version > taken.version and later.from_status != later.to_status order by later.version limit 1))`;

  /** Takes each quest's first step among `steps`, and counts how many of those are among `counted`. */
  const firstAmong = (steps: string[], counted: string[]) =>
    db
      .select({
        at: monthOrMoment(sql`created_at`),
        count: sql<number>`sum(step in ${counted})`,
        total: sql<number>`count(*)`,
      })
      .from(
        sql`(select step, created_at, min(version) from (${history}) as taken where step in ${steps} and ${stands} group by quest_id)`,
      )
      .groupBy(sql`1`)
      .orderBy(sql`1`);

  const enrolled = monthOrMoment(bootcampLinks.enrolledAt);
  const hasRealWork = sql`exists (select 1 from ${xpLedger} join ${quests} on ${eq(quests.id, xpLedger.questId)} where ${xpLedger.userId} = ${bootcampLinks.userId} and ${quests.tutorial} is null)`;

  const [timeZone, timeInState, firstPass, revisions, enrolments] = await Promise.all([
    readTimeZone(scope),
    db
      .select({
        status: sql<QuestStatus>`status`,
        stays: sql<number>`count(*)`,
        medianHours: sql<number>`round(avg(iif(place in ((total + 1) / 2, (total + 2) / 2), hours, null)), 1)`,
        meanHours: sql<number>`round(avg(hours), 1)`,
      })
      .from(sql`(${ordered})`)
      .groupBy(sql`1`),
    firstAmong(['PASSED', 'SIGNED_OFF', 'RETURNED'], ['PASSED', 'SIGNED_OFF']),
    firstAmong(
      ['ACCEPTED', 'AUTO_ACCEPTED', 'REVISION_REQUESTED', 'ESCALATED'],
      ['REVISION_REQUESTED', 'ESCALATED'],
    ),
    db
      .select({
        cohort: min(bootcampLinks.cohort),
        at: sql<string>`min(${enrolled})`,
        students: sql<number>`count(*)`,
        tutorialsDone: sql<number>`sum(${bootcampLinks.eligibleForRealQuests})`,
        firstQuestDone: sql<number>`sum(${hasRealWork})`,
        graduated: sql<number>`count(${bootcampLinks.graduatedAt})`,
      })
      .from(bootcampLinks)
      .groupBy(cohortKey, sql`iif(${bootcampLinks.cohort} is null, ${enrolled}, null)`)
      .orderBy(desc(min(bootcampLinks.enrolledAt))),
  ]);
  const withRates = (parts: typeof firstPass) =>
    Array.from(
      Map.groupBy(parts, ({ at }) => monthIn(timeZone, at)),
      ([month, ofMonth]) => {
        const [count, total] = [sumOf(ofMonth, 'count'), sumOf(ofMonth, 'total')];
        return { month, count, total, rate: Math.round((1000 * count) / total) / 1000 };
      },
    );
  const cohorts = Array.from(
    Map.groupBy(enrolments, (each) =>
      each.cohort === null ? monthIn(timeZone, each.at) : each,
    ).values(),
    (parts) => ({
      cohort: parts[0]?.cohort ?? null,
      month: monthIn(timeZone, parts[0]?.at ?? now),
      students: sumOf(parts, 'students'),
      tutorialsDone: sumOf(parts, 'tutorialsDone'),
      firstQuestDone: sumOf(parts, 'firstQuestDone'),
      graduated: sumOf(parts, 'graduated'),
    }),
  ).slice(0, MONTHS);
  return {
    timeInState: QUEST_STATUSES.flatMap((status) =>
      timeInState.filter((each) => each.status === status),
    ),
    firstPass: withRates(firstPass),
    revisions: withRates(revisions),
    cohorts,
  };
}

const sumOf = <Field extends string>(parts: Record<Field, number>[], field: Field): number =>
  parts.reduce((sum, part) => sum + part[field], 0);
