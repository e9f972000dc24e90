import { and, eq, not, or, sql, type SQL } from 'drizzle-orm';
import { commitVerdicts, pullRequests } from '../../../drizzle/checks.ts';
import { quests } from '../../../drizzle/quests.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { fireOnce, hasFired } from '../core/lifecycle/unattended.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { guardChecksPassed, isCounted } from '../core/pull-request.ts';
import { deliveryMail, type Delivered } from '../handover/mails.ts';
import { currentChecks } from './gate.ts';
import { isPullOfSubmission, isVerdictOnHead } from './joins.ts';

const MOST_AT_ONCE = 5;
const FAILURE = 'CHECKS_FAILED';

/**
 * Quests whose revision waits for its checks, if a result has come or the commit `sha` is about to
 * be judged.
 */
export const selectAwaitingChecks = (db: Database, repository?: SQL, sha = '') =>
  db
    .select({ id: quests.id, version: quests.version })
    // The index and the cross joins make SQLite start with the few submissions that wait.
    .from(sql`${submissions} indexed by submissions_awaiting`)
    .crossJoin(pullRequests)
    .crossJoin(commitVerdicts)
    .crossJoin(quests)
    .where(
      and(
        sql`${submissions.awaitsChecks} = 1`,
        repository && eq(submissions.pullRepository, repository),
        isPullOfSubmission,
        isVerdictOnHead,
        eq(quests.id, submissions.questId),
        eq(quests.status, 'SUBMITTED'),
        isCounted,
        or(
          eq(commitVerdicts.sha, sha),
          eq(commitVerdicts.state, 'PASSED'),
          and(
            eq(commitVerdicts.state, 'FAILED'),
            not(hasFired(FAILURE, sql`${pullRequests.headSha}`)),
          ),
        ),
      ),
    )
    .limit(MOST_AT_ONCE);

/** Delivers a resubmission whose checks have passed, or tells its party that they have failed. */
export async function actOnChecks(situation: Situation): Promise<void> {
  const { scope, quest, lastSubmission } = situation;
  if (!lastSubmission?.awaitsChecks) return;
  const checks = currentChecks(scope.settings, lastSubmission);
  if (checks.recordedChecks === 'PASSED') {
    const record = scope.db
      .update(submissions)
      .set({ ...checks, awaitsChecks: false, deliveredAt: scope.now })
      .where(eq(submissions.id, lastSubmission.id));
    await takeStep(situation, 'CHECKS_PASSED', {
      writes: [
        guardChecksPassed(lastSubmission.id, checks.recordedCommit),
        record,
        ...announceRedelivery(situation, lastSubmission),
      ],
    });
  } else if (checks.recordedChecks === 'FAILED') {
    await commit(scope, [
      fireOnce(scope, quest.id, FAILURE, checks.recordedCommit ?? ''),
      ...notifyOfQuest(situation, ['party'], {
        kind: FAILURE,
        text: `The checks on “${quest.title}” failed. Push a fix, and it is delivered once they pass.`,
      }),
    ]);
  }
}

/** Sends a revision to senior review, since its checks can no longer be read and so would never deliver it. */
export async function leaveToSenior(situation: Situation): Promise<void> {
  const { scope, quest, lastSubmission } = situation;
  if (quest.status !== 'SUBMITTED' || !lastSubmission?.awaitsChecks) return;
  const isAwaiting = and(eq(submissions.id, lastSubmission.id), eq(submissions.awaitsChecks, true));
  await commit(scope, [
    guardUnchanged('awaits_checks', sql`exists (select 1 from ${submissions} where ${isAwaiting})`),
    scope.db.update(submissions).set({ awaitsChecks: false }).where(isAwaiting),
    ...notifyOfQuest(situation, ['staff', 'party'], {
      kind: 'QUEST_SUBMITTED',
      text: `The checks on “${quest.title}” can no longer be read, so it is waiting for senior review.`,
    }),
  ]);
}

export function announceRedelivery(situation: Situation, work: Delivered): Statement[] {
  const text = `The revised work on “${situation.quest.title}” is delivered.`;
  const notice = { kind: 'QUEST_DELIVERED', text } as const;
  return [
    ...notifyOfQuest(situation, ['party'], notice),
    ...notifyOfQuest(situation, ['client'], { ...notice, ...deliveryMail(situation, work) }),
  ];
}
