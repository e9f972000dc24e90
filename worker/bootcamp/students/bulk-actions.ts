import { and, eq, isNotNull, isNull, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { linkTokens, users } from '../../../drizzle/accounts.ts';
import { bootcampLinks } from '../../../drizzle/bootcamp.ts';
import { inviteAll } from '../../accounts/sign-in/mailed-links.ts';
import { setGraduated } from '../../accounts/student-events.ts';
import type { User } from '../../accounts/user.ts';
import { allow, refusesApiKeys } from '../../accounts/viewer.ts';
import { notify } from '../../notifications/notify.ts';
import { auditPeople } from '../../platform/audit.ts';
import { isAmong } from '../../platform/database/bulk.ts';
import { commit, retryOnRace, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { conflict } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { identifier, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { HOUR } from '../../platform/time.ts';
import { MOST_STUDENTS } from './listing.ts';

export const LONGEST_STUDENT_MESSAGE = 2000;

const chosen = z.object({
  ids: z.array(identifier).min(1, 'must hold at least one student').max(MOST_STUDENTS),
});

const answers = {
  200: messageAnswer.extend({ count: z.int().describe('Of the students whom it applied to') }),
};

/** What an admin does to several students at once. Each action skips the students it does not apply to. */
export const studentBulkRoutes = new Hono<Scoped>()
  .post(
    '/admin/students/invite',
    describe(
      'Send a new invitation to those of these students who have not yet signed in',
      answers,
    ),
    allow('ADMIN'),
    refusesApiKeys,
    jsonBody(chosen),
    async (c) =>
      c.json(await retryOnRace(() => resend(c.env, c.var.viewer, c.req.valid('json').ids))),
  )
  .post(
    '/admin/students/graduate',
    describe('Mark these students as graduated, or undo that', answers),
    allow('ADMIN'),
    jsonBody(chosen.extend({ graduated: z.boolean().default(true) })),
    async (c) =>
      c.json(await retryOnRace(() => graduate(c.env, c.var.viewer, c.req.valid('json')))),
  )
  .post(
    '/admin/students/message',
    describe("Write to these students, in each one's inbox and by mail", answers),
    allow('ADMIN'),
    jsonBody(chosen.extend({ body: text(LONGEST_STUDENT_MESSAGE) })),
    async (c) => {
      const { ids, body } = c.req.valid('json');
      return c.json(await write(c.env, c.var.viewer, ids, body));
    },
  );

async function resend(scope: Scope, admin: User, ids: string[]) {
  const { db } = scope;
  const isWaiting = and(eq(users.active, true), eq(users.emailVerified, false));
  const students = await selectChosen(db, ids, isWaiting);
  if (students.length === 0)
    throw conflict('NOBODY_WAITS', 'Each of them has already signed in, or is deactivated.');
  await commit(scope, [
    guardSameStudents(db, students, isWaiting),
    db
      .delete(linkTokens)
      .where(and(isAmong(linkTokens.userId, idsOf(students)), eq(linkTokens.purpose, 'PASSWORD'))),
    ...inviteAll(scope, students),
    auditPeople(scope, admin, 'INVITATION_RESENT', students),
  ]);
  return outcome(
    ids,
    students,
    'A new invitation is on its way to',
    'already signed in, or deactivated',
  );
}

async function graduate(
  scope: Scope,
  admin: User,
  { ids, graduated }: { ids: string[]; graduated: boolean },
) {
  const { db } = scope;
  const isToChange = (graduated ? isNull : isNotNull)(bootcampLinks.graduatedAt);
  const [done, whyNot] = graduated
    ? ['You have graduated', 'graduated already']
    : ['You have undone the graduation of', 'not graduated'];
  const students = await selectChosen(db, ids, isToChange);
  if (students.length === 0) throw conflict('NO_CHANGE', `Each of them has ${whyNot}.`);
  const changes = { graduated: { from: !graduated, to: graduated } };
  await commit(scope, [
    guardSameStudents(db, students, isToChange),
    ...setGraduated(scope, idsOf(students), graduated),
    auditPeople(
      scope,
      admin,
      'PERSON_CHANGED',
      students.map((student) => ({ ...student, changes })),
    ),
  ]);
  return outcome(ids, students, done, whyNot);
}

async function write(scope: Scope, admin: User, ids: string[], body: string) {
  const { db, now } = scope;
  // Mail goes only to an address that its owner has confirmed.
  const students = await selectChosen(
    db,
    ids,
    and(eq(users.active, true), eq(users.emailVerified, true)),
  );
  if (students.length === 0)
    throw conflict(
      'NOBODY_READS',
      'None of them can sign in yet. Send them their invitations again.',
    );
  await spend(scope, { of: 'messages to students', key: admin.id, limit: 60, windowMs: HOUR });
  await commit(
    scope,
    notify(scope, isAmong(users.id, idsOf(students)), {
      kind: 'STAFF_MESSAGE',
      text: `${admin.name} wrote to you.`,
      words: body,
      url: '/notifications',
      // Unique, so that the next message is not merged into this mail.
      about: newId(now),
    }),
  );
  return outcome(ids, students, 'Your message is sent to', 'not signed in yet, or deactivated');
}

const selectChosen = (db: Database, ids: string[], where: SQL | undefined) =>
  db
    .select({ id: users.id, name: users.name, email: users.email })
    .from(users)
    .innerJoin(bootcampLinks, eq(bootcampLinks.userId, users.id))
    .where(and(isAmong(users.id, ids), where));

type Chosen = Awaited<ReturnType<typeof selectChosen>>;

const idsOf = (students: Chosen) => students.map(({ id }) => id);

function guardSameStudents(db: Database, students: Chosen, where: SQL | undefined): Statement {
  const addresses = students.map(({ email }) => email);
  const still = selectChosen(db, idsOf(students), and(where, isAmong(users.email, addresses)));
  return guardUnchanged('same_students', sql`(select count(*) from ${still}) = ${students.length}`);
}

function outcome(ids: string[], { length: count }: Chosen, done: string, whyNot: string) {
  const others = new Set(ids).size - count;
  const rest = others > 0 ? ` ${others} ${others === 1 ? 'was' : 'were'} left out: ${whyNot}.` : '';
  return { count, message: `${done} ${count} ${count === 1 ? 'student' : 'students'}.${rest}` };
}
