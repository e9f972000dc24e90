import { eq } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import type { User } from '../accounts/user.ts';
import type { Statement } from '../platform/database/commit.ts';
import { conflict } from '../platform/errors.ts';
import { canonicalAddress } from '../platform/input/email-address.ts';
import { mark, readMarked } from '../platform/rosters/marks.ts';
import type { Scope } from '../platform/scope.ts';
import type { Enrolment } from './enrolment.ts';
import type { Student } from './student.ts';

type Identity = Pick<Student, 'bootcampStudentId' | 'email'>;

const LIST = 'deleted students';

const keysOf = ({ email, bootcampStudentId }: Identity) =>
  bootcampStudentId ? [email, `id ${bootcampStudentId}`] : [email];

/**
 * For the batch that deletes an account. Marks the student's addresses, so that a roster does not
 * enrol the student again. The student id is marked only when students delete their own account,
 * because an admin may delete an account in order to give its id to someone else.
 */
export async function leaveBootcamp(
  scope: Scope,
  { id, email, bootcamp }: User,
  isOwn: boolean,
): Promise<Statement[]> {
  if (!bootcamp) return [];
  const earlier = await scope.db
    .select({ moved: users.bootcampEmail, mistyped: users.mistypedEmail })
    .from(users)
    .where(eq(users.id, id));
  return mark(scope, LIST, [
    ...keysOf({
      email: canonicalAddress(email),
      bootcampStudentId: isOwn ? bootcamp.bootcampStudentId : undefined,
    }),
    ...earlier.flatMap(({ moved, mistyped }) => [moved ?? [], mistyped ?? []].flat()),
  ]);
}

/** Returns a function that says whether an enrolment would bring back a deleted student. */
export async function readDeleted(scope: Scope, students: Identity[]) {
  const marked = await readMarked(scope, LIST, students.flatMap(keysOf));
  return ({ student, holder }: Enrolment): boolean =>
    !holder?.bootcamp && keysOf(student).some((key) => marked.has(key));
}

export const accountDeleted = () =>
  conflict(
    'ACCOUNT_DELETED',
    "This student's account was deleted, so they are not enrolled again.",
  );
