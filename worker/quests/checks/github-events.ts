import { and, eq, isNull, lte, not, or, sql, type SQL } from 'drizzle-orm';
import { commitVerdicts, githubConnections, pullRequests } from '../../../drizzle/checks.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { hasApp } from '../../github/app/client.ts';
import { isStillSynced, queueSync } from '../../github/app/sync-queue.ts';
import type { GitHubEvent } from '../../github/parse-event.ts';
import { judge, selectEvidence } from '../../github/judge-commit.ts';
import { factsOfPull, recordEvent } from '../../github/record-event.ts';
import { keyOfRepository, saveRepositoryName } from '../../github/repositories.ts';
import { dueJob } from '../../platform/background/jobs.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { actUnattended } from '../core/lifecycle/unattended.ts';
import { recordLateResult, recordMerge } from './after-delivery.ts';
import { lookForHeldChecks } from './held-checks.ts';
import { connectionFor } from './gate.ts';
import { actOnChecks, selectAwaitingChecks } from './redelivery.ts';

const JUDGED_A_RUN = 20;

/**
 * Records an event, judges its commit, and acts on the verdict. For a connected repository, an
 * event only queues a sync. So someone who knows the shared secret cannot forge that repository's
 * results.
 */
export async function handleGitHubEvent(
  scope: Scope,
  event: GitHubEvent,
  isSignedByApp = false,
): Promise<void> {
  const { db, settings } = scope;
  const { repository: named, formerName, pull, sha = '' } = event;
  const repository = keyOfRepository(named.full_name);
  const isConnectedId = sql`exists (select 1 from ${githubConnections} where github_id = ${named.id ?? null})`;
  const isConnected = sql`(${isConnectedId} or ${repository} in (select repository from ${githubConnections}))`;
  if (isSignedByApp)
    return commit(scope, [
      ...saveRepositoryName(db, named.id, named.full_name, { isTrusted: isConnectedId }),
      ...queueSyncAfter(scope, event),
    ]);
  if (event.isFromApp && hasApp(settings)) return commit(scope, queueSyncAfter(scope, event));

  const isTrusted = hasApp(settings) ? not(isConnected) : sql`true`;
  const writes = [
    ...(formerName
      ? saveRepositoryName(db, named.id, formerName, { isTrusted, isFormer: true })
      : []),
    ...saveRepositoryName(db, named.id, named.full_name, { isTrusted }),
    ...recordEvent(scope, event, isTrusted),
    ...(pull ? afterPullEvent(scope, repository, pull.number) : []),
    ...queueSyncAfter(scope, event),
  ];
  await judgeAndAct(scope, repository, sha, writes, isTrusted);
}

const afterPullEvent = (scope: Scope, repository: SQL, number: number): Statement[] => [
  recordMerge(
    scope,
    and(eq(submissions.pullRepository, repository), eq(submissions.pullNumber, number)),
  ),
  // The new head may be a commit whose checks are already held for approval.
  ...lookForHeldChecks(scope, repository),
];

/** A sync costs several requests, so only a result or a change to a pull request queues one. */
function queueSyncAfter(scope: Scope, { repository, pull, sha, report }: GitHubEvent): Statement[] {
  const isAtThisHead = sql`${submissions.pullNumber} in (select number from ${pullRequests}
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
        : or(isAtThisHead, eq(submissions.recordedCommit, sha ?? '')),
    ),
  );
}

async function judgeAndAct(
  scope: Scope,
  repository: SQL,
  sha: string,
  recording: Statement[],
  isTrusted = sql`true`,
): Promise<void> {
  const { db } = scope;
  // No repository has an empty key, so an untrusted event finds nothing to judge.
  const trusted = sql`iif(${isTrusted}, ${repository}, '')`;
  const [awaiting, ...evidence] = await commit(scope, recording, [
    selectAwaitingChecks(db, trusted, sha),
    ...selectEvidence(db, trusted, sha),
  ]);
  const { judged, writes } = judge(scope, sha, evidence);
  const isHeld = judged?.checks.some(({ awaitsApproval }) => awaitsApproval);
  const saving = [
    ...writes,
    ...(judged ? recordLateResult(scope, judged) : []),
    ...(isHeld ? lookForHeldChecks(scope, repository) : []),
  ];
  const [first, ...others] = awaiting;
  if (!first) return commit(scope, saving);
  await actUnattended(scope, first, actOnChecks, saving);
  for (const due of others) await actUnattended(scope, due, actOnChecks);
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
    for (const { repository, sha } of due) await judgeAndAct(scope, sql`${repository}`, sha, []);
  },
);

/** For cron: acts on a result that came at the same moment as its submission, so that neither saw the other. */
export const actOnMissedResults = dueJob(
  ({ db }) => selectAwaitingChecks(db),
  async (scope, due) => {
    for (const quest of due)
      await actUnattended(scope, quest, async (situation) => {
        // Where the App reads the checks, only a sync acts on them, since the stored result may be old.
        if (situation.lastSubmission && !connectionFor(scope.settings, situation.lastSubmission))
          await actOnChecks(situation);
      });
  },
);
