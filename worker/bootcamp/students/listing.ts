import { and, desc, eq, gt, min, or, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { bootcampLinks } from '../../../drizzle/bootcamp.ts';
import { cohortName } from '../../accounts/people/student-fields.ts';
import { rankOf } from '../../accounts/ranks.ts';
import { STAFF, userShape } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { readTimeZone } from '../../platform/guild-settings/branding.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQueryUpTo, toPage } from '../../platform/http/paging.ts';
import { blankable, choice, instant } from '../../platform/input/fields.ts';
import { isInAddress, isInName, searchField } from '../../platform/input/search.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import {
  CSV,
  csvDownload,
  inChunks,
  SHORT_ROWS_A_READ,
  type Cells,
} from '../../platform/sheets/csv-out.ts';
import { withOffsetIn } from '../../platform/time-zones.ts';
import { questShape } from '../../quests/core/viewing/quest.ts';
import { cohortKey, isInCohort } from '../student.ts';
import { CONCERNS, progressAt, STUDENT_STATES, type StudentState } from './progress.ts';

/** More than other lists, so that one page holds a whole cohort. */
export const MOST_STUDENTS = 500;

const studentShape = userShape
  .pick({ id: true, name: true, email: true, rank: true, xp: true, active: true })
  .extend({
    bootcampStudentId: z.string().describe('Empty until the bootcamp has given one'),
    bootcampTrack: z.string(),
    bootcampWeek: z.int(),
    cohort: z.string().nullable(),
    state: z.enum(STUDENT_STATES),
    concern: z.enum(CONCERNS).nullable().describe('Why they may need attention'),
    currentWork: z.array(questShape.pick({ id: true, title: true, status: true })),
    lastActivityAt: instant.nullable().describe('Their latest sign-in, step on a quest or message'),
  })
  .meta({ id: 'Student' });

export type ListedStudent = z.infer<typeof studentShape>;

const filters = z.object({
  cohort: blankable(cohortName),
  state: blankable(choice(STUDENT_STATES)),
  q: searchField.describe('Part of a name, an address or a student id'),
  order: blankable(choice(['name', 'attention'])).describe(
    '`attention` puts those with a concern first',
  ),
});

export const studentListRoutes = new Hono<Scoped>()
  .get(
    '/admin/students',
    describe('List students by name, with how each is getting on', {
      200: z.object({ students: z.array(studentShape), nextCursor: nextCursorShape }),
    }),
    allow(...STAFF),
    queryString(pageQueryUpTo(MOST_STUDENTS).extend(filters.shape)),
    async (c) => {
      const query = c.req.valid('query');
      const found = await selectStudents(c.env, query, query.cursor).limit(query.limit + 1);
      const { rows, nextCursor } = toPage(found, query, ({ place }) => place);
      return c.json({ students: rows.map(toStudent), nextCursor });
    },
  )
  .get(
    '/admin/students.csv',
    describe('The same list, whole, as a spreadsheet', { 200: CSV }),
    allow(...STAFF),
    queryString(filters),
    async (c) => {
      const timeZone = await readTimeZone(c.env);
      return csvDownload(
        c,
        'students',
        [Object.keys(COLUMNS)],
        inChunks<Row>(
          (limit, last) => selectStudents(c.env, c.req.valid('query'), last?.place).limit(limit),
          (row) => Object.values(COLUMNS).map((cellOf) => cellOf(toStudent(row), timeZone)),
          SHORT_ROWS_A_READ,
        ),
      );
    },
  )
  .get(
    '/admin/cohorts',
    describe('List the cohorts, newest first, with how many students are in each state', {
      200: z.object({
        cohorts: z.array(
          z.object({
            name: z.string().nullable().describe('Null for the students who are in none'),
            counts: z.record(z.enum(STUDENT_STATES), z.int()),
          }),
        ),
      }),
    }),
    allow(...STAFF),
    async (c) => c.json({ cohorts: await loadCohorts(c.env) }),
  );

/** The first six columns match a roster's, so the file can be edited and imported again. */
const COLUMNS: Record<string, (student: ListedStudent, timeZone: string) => Cells[number]> = {
  'Student ID': (student) => student.bootcampStudentId,
  Name: (student) => student.name,
  Email: (student) => student.email,
  Track: (student) => student.bootcampTrack,
  Week: (student) => student.bootcampWeek,
  Cohort: (student) => student.cohort,
  State: (student) => student.state,
  Concern: (student) => student.concern,
  Rank: (student) => student.rank,
  XP: (student) => student.xp,
  'Current work': (student) => student.currentWork.map(({ title }) => title).join('; '),
  'Last activity': ({ lastActivityAt }, timeZone) =>
    lastActivityAt && withOffsetIn(timeZone, lastActivityAt),
};

function selectStudents(
  { db, now }: Scope,
  { cohort, state, q, order }: z.infer<typeof filters>,
  cursor = '',
) {
  const progress = progressAt(now);
  const urgency = order === 'attention' ? sql`coalesce(${progress.concern}, 9)` : sql`''`;
  // The tab sorts before any letter or space, so "Ann" comes before "Ann Lee".
  const place = sql<string>`${urgency} || ${users.searchName} || char(9) || ${users.id}`;
  return db
    .select({ place, user: users, link: bootcampLinks, ...progress })
    .from(bootcampLinks)
    .innerJoin(users, eq(users.id, bootcampLinks.userId))
    .where(
      and(
        cohort ? isInCohort(cohort) : undefined,
        state && eq(progress.state, state),
        q
          ? or(
              isInName(users.searchName, q),
              isInAddress(users.email, q),
              eq(bootcampLinks.bootcampStudentId, q),
            )
          : undefined,
        cursor ? gt(place, cursor) : undefined,
      ),
    )
    .orderBy(sql`1`);
}

type Row = Awaited<ReturnType<typeof selectStudents>>[number];

const toStudent = ({ user, link, state, concern, work, lastActiveAt }: Row): ListedStudent => ({
  id: user.id,
  name: user.name,
  email: user.email,
  rank: rankOf(user.xp, user.grantedRank),
  xp: user.xp,
  active: user.active,
  bootcampStudentId: link.bootcampStudentId ?? '',
  bootcampTrack: link.bootcampTrack,
  bootcampWeek: link.bootcampWeek,
  cohort: link.cohort,
  state,
  concern: CONCERNS[concern ?? -1] ?? null,
  currentWork: work,
  lastActivityAt: lastActiveAt,
});

async function loadCohorts({ db, now }: Scope) {
  const found = await db
    .select({
      name: sql<string | null>`min(${bootcampLinks.cohort})`,
      states: sql<string>`group_concat(${progressAt(now).state})`,
    })
    .from(bootcampLinks)
    .innerJoin(users, eq(users.id, bootcampLinks.userId))
    .groupBy(cohortKey)
    .orderBy(desc(min(bootcampLinks.enrolledAt)));
  return found.map(({ name, states }) => {
    const byState = Object.groupBy(states.split(','), (state) => state);
    const counts = STUDENT_STATES.map((state) => [state, byState[state]?.length ?? 0]);
    return { name, counts: Object.fromEntries(counts) as Record<StudentState, number> };
  });
}
