import { and, eq, sql } from 'drizzle-orm';
import { pullRequests } from '../../drizzle/checks.ts';
import { quests } from '../../drizzle/quests.ts';
import { submissions } from '../../drizzle/submissions.ts';
import { commitAndList, type Statement } from '../platform/batch.ts';
import type { Scope } from '../platform/scope.ts';
import { tell } from './audiences.ts';
import { takeStep } from './change.ts';
import { checksNow, isGateOn } from './checks.ts';
import type { Situation } from './situation.ts';
import { isItsPullRequest } from './submission.ts';
import { actUnattended } from './unattended.ts';

const MOST_AT_ONCE = 5;

/**
 * Commits any news of checks, then delivers the resubmissions that were waiting for them to pass.
 * Cron runs it too, for a result that landed in the very moment of its submission.
 */
export async function deliverWhatPassed(scope: Scope, news: Statement[] = []): Promise<void> {
  const { db, settings } = scope;
  if (!isGateOn(settings)) return;
  const passed = db
    .select({ id: quests.id, version: quests.version })
    .from(submissions)
    .innerJoin(pullRequests, isItsPullRequest)
    .innerJoin(quests, eq(quests.id, submissions.questId))
    .where(
      and(
        sql`${submissions.awaitsChecks} = 1`,
        eq(pullRequests.checks, 'PASSED'),
        eq(quests.status, 'SUBMITTED'),
      ),
    )
    .limit(MOST_AT_ONCE);
  for (const due of await commitAndList(db, news, passed)) await actUnattended(scope, due, deliver);
}

async function deliver(situation: Situation): Promise<void> {
  const { scope, lastSubmission } = situation;
  const checks = lastSubmission && checksNow(scope.settings, lastSubmission);
  if (!lastSubmission || checks?.recordedChecks !== 'PASSED') return;
  await takeStep(situation, 'CHECKS_PASSED', {
    writes: [
      scope.db
        .update(submissions)
        .set({ ...checks, awaitsChecks: false, deliveredAt: scope.now })
        .where(eq(submissions.id, lastSubmission.id)),
      ...announceRedelivery(situation),
    ],
  });
}

export const announceRedelivery = (situation: Situation): Statement[] =>
  tell(
    situation,
    ['client', 'party'],
    'QUEST_DELIVERED',
    (title) => `The revised work on ${title} is delivered.`,
  );
