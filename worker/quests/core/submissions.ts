import { eq, getTableColumns } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { filesOf } from '../../files/file.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { itsPull } from './pull-request.ts';

/** For a query that joins a submission's reviewer. */
export const submissionJoins = {
  files: filesOf('SUBMISSION', submissions.id),
  reviewer: users.name,
  pull: itsPull,
};

export const selectSubmissions = (db: Database) =>
  db
    .select({ ...getTableColumns(submissions), ...submissionJoins })
    .from(submissions)
    .leftJoin(users, eq(users.id, submissions.reviewerId));

export type SubmissionRow = Awaited<ReturnType<typeof selectSubmissions>>[number];
