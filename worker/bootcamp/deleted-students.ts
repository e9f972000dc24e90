import { eq } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import type { User } from '../accounts/user.ts';
import type { Statement } from '../platform/database/batch.ts';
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
 * Goes with the deletion of an account, and marks each address that a roster may hold for it. An
 * admin may delete an account to give its student id to someone else, so then the id is not marked.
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

/** A test of whether an enrolment of one of these students would bring back a deleted one. */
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
