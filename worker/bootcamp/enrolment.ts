import { inArray, or } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { bootcampLinks, type Corrections } from '../../drizzle/bootcamp.ts';
import type { AuditChanges } from '../../drizzle/guild.ts';
import type { Rank } from '../../drizzle/vocabulary.ts';
import { isStaff, selectAccounts, toUser, type Account, type User } from '../accounts/user.ts';
import { changesBetween } from '../platform/audit.ts';
import { isInJsonList } from '../platform/database/bulk.ts';
import { preparedRead } from '../platform/database/prepared-read.ts';
import { conflict } from '../platform/errors.ts';
import { newId } from '../platform/ids.ts';
import { canonicalAddress } from '../platform/input/email-address.ts';
import type { Scope } from '../platform/scope.ts';
import { applyCorrections, type Kept, type Overwriting } from './corrections.ts';
import type { Student } from './student.ts';

export const ENROLMENT_OUTCOMES = ['CREATED', 'LINKED', 'UPDATED', 'UNCHANGED'] as const;

/** What to do about one student whom the webhook or a roster has sent. */
export interface Enrolment {
  outcome: (typeof ENROLMENT_OUTCOMES)[number];
  student: Student;
  userId: string;
  rank: Rank;
  /** What their account is called afterwards. */
  name: string;
  /** The account that is being linked or updated, as it was read. */
  holder?: User;
  /** Only for a student who is already enrolled. */
  update?: {
    /** Undefined if the stored value stays. */
    bootcampStudentId?: string;
    cohort?: string;
    kept: Kept[];
    corrections: Record<'asRead' | 'remaining', Corrections>;
  };
}

/** The accounts that hold these students' ids or addresses: all that `enrol` needs to know. */
export async function readMatchingAccounts(
  scope: Scope,
  students: Pick<Student, 'bootcampStudentId' | 'email'>[],
): Promise<Account[]> {
  const ids = JSON.stringify(students.map(({ bootcampStudentId }) => bootcampStudentId));
  const emails = JSON.stringify(students.map(({ email }) => email));
  return (await readHolders(scope, { ids, emails }))[0];
}

const readHolders = preparedRead(
  ['ids', 'emails'],
  (db, { ids, emails }: Record<'ids' | 'emails', string>) => {
    const linked = db
      .select({ id: bootcampLinks.userId })
      .from(bootcampLinks)
      .where(isInJsonList(bootcampLinks.bootcampStudentId, ids));
    return [
      selectAccounts(db).where(
        or(
          ...[users.email, users.bootcampEmail, users.mistypedEmail].map((column) =>
            isInJsonList(column, emails),
          ),
          inArray(users.id, linked),
        ),
      ),
    ];
  },
);

/** Decides how to enrol a student, or throws a refusal. `writeEnrolments` saves the decision. */
export function enrol(
  now: string,
  student: Student,
  matches: Account[],
  overwriting: Overwriting = 'new values',
): Enrolment {
  const { bootcampStudentId: id, email, name } = student;
  const known = matches.find(({ bootcamp }) => id && bootcamp?.bootcampStudentId === id);
  if (known) return update(student, known, overwriting);
  // If the stored student or the incoming one has no student id, the email address identifies them.
  const goesByAddress = ({ bootcamp }: Account) =>
    bootcamp !== null && !(id && bootcamp.bootcampStudentId);
  const holder =
    matches.find(({ user }) => user.email === email) ??
    matches.find((each) => each.user.bootcampEmail === email && goesByAddress(each));
  if (holder)
    return goesByAddress(holder) || (overwriting !== 'new values' && isOtherIdOf(holder, id))
      ? update(student, holder, overwriting)
      : adopt(student, toUser(holder));
  if (matches.some((each) => each.user.mistypedEmail === email && goesByAddress(each)))
    throw conflict(
      'EMAIL_CORRECTED',
      "An admin has corrected this student's address. Use the new one.",
    );
  return { outcome: 'CREATED', student, userId: newId(now), rank: 'F', name };
}

/** A roster may hold the id that an admin corrected, or the leading zeros that an import once dropped. */
const isOtherIdOf = ({ bootcamp }: Account, id: string | undefined) =>
  bootcamp !== null &&
  id !== undefined &&
  (id === bootcamp.corrections.bootcampStudentId ||
    id.replace(/^0+(?=\d+$)/, '') === bootcamp.bootcampStudentId);

/**
 * What an update replaces, for the preview and the audit log. The week changes routinely, so it is
 * left out.
 */
export function changesOf({ student, name, holder, update }: Enrolment): AuditChanges {
  const { bootcampTrack } = student;
  const { bootcampStudentId, cohort } = update ?? {};
  return changesBetween(
    {
      name: holder?.name,
      bootcampStudentId: holder?.bootcamp?.bootcampStudentId,
      bootcampTrack: holder?.bootcamp?.bootcampTrack,
      cohort: holder?.bootcamp?.cohort,
    },
    { name, bootcampStudentId, bootcampTrack, cohort },
  );
}

function update(student: Student, account: Account, overwriting: Overwriting): Enrolment {
  const holder = toUser(account);
  if (![canonicalAddress(holder.email), account.user.bootcampEmail].includes(student.email))
    throw conflict('EMAIL_MISMATCH', 'This student id is already linked to another email address.');
  const { bootcampStudentId = null, cohort = null, corrections = {} } = account.bootcamp ?? {};
  const { applied, kept, remaining } = applyCorrections(
    {
      ...student,
      name: account.user.hasOwnName || student.hasStandInName ? undefined : student.name,
    },
    { name: holder.name, bootcampStudentId, cohort },
    corrections,
    overwriting,
  );
  const after = { ...student, ...applied };
  const name = applied.name ?? holder.name;
  const isSame = (['bootcampStudentId', 'bootcampTrack', 'bootcampWeek', 'cohort'] as const).every(
    (field) => after[field] === undefined || after[field] === holder.bootcamp?.[field],
  );
  return {
    outcome: isSame && name === holder.name ? 'UNCHANGED' : 'UPDATED',
    student,
    userId: holder.id,
    rank: holder.rank,
    name,
    holder,
    update: {
      bootcampStudentId: applied.bootcampStudentId,
      cohort: applied.cohort,
      kept,
      corrections: { asRead: corrections, remaining },
    },
  };
}

function adopt(student: Student, holder: User): Enrolment {
  if (holder.bootcamp)
    throw conflict('EMAIL_TAKEN', 'This email address belongs to another student.');
  if (isStaff(holder))
    throw conflict('EMAIL_TAKEN', "This email address belongs to one of the guild's staff.");
  if (holder.company && holder.emailVerified)
    throw conflict('EMAIL_TAKEN', 'This email address belongs to a company account.');
  const name = holder.emailVerified ? holder.name : student.name;
  return { outcome: 'LINKED', student, userId: holder.id, rank: holder.rank, name, holder };
}
