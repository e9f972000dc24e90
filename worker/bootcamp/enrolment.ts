import { and, eq, exists, inArray, or } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import type { Rank } from '../../drizzle/vocabulary.ts';
import { invite } from '../accounts/links.ts';
import { named, newAccount } from '../accounts/new-account.ts';
import { voidTokens } from '../accounts/sessions.ts';
import { isStaff, selectAccounts, toUser, type Account } from '../accounts/user.ts';
import { notify } from '../notifications/notify.ts';
import { precondition, type Statement } from '../platform/batch.ts';
import type { Database } from '../platform/database.ts';
import { conflict } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import { hasCompletedTutorial } from '../quests/tutorials.ts';
import type { Student } from './student.ts';

export interface Enrolment {
  outcome: 'CREATED' | 'LINKED' | 'UPDATED';
  userId: string;
  rank: Rank;
  writes: Statement[];
}

/** The accounts that hold this student's id or address: all that `enrol` needs to know. */
export const selectClaimants = (db: Database, student: Student) =>
  selectAccounts(db).where(
    or(
      eq(users.email, student.email),
      inArray(
        users.id,
        db
          .select({ id: bootcampLinks.userId })
          .from(bootcampLinks)
          .where(eq(bootcampLinks.bootcampStudentId, student.bootcampStudentId)),
      ),
    ),
  );

/** Decides what this student's arrival changes, or refuses it. A race breaks a constraint. */
export function enrol(scope: Scope, student: Student, claimants: Account[]): Enrolment {
  const known = claimants.find(
    ({ bootcamp }) => bootcamp?.bootcampStudentId === student.bootcampStudentId,
  );
  if (known) return update(scope, student, known);
  const holder = claimants.find(({ user }) => user.email === student.email);
  return holder ? adopt(scope, student, holder) : create(scope, student);
}

function update({ db, now }: Scope, student: Student, account: Account): Enrolment {
  const { id, email, rank } = toUser(account);
  if (email !== student.email)
    throw conflict(
      'EMAIL_MISMATCH',
      'This bootcampStudentId is already linked to another email address.',
    );
  const { bootcampWeek, bootcampTrack } = student;
  const write = db
    .update(bootcampLinks)
    .set({ bootcampWeek, bootcampTrack, updatedAt: now })
    .where(eq(bootcampLinks.userId, id));
  return { outcome: 'UPDATED', userId: id, rank, writes: [write] };
}

function create(scope: Scope, student: Student): Enrolment {
  const { name, email } = student;
  const { id, write } = newAccount(scope, { name, email, role: 'ADVENTURER' });
  return {
    outcome: 'CREATED',
    userId: id,
    rank: 'F',
    writes: [write, link(scope, student, id), ...invite(scope, { id, name, email }).writes],
  };
}

function adopt(scope: Scope, student: Student, account: Account): Enrolment {
  const { db } = scope;
  const { id, role, emailVerified, rank } = toUser(account);
  if (account.bootcamp)
    throw conflict('EMAIL_TAKEN', 'This email address belongs to another student.');
  if (isStaff({ role }))
    throw conflict('EMAIL_TAKEN', "This email address belongs to one of the guild's staff.");
  if (role === 'COMPANY' && emailVerified)
    throw conflict('EMAIL_TAKEN', 'This email address belongs to a company account.');

  const isUser = eq(users.id, id);
  const unchanged = db
    .select()
    .from(users)
    .where(and(isUser, eq(users.role, role), eq(users.emailVerified, emailVerified)));
  const writes = [
    precondition(db, exists(unchanged)),
    db.update(users).set({ role: 'ADVENTURER', companyId: null }).where(isUser),
    link(scope, student, id),
  ];
  if (emailVerified) {
    writes.push(
      ...notify(scope, isUser, {
        kind: 'ENROLLED',
        text: 'Your bootcamp has enrolled you in the guild.',
        url: '/dashboard',
      }),
    );
  } else {
    // Anyone could have made this account, so nothing that they chose or hold may survive.
    writes.push(
      db
        .update(users)
        .set({ ...named(student.name), passwordHash: null })
        .where(isUser),
      ...voidTokens(scope, id),
      ...invite(scope, { ...student, id }).writes,
    );
  }
  return { outcome: 'LINKED', userId: id, rank, writes };
}

const link = ({ db, now }: Scope, student: Student, userId: string): Statement =>
  db.insert(bootcampLinks).values({
    userId,
    bootcampStudentId: student.bootcampStudentId,
    bootcampTrack: student.bootcampTrack,
    bootcampWeek: student.bootcampWeek ?? 1,
    // An intern may have done them already, and can do each only once.
    tutorialQuest1Complete: hasCompletedTutorial(userId, 1),
    tutorialQuest2Complete: hasCompletedTutorial(userId, 2),
    enrolledAt: now,
    createdAt: now,
    updatedAt: now,
  });
