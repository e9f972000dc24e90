import { isDeepStrictEqual } from 'node:util';
import { invalidField, Refusal } from '../../platform/errors.ts';
import type { RowNote } from '../../platform/rosters/upload.ts';
import type { Scope } from '../../platform/scope.ts';
import { accountDeleted, readDeleted } from '../deleted-students.ts';
import { enrol, readMatchingAccounts, type Enrolment } from '../enrolment.ts';
import type { Listed } from './rows.ts';

export type Accepted = Enrolment & { row: number };

/** What the admin allows this import to undo. */
interface Choices {
  overwriteCorrections: boolean;
  enrolDeleted: boolean;
}

/** Decides what to do with each row, given the stored students and the `earlier` rows of the same file. */
export async function decide(
  scope: Scope,
  listed: Listed[],
  earlier: Accepted[],
  { overwriteCorrections, enrolDeleted }: Choices,
) {
  const students = listed.map(({ student }) => student);
  const [matches, bringsBack] = await Promise.all([
    readMatchingAccounts(scope, students),
    readDeleted(scope, students),
  ]);
  const overwriting = overwriteCorrections ? 'anything' : 'nothing';
  const byId = new Map(earlier.map((each) => [each.student.bootcampStudentId, each]));
  const byEmail = new Map(earlier.map((each) => [each.student.email, each]));
  const accepted: Accepted[] = [];
  const refused: RowNote[] = [];
  const leftOut: RowNote[] = [];
  const deleted: { row: number; name: string; email: string }[] = [];

  for (const { row, student, lacksId } of listed) {
    const sameId = student.bootcampStudentId ? byId.get(student.bootcampStudentId) : undefined;
    const first = sameId ?? byEmail.get(student.email);
    if (first && isDeepStrictEqual(first.student, student)) {
      leftOut.push({ row, message: `It repeats row ${first.row}.` });
      continue;
    }
    if (first) {
      refused.push({
        row,
        message: `${sameId ? 'Student ID' : 'Email'} is the same as in row ${first.row}, with other details.`,
      });
      continue;
    }
    try {
      const enrolment = { ...enrol(scope.now, student, matches, overwriting), row };
      if (lacksId && !enrolment.holder?.bootcamp) throw invalidField('Student ID', 'is required');
      if (bringsBack(enrolment)) {
        deleted.push({ row, name: student.name, email: student.email });
        if (!enrolDeleted) throw accountDeleted();
      }
      accepted.push(enrolment);
      byId.set(student.bootcampStudentId, enrolment);
      byEmail.set(student.email, enrolment);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refused.push({ row, message: error.message });
    }
  }
  return { accepted, refused, leftOut, deleted };
}
