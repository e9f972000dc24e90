import { and, eq, sql } from 'drizzle-orm';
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

/** The submission is the latest one of its quest. */
export const isLatestOfQuest = sql`not exists (select 1 from ${submissions} as later
  where later.quest_id = ${submissions.questId} and later.quest_version > ${submissions.questVersion})`;
