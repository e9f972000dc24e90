import { and, eq, isNull, not, sql } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import { nameColumns } from '../accounts/new-account.ts';
import { inCohort } from '../accounts/people/student-fields.ts';
import { inviteAll } from '../accounts/sign-in/mailed-links.ts';
import { reclaimAccounts } from '../accounts/sign-in/reclaiming.ts';
import { announceEligible } from '../accounts/student-events.ts';
import { notify } from '../notifications/notify.ts';
import { auditPeople } from '../platform/audit.ts';
import type { Statement } from '../platform/database/commit.ts';
import { entriesOf, entry, insertEach, isAmong } from '../platform/database/bulk.ts';
import { guardUnchanged } from '../platform/database/guards.ts';
import type { Scope } from '../platform/scope.ts';
import { hasCompletedTutorial } from '../quests/tutorials/tutorials.ts';
import { changesOf, type Enrolment } from './enrolment.ts';

/**
 * Saves any number of enrolments in a few statements. The batch fails if an account changed after
 * it was read.
 */
export function writeEnrolments(
  scope: Scope,
  enrolments: Enrolment[],
  admin: { id: string } | null = null,
): Statement[] {
  const those = (outcome: Enrolment['outcome']) =>
    enrolments.filter((enrolment) => enrolment.outcome === outcome);
  const [created, linked, updated] = [those('CREATED'), those('LINKED'), those('UPDATED')];
  const unconfirmed = linked.filter(({ holder }) => !holder?.emailVerified);
  const steps: [Write, Enrolment[]][] = [
    [create, created],
    [adopt, linked],
    [reclaim, unconfirmed],
    [link, [...created, ...linked]],
    [(_, some) => [announceEligible(scope, idsOf(some))], linked],
    [invite, [...created, ...unconfirmed]],
    [welcome, linked.filter(({ holder }) => holder?.emailVerified)],
    [
      keepName,
      linked.filter(({ name, student }) => name !== student.name && !student.hasStandInName),
    ],
    [update, updated],
    [
      (_, some) => [
        auditPeople(
          scope,
          admin,
          'PERSON_CHANGED',
          some.map((each) => ({ id: each.userId, name: each.name, changes: changesOf(each) })),
        ),
      ],
      updated.filter((each) => Object.keys(changesOf(each)).length > 0),
    ],
    [rename, updated.filter(({ name, holder }) => name !== holder?.name)],
  ];
  return steps.flatMap(([write, some]) => (some.length > 0 ? write(scope, some) : []));
}

type Write = (scope: Scope, enrolments: Enrolment[]) => Statement[];

const idsOf = (enrolments: Enrolment[]) => enrolments.map(({ userId }) => userId);

const create: Write = ({ db, now }, enrolments) => [
  insertEach(
    db,
    users,
    enrolments.map(({ userId, student }) => ({
      id: userId,
      email: student.email,
      ...nameColumns(student.name),
    })),
    { role: 'ADVENTURER', createdAt: now },
  ),
];

const adopt: Write = ({ db }, enrolments) => {
  const asRead = entriesOf(
    enrolments.map(({ holder }) => ({
      id: holder?.id,
      email: holder?.email,
      role: holder?.role,
      confirmed: holder?.emailVerified,
    })),
  );
  const isSame = sql`${users.email} = ${entry('email')} and ${users.role} = ${entry('role')} and ${users.emailVerified} = ${entry('confirmed')}`;
  return [
    guardUnchanged(
      'same_accounts',
      sql`(select count(*) from ${asRead} cross join ${users} on ${users.id} = ${entry('id')} where ${isSame}) = ${enrolments.length}`,
    ),
    db
      .update(users)
      .set({ role: 'ADVENTURER', companyId: null })
      .where(isAmong(users.id, idsOf(enrolments))),
  ];
};

const reclaim: Write = (scope, enrolments) => [
  scope.db
    .update(users)
    .set({
      name: entry('name'),
      searchName: entry('searchName'),
      hasOwnName: false,
    })
    .from(
      entriesOf(
        enrolments.map(({ userId, student }) => ({ userId, ...nameColumns(student.name) })),
      ),
    )
    .where(eq(users.id, entry('userId'))),
  ...reclaimAccounts(scope, idsOf(enrolments)),
];

const link: Write = ({ db, now }, enrolments) => [
  insertEach(
    db,
    bootcampLinks,
    enrolments.map(
      ({ userId, student: { bootcampStudentId, bootcampTrack, bootcampWeek = 1, cohort } }) => ({
        userId,
        bootcampStudentId,
        bootcampTrack,
        bootcampWeek,
        ...inCohort(cohort),
      }),
    ),
    {
      // A former intern may have completed the tutorials already, and cannot repeat them.
      tutorialQuest1Complete: hasCompletedTutorial(entry('userId'), 1),
      tutorialQuest2Complete: hasCompletedTutorial(entry('userId'), 2),
      enrolledAt: now,
      createdAt: now,
      updatedAt: now,
    },
  ),
];

const invite: Write = (scope, enrolments) =>
  inviteAll(
    scope,
    enrolments.map(({ userId, student }) => ({ ...student, id: userId })),
  );

const welcome: Write = (scope, enrolments) =>
  notify(scope, isAmong(users.id, idsOf(enrolments)), {
    kind: 'ENROLLED',
    text: 'Your bootcamp has enrolled you in the guild.',
    url: '/dashboard',
  });

/** Someone who had an account before the bootcamp enrolled them keeps the name on that account. */
const keepName: Write = ({ db }, enrolments) => [
  db
    .update(users)
    .set({ hasOwnName: true })
    .where(isAmong(users.id, idsOf(enrolments))),
];

const rename: Write = ({ db }, enrolments) => [
  db
    .update(users)
    .set({ name: entry('name'), searchName: entry('searchName') })
    .from(entriesOf(enrolments.map(({ userId, name }) => ({ userId, ...nameColumns(name) }))))
    .where(and(eq(users.id, entry('userId')), not(users.hasOwnName), isNull(users.deletedAt))),
];

const update: Write = ({ db, now }, enrolments) => {
  const given = entriesOf(
    enrolments.map(({ userId, holder, student: { bootcampTrack, bootcampWeek }, update }) => ({
      userId,
      bootcampStudentId: update?.bootcampStudentId,
      bootcampTrack,
      bootcampWeek,
      ...inCohort(update?.cohort),
      corrections: update?.corrections.remaining,
      idAsRead: holder?.bootcamp?.bootcampStudentId,
      correctionsAsRead: Object.keys(update?.corrections.asRead ?? {}).length,
    })),
  );
  const isTheirs = eq(bootcampLinks.userId, entry('userId'));
  const givenOrKept = (field: 'bootcampStudentId' | 'bootcampWeek' | 'cohort' | 'cohortKey') =>
    sql`coalesce(${entry(field)}, ${bootcampLinks[field]})`;
  // Since the read, another request may have given the student an id, or an admin may have made a
  // correction.
  const isOvertaken = sql`coalesce(${bootcampLinks.bootcampStudentId}, '') != ${entry('idAsRead')}
    or (select count(*) from json_each(${bootcampLinks.corrections})) > ${entry('correctionsAsRead')}`;
  return [
    guardUnchanged(
      'same_students',
      sql`not exists (select 1 from ${given} cross join ${bootcampLinks} on ${isTheirs} where ${isOvertaken})`,
    ),
    db
      .update(bootcampLinks)
      .set({
        bootcampStudentId: givenOrKept('bootcampStudentId'),
        bootcampTrack: entry('bootcampTrack'),
        bootcampWeek: givenOrKept('bootcampWeek'),
        cohort: givenOrKept('cohort'),
        cohortKey: givenOrKept('cohortKey'),
        corrections: entry('corrections'),
        updatedAt: now,
      })
      .from(given)
      .where(isTheirs),
  ];
};
