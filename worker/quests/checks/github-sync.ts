import { and, desc, eq, lte, sql } from 'drizzle-orm';
import { githubConnections, githubSyncs } from '../../../drizzle/checks.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { GitHubError, ignoreStatus } from '../../github/app/client.ts';
import {
  hasName,
  openRepository,
  pauseIfRateLimited,
  saveRepository,
  type OpenRepository,
} from '../../github/app/installation.ts';
import { fetchPull } from '../../github/app/fetch-checks.ts';
import { queueSync } from '../../github/app/sync-queue.ts';
import { addressOnGitHub } from '../../github/repositories.ts';
import { dueJob } from '../../platform/background/jobs.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import { isAmong } from '../../platform/database/bulk.ts';
import { withoutQuery } from '../../platform/database/drizzle.ts';
import { logError } from '../../platform/log.ts';
import { senderFor, type Outcome } from '../../platform/background/outbox.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, AT_ONCE, HOUR, MINUTE, SECOND } from '../../platform/time.ts';
import { loadSituation, type Situation } from '../core/lifecycle/situation.ts';
import { THE_GUILD } from '../core/lifecycle/the-guild.ts';
import { isIn, UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { actUnattended } from '../core/lifecycle/unattended.ts';
import { isCounted } from '../core/pull-request.ts';
import { selectSubmissions, type SubmissionRow } from '../core/submissions.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { recordLateResult, recordMerge, WATCHED_FOR } from './after-delivery.ts';
import { lookForHeldChecks } from './held-checks.ts';
import { updateComment, withdrawComment } from './comment.ts';
import { connectionFor } from './gate.ts';
import { actOnChecks, leaveToSenior } from './redelivery.ts';

// A sync reads a submission's pull request and checks through the GitHub App, acts on them, and
// rewrites the guild's comment. Its row in the outbox then says when the next sync is due.

/** A sync is some seven requests, so cron alone uses under half of an installation's 5,000 an hour. */
const SYNCS_A_RUN = 5;
const MOST_REFRESHED = 10;

/** Less than a minute, so that each run of cron finds the sync due. */
const WHILE_SUBMITTED = 50 * SECOND;
const WHILE_UNDER_WAY = 10 * MINUTE;
const ONCE_ENDED = 6 * HOUR;

/** Only cron queues the planned syncs, so a busy repository's events cannot speed them up. */
export const queuePlannedSyncs = dueJob(
  ({ db, now }) =>
    db
      .select({ id: githubSyncs.submissionId })
      .from(githubSyncs)
      .where(lte(githubSyncs.nextAttemptAt, now))
      .orderBy(githubSyncs.nextAttemptAt)
      .limit(SYNCS_A_RUN),
  (scope, due) => {
    const ids = due.map(({ id }) => id);
    return commit(scope, queueSync(scope, isAmong(submissions.id, ids)));
  },
);

export const runQueuedSyncs = senderFor({
  table: githubSyncs,
  aRound: SYNCS_A_RUN,
  mostRounds: 1,
  hiddenFor: WHILE_SUBMITTED,
  where: eq(githubSyncs.nextAttemptAt, AT_ONCE),
  send: (scope, due) => Promise.all(due.map((row) => trySync(scope, row))),
});

type SyncRow = typeof githubSyncs.$inferSelect;

async function trySync(scope: Scope, { id, submissionId }: SyncRow): Promise<Outcome<SyncRow>> {
  const inTime = (wait: number | null) => (wait === null ? null : after(scope.now, wait));
  try {
    const { wait, failure } = await sync(scope, submissionId);
    if (!failure) return { id, set: { nextAttemptAt: inTime(wait) } };
    // After an outage even the last sync is repeated, or the comment and the receipt would stay out of date.
    const retryAt = inTime(wait ?? (failure.isLasting ? null : ONCE_ENDED));
    return { id, failure: { cause: failure.message, retryAt } };
  } catch (error) {
    logError('job_failed', withoutQuery(error));
    return { id, failure: { cause: 'The sync did not finish.', retryAt: inTime(WHILE_SUBMITTED) } };
  }
}

interface Synced {
  /** Until the next sync. Null if none is needed. */
  wait: number | null;
  failure?: GitHubError;
}

async function sync(scope: Scope, id: string): Promise<Synced> {
  const [queued] = await selectSubmissions(scope.db).where(eq(submissions.id, id));
  if (!queued?.pullRepository) return { wait: null };
  const situation = await loadSituation(scope, THE_GUILD, queued.questId);
  const { quest, lastSubmission: work } = situation;
  if (work?.id !== id)
    return {
      wait: null,
      failure: await failureOfComment(scope, queued, withdrawComment(scope, queued)),
    };
  if (!connectionFor(scope.settings, work)) return syncUnconnected(situation, work);

  const { writes, open, failure } = await refreshChecks(scope, work);
  const saving = [...writes, ...lookForHeldChecks(scope, queued.pullRepository)];
  const follow = failure?.isLasting ? leaveToSenior : actOnChecks;
  if (work.awaitsChecks) await actUnattended(scope, quest, follow, saving);
  else await commit(scope, saving);
  const wait = waitFor(scope, quest);
  if (!open) return { wait, failure };
  const comment = updateComment(await loadSituation(scope, THE_GUILD, quest.id), open);
  return { wait, failure: await failureOfComment(scope, work, comment) };
}

async function failureOfComment(
  scope: Scope,
  { pull }: SubmissionRow,
  writing: Promise<void>,
): Promise<GitHubError | undefined> {
  try {
    await writing;
    return undefined;
  } catch (error) {
    if (!(error instanceof GitHubError) || !pull?.connection) throw error;
    logError('github_comment_failed', error.message);
    await commit(scope, pauseIfRateLimited(scope, pull.connection, error));
    return error;
  }
}

function waitFor({ now }: Scope, quest: ViewedQuest): number | null {
  if (quest.status === 'SUBMITTED') return WHILE_SUBMITTED;
  if (isIn(UNDER_WAY, quest)) return WHILE_UNDER_WAY;
  const isWatched = quest.status === 'COMPLETED' && now < after(quest.statusSince, WATCHED_FOR);
  return isWatched ? ONCE_ENDED : null;
}

async function syncUnconnected({ scope, quest }: Situation, work: SubmissionRow): Promise<Synced> {
  // Disconnecting a repository erases what was known of its checks, and no event may ever come.
  const isKnown = work.pull?.counts && work.pull.headSha;
  if (work.awaitsChecks && !isKnown) await actUnattended(scope, quest, leaveToSenior);
  try {
    // The link may use a connected repository's new name, of which no event has told us.
    const renames = await fetchRenames(scope, quest);
    const isConnected = sql`${isCounted} and ${submissions.pullRepository} in (select repository from ${githubConnections})`;
    if (renames.length > 0)
      await commit(scope, [
        ...renames,
        ...queueSync(scope, and(eq(submissions.id, work.id), isConnected)),
      ]);
    return { wait: null };
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    return { wait: WHILE_UNDER_WAY, failure: error };
  }
}

/** The writes that save the new name of each repository of the quest's company that has been renamed. */
async function fetchRenames(scope: Scope, { companyId }: ViewedQuest): Promise<Statement[]> {
  const connections = await scope.db
    .select()
    .from(githubConnections)
    .where(sql`${githubConnections.companyId} is ${companyId}`)
    .orderBy(desc(githubConnections.id))
    .limit(MOST_REFRESHED);
  const writes = await Promise.all(
    connections.map(async (connection) => {
      const open = await openRepository(scope, connection).catch(ignoreStatus(403, 404, 422));
      return open && open.facts.full_name !== connection.name
        ? saveRepository(scope, connection, open)
        : [];
    }),
  );
  return writes.flat();
}

interface Refreshed {
  /** The submission as the writes leave it. */
  work: SubmissionRow;
  writes: Statement[];
  open?: OpenRepository;
  failure?: GitHubError;
}

/** Fetches a submission's checks now, if the App reads them. If GitHub fails, the checks become unknown. */
export async function refreshChecks(scope: Scope, work: SubmissionRow): Promise<Refreshed> {
  const { pull, pullRepository: repository, pullNumber: number } = work;
  const connection = connectionFor(scope.settings, work);
  if (!connection || !pull || !repository || !number) return { work, writes: [] };
  // The party may have corrected its link meanwhile.
  const hasSameLink = and(
    eq(submissions.id, work.id),
    eq(submissions.pullRepository, repository),
    eq(submissions.pullNumber, number),
  );
  const note = (askFailure: string | null) =>
    scope.db.update(submissions).set({ wasAsked: true, askFailure }).where(hasSameLink);
  try {
    const open = await openRepository(scope, connection);
    if (!work.wasAsked || work.askFailure) await requireLinkToRepository(scope, open, work.url);
    const ran = pull.deliveredChecks?.filter(({ state }) => state !== 'NONE') ?? [];
    const delivered = work.deliveredAt && work.recordedCommit;
    const { head, earlier, writes } = await fetchPull(scope, open, {
      repository,
      number,
      delivered,
      expected: { names: ran.map(({ name }) => name), since: work.createdAt },
    });
    return {
      open,
      work: {
        ...work,
        wasAsked: true,
        askFailure: null,
        pull: { ...pull, headSha: head.sha, state: head.state, checks: head.checks },
      },
      writes: [
        ...saveRepository(scope, connection, open),
        ...writes,
        note(null),
        recordMerge(scope, hasSameLink),
        ...(delivered ? recordLateResult(scope, earlier ?? head) : []),
      ],
    };
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    return {
      work: { ...work, wasAsked: true, askFailure: error.message },
      writes: [note(error.message), ...pauseIfRateLimited(scope, connection, error)],
      failure: error,
    };
  }
}

/**
 * Checked only on the first sync and after a failure. From then on, the repository's id is trusted
 * over its name.
 */
async function requireLinkToRepository(
  { settings }: Scope,
  open: OpenRepository,
  url: string,
): Promise<void> {
  const address = addressOnGitHub(settings, url);
  if (address && !(await hasName(open, address.repository)))
    throw new GitHubError(
      'On GitHub, the name in the link no longer leads to the connected repository.',
      404,
    );
}
