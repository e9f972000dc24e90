import { and, desc, eq, inArray, isNull, lte, sql } from 'drizzle-orm';
import { githubConnections } from '../../../drizzle/checks.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { GitHubError, hasApp, nothingOn } from '../../github/app/client.ts';
import { askAgainAbout } from '../../github/app/connections.ts';
import {
  answersTo,
  noteFailure,
  noteRepository,
  openRepository,
  type OpenRepository,
} from '../../github/app/installation.ts';
import { readPull } from '../../github/app/fetch-checks.ts';
import { addressOnGitHub } from '../../github/repositories.ts';
import { runJobs } from '../../platform/background.ts';
import { commit, onlyRow, type Statement } from '../../platform/database/batch.ts';
import { logError } from '../../platform/log.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, AT_ONCE, HOUR, MINUTE, SECOND } from '../../platform/time.ts';
import { loadSituation, type Situation } from '../core/lifecycle/situation.ts';
import { THE_GUILD } from '../core/lifecycle/the-guild.ts';
import { isIn, UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { actUnattended } from '../core/lifecycle/unattended.ts';
import { isCounted } from '../core/pull-request.ts';
import { selectSubmissions, type SubmissionRow } from '../core/submissions.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { followDelivered, recordMerge, WATCHED_FOR } from './after-delivery.ts';
import { commentOn, withdrawComment } from './comment.ts';
import { connectionFor } from './gate.ts';
import { followChecks, leaveToSenior } from './redelivery.ts';

/** Each ask is some seven requests, so cron alone uses under half of an installation's 5,000 an hour. */
const ASKS_A_RUN = 5;
const MOST_REFRESHED = 10;

/** Less than a minute, so that each run of cron finds it due. */
const WHILE_SUBMITTED = 50 * SECOND;
const WHILE_UNDER_WAY = 10 * MINUTE;
const ONCE_ENDED = 6 * HOUR;

export const promptOverdue = (scope: Scope): Statement =>
  askAgainAbout(scope, inArray(submissions.id, longestDue(scope, scope.now)));

const longestDue = ({ db }: Scope, by: string) =>
  db
    .select({ id: submissions.id })
    .from(submissions)
    .where(lte(submissions.askAt, by))
    .orderBy(submissions.askAt)
    .limit(ASKS_A_RUN);

/** Asks about the submissions that an event, a step of their quest or cron has prompted. */
export async function askWhatIsDue(scope: Scope): Promise<void> {
  if (!hasApp(scope.settings)) return;
  // A crash from here on only waits for that time.
  const askAt = after(scope.now, WHILE_SUBMITTED);
  const due = await commit(
    scope,
    [],
    scope.db
      .update(submissions)
      .set({ askAt })
      .where(inArray(submissions.id, longestDue(scope, AT_ONCE)))
      .returning({ id: submissions.id, questId: submissions.questId }),
  );
  await Promise.all(due.map((each) => runJobs(scope, [() => askAndFollow(scope, each, askAt)])));
}

async function askAndFollow(
  scope: Scope,
  { id, questId }: { id: string; questId: string },
  claimed: string,
): Promise<void> {
  const { db, settings } = scope;
  const situation = await loadSituation(scope, THE_GUILD, questId);
  const { quest, lastSubmission: work } = situation;
  // A prompt that came meanwhile stands.
  const askNextAt = (askAt: string | null) =>
    db
      .update(submissions)
      .set({ askAt })
      .where(and(eq(submissions.id, id), eq(submissions.askAt, claimed)));
  if (work?.id !== id) {
    const left = onlyRow(
      await commit(scope, [askNextAt(null)], selectSubmissions(db).where(eq(submissions.id, id))),
    );
    return withdrawComment(scope, left).catch(noteCommentFailure(scope, left));
  }
  if (!connectionFor(settings, work)) {
    // Of a repository that has been disconnected nothing is known, and no event may ever come.
    const isHeardOf = work.pull?.counts && work.pull.headSha;
    if (work.awaitsChecks && !isHeardOf) await actUnattended(scope, quest, leaveToSenior);
    const renamed = await learnNewNames(situation);
    const isConnected = sql`${isCounted} and ${submissions.pullRepository} in (select repository from ${githubConnections})`;
    return commit(scope, [
      askNextAt(renamed ? null : after(scope.now, WHILE_UNDER_WAY)),
      ...(renamed ?? []),
      ...(renamed?.length ? [askAgainAbout(scope, and(eq(submissions.id, id), isConnected))] : []),
    ]);
  }

  const { writes, open, failure } = await askAbout(scope, work);
  const saving = [
    ...writes,
    askNextAt(nextAskAfter(scope, quest)),
    ...retryAfter(scope, id, failure),
  ];
  const follow = failure?.isLasting ? leaveToSenior : followChecks;
  if (work.awaitsChecks) await actUnattended(scope, quest, follow, saving);
  else await commit(scope, saving);
  if (open)
    await commentOn(await loadSituation(scope, THE_GUILD, questId), open).catch(
      noteCommentFailure(scope, work),
    );
}

/** What would have been the last ask is made again, or the comment and the receipt would stay behind. */
const retryAfter = ({ db, now }: Scope, id: string, failure?: GitHubError): Statement[] =>
  failure && !failure.isLasting
    ? [
        db
          .update(submissions)
          .set({ askAt: after(now, ONCE_ENDED) })
          .where(and(eq(submissions.id, id), isNull(submissions.askAt))),
      ]
    : [];

const noteCommentFailure =
  (scope: Scope, { id, pull }: SubmissionRow) =>
  (error: unknown) => {
    if (!(error instanceof GitHubError) || !pull?.connection) throw error;
    logError('github_comment_failed', error.message);
    return commit(scope, [
      ...noteFailure(scope, pull.connection, error),
      ...retryAfter(scope, id, error),
    ]);
  };

function nextAskAfter({ now }: Scope, quest: ViewedQuest): string | null {
  if (quest.status === 'SUBMITTED') return after(now, WHILE_SUBMITTED);
  if (isIn(UNDER_WAY, quest)) return after(now, WHILE_UNDER_WAY);
  return quest.status === 'COMPLETED' && now < after(quest.statusSince, WATCHED_FOR)
    ? after(now, ONCE_ENDED)
    : null;
}

/** The link may use a name of which no event has told us. Undefined if GitHub could not say. */
async function learnNewNames({ scope, quest }: Situation): Promise<Statement[] | undefined> {
  const connections = await scope.db
    .select()
    .from(githubConnections)
    .where(sql`${githubConnections.companyId} is ${quest.companyId}`)
    .orderBy(desc(githubConnections.id))
    .limit(MOST_REFRESHED);
  try {
    const notes = await Promise.all(
      connections.map(async (connection) => {
        const open = await openRepository(scope, connection).catch(nothingOn(403, 404, 422));
        return open && open.facts.full_name !== connection.name
          ? noteRepository(scope, connection, open)
          : [];
      }),
    );
    return notes.flat();
  } catch (error) {
    if (error instanceof GitHubError) return undefined;
    throw error;
  }
}

interface Answer {
  /** The submission as the writes leave it. */
  work: SubmissionRow;
  writes: Statement[];
  open?: OpenRepository;
  failure?: GitHubError;
}

/** Asks GitHub now, where the App serves this submission. With no answer, its checks are unknown. */
export async function askAbout(scope: Scope, work: SubmissionRow): Promise<Answer> {
  const { pull, pullRepository: repository, pullNumber: number } = work;
  const connection = connectionFor(scope.settings, work);
  if (!connection || !pull || !repository || !number) return { work, writes: [] };
  // The party may have corrected its link meanwhile.
  const isIt = and(
    eq(submissions.id, work.id),
    eq(submissions.pullRepository, repository),
    eq(submissions.pullNumber, number),
  );
  const note = (askFailure: string | null) =>
    scope.db.update(submissions).set({ wasAsked: true, askFailure }).where(isIt);
  try {
    const open = await openRepository(scope, connection);
    if (!work.wasAsked || work.askFailure) await requireLinkInto(scope, open, work.url);
    const ran = pull.deliveredChecks?.filter(({ state }) => state !== 'NONE') ?? [];
    const delivered = work.deliveredAt && work.recordedCommit;
    const { head, earlier, writes } = await readPull(scope, open, {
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
        ...noteRepository(scope, connection, open),
        ...writes,
        note(null),
        recordMerge(scope, isIt),
        ...(delivered ? followDelivered(scope, earlier ?? head) : []),
      ],
    };
  } catch (error) {
    if (!(error instanceof GitHubError)) throw error;
    return {
      work: { ...work, wasAsked: true, askFailure: error.message },
      writes: [note(error.message), ...noteFailure(scope, connection, error)],
      failure: error,
    };
  }
}

/** Asked only at first and after a failure: a submission that is being followed keeps its repository by id. */
async function requireLinkInto(
  { settings }: Scope,
  open: OpenRepository,
  url: string,
): Promise<void> {
  const address = addressOnGitHub(settings, url);
  if (address && !(await answersTo(open, address.repository)))
    throw new GitHubError(
      'On GitHub, the name in the link no longer leads to the connected repository.',
      404,
    );
}
