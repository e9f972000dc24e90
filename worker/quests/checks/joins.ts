import { and, eq } from 'drizzle-orm';
import { commitVerdicts, pullRequests } from '../../../drizzle/checks.ts';
import { submissions } from '../../../drizzle/submissions.ts';

/** Joins a submission to the pull request that it links to. */
export const isPullOfSubmission = and(
  eq(pullRequests.repository, submissions.pullRepository),
  eq(pullRequests.number, submissions.pullNumber),
);

/** Joins a pull request to the verdict on its latest commit. */
export const isVerdictOnHead = and(
  eq(commitVerdicts.repository, pullRequests.repository),
  eq(commitVerdicts.sha, pullRequests.headSha),
);
