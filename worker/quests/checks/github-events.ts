import { and, eq, isNull, lte, not, or, sql, type SQL } from 'drizzle-orm';
import { commitVerdicts, githubConnections, pullRequests } from '../../../drizzle/checks.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { hasApp } from '../../github/app/client.ts';
import { isStillSynced, queueSync } from '../../github/app/sync-queue.ts';
import type { GitHubNews } from '../../github/parse-event.ts';
import { judge, selectEvidence } from '../../github/judge-commit.ts';
import { factsOfPull, recordNews } from '../../github/record-event.ts';
import { keyOfRepository, learnRepository } from '../../github/repositories.ts';
import { dueJob } from '../../platform/background/jobs.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { actUnattended } from '../core/lifecycle/unattended.ts';
import { followDelivered, recordMerge } from './after-delivery.ts';
import { lookForHeldChecks } from './held-checks.ts';
import { connectionFor } from './gate.ts';
import { followChecks, selectAwaiting } from './redelivery.ts';

const JUDGED_A_RUN = 20;

/**
 * Records an event, judges its commit, and acts on the verdict. Of a connected repository an event is
 * only a reason to ask GitHub, so whoever holds the shared secret cannot report on that one.
 */
export async function hear(scope: Scope, news: GitHubNews, hasAppsSecret = false): Promise<void> {
  const { db, settings } = scope;
  const { repository: named, formerName, pull, sha = '' } = news;
  const repository = keyOfRepository(named.full_name);
  const isConnectedId = sql`exists (select 1 from ${githubConnections} where github_id = ${named.id ?? null})`;
  const isConnected = sql`(${isConnectedId} or ${repository} in (select repository from ${githubConnections}))`;
  if (hasAppsSecret)
    return commit(scope, [
      ...learnRepository(db, named.id, named.full_name, { isHeard: isConnectedId }),
      ...promptBy(scope, news),
    ]);
  if (news.isFromApp && hasApp(settings)) return commit(scope, promptBy(scope, news));

  const isHeard = hasApp(settings) ? not(isConnected) : sql`true`;
  const writes = [
    ...(formerName ? learnRepository(db, named.id, formerName, { isHeard, isFormer: true }) : []),
    ...learnRepository(db, named.id, named.full_name, { isHeard }),
    ...recordNews(scope, news, isHeard),
    ...(pull
      ? [
          recordMerge(
            scope,
            and(
              eq(submissions.pullRepository, repository),
              eq(submissions.pullNumber, pull.number),
            ),
          ),
          // The new head may be a commit whose checks are already held for approval.
          ...lookForHeldChecks(scope, repository),
        ]
      : []),
    ...promptBy(scope, news),
  ];
  await judgeAndFollow(scope, repository, sha, writes, isHeard);
}

/** Only a result or a change to a pull request is worth the requests that an ask makes. */
function promptBy(scope: Scope, { repository, pull, sha, report }: GitHubNews): Statement[] {
  const isItsHead = sql`${submissions.pullNumber} in (select number from ${pullRequests}
    where repository = ${submissions.pullRepository} and head_sha = ${sha ?? null})`;
  const isMerged = pull && factsOfPull(pull).mergedAt;
  return queueSync(
    scope,
    and(
      sql`${submissions.pullRepository} in (select repository from ${githubConnections} where github_id = ${repository.id ?? null})`,
      // A merge belongs on the receipt however late it comes.
      or(isStillSynced, isMerged ? isNull(submissions.mergedAt) : undefined),
      report?.outcome === 'PENDING' ? sql`false` : undefined,
      pull
        ? eq(submissions.pullNumber, pull.number)
        : or(isItsHead, eq(submissions.recordedCommit, sha ?? '')),
    ),
  );
}

async function judgeAndFollow(
  scope: Scope,
  repository: SQL,
  sha: string,
  news: Statement[],
  isHeard = sql`true`,
): Promise<void> {
  const { db } = scope;
  // No repository has an empty key, so one that is not heard is not judged.
  const heard = sql`iif(${isHeard}, ${repository}, '')`;
  const [awaiting, ...evidence] = await commit(scope, news, [
    selectAwaiting(db, heard, sha),
    ...selectEvidence(db, heard, sha),
  ]);
  const { judged, writes } = judge(scope, sha, evidence);
  const isHeld = judged?.checks.some(({ awaitsApproval }) => awaitsApproval);
  const saving = [
    ...writes,
    ...(judged ? followDelivered(scope, judged) : []),
    ...(isHeld ? lookForHeldChecks(scope, repository) : []),
  ];
  const [first, ...others] = awaiting;
  if (!first) return commit(scope, saving);
  await actUnattended(scope, first, followChecks, saving);
  for (const due of others) await actUnattended(scope, due, followChecks);
}

/** For cron: judges a commit whose verdict a crash left unsaved, or that has had no event for a while. */
export const judgeDueCommits = dueJob(
  ({ db, now }) =>
    db
      .select({ repository: commitVerdicts.repository, sha: commitVerdicts.sha })
      .from(commitVerdicts)
      .where(lte(commitVerdicts.dueAt, now))
      .orderBy(commitVerdicts.dueAt)
      .limit(JUDGED_A_RUN),
  async (scope, due) => {
    for (const { repository, sha } of due) await judgeAndFollow(scope, sql`${repository}`, sha, []);
  },
);

/** For cron: acts on a result that came at the same moment as its submission, so that neither saw the other. */
export const actOnMissedResults = dueJob(
  ({ db }) => selectAwaiting(db),
  async (scope, due) => {
    for (const quest of due)
      await actUnattended(scope, quest, async (situation) => {
        // Where the App reads the checks, only a sync acts on them, since the stored result may be old.
        if (situation.lastSubmission && !connectionFor(scope.settings, situation.lastSubmission))
          await followChecks(situation);
      });
  },
);
