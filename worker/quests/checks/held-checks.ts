import { and, eq, not, sql, type SQL } from 'drizzle-orm';
import { awaitsApproval, commitVerdicts, pullRequests } from '../../../drizzle/checks.ts';
import { quests } from '../../../drizzle/quests.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { commit, startsErrand, type Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { readsChecks } from '../../platform/settings.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { actUnattended, fireOnce, hasFired } from '../core/lifecycle/unattended.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { isCounted } from '../core/pull-request.ts';
import { isLatestOfQuest, isPullOfSubmission, isVerdictOnHead } from './joins.ts';

const KIND = 'CHECKS_AWAIT_APPROVAL';
const MOST_A_RUN = 10;

/** Starts `notifyOfHeldChecks` after the batch if it has anything to report: in one repository, or else in any. */
export const lookForHeldChecks = (scope: Scope, repository?: SQL | string): Statement[] =>
  readsChecks(scope.settings) ? [startsErrand('heldChecks', selectHeld(scope, repository))] : [];

/** Tells a repository's owner that GitHub is holding the checks of submitted work, once for each commit. */
export async function notifyOfHeldChecks(scope: Scope): Promise<void> {
  for (const quest of await selectHeld(scope))
    await actUnattended(scope, quest, (situation) => notifyOfHold(situation, quest.sha));
}

const selectHeld = ({ db }: Scope, repository?: SQL | string) =>
  db
    .select({ id: quests.id, version: quests.version, sha: pullRequests.headSha })
    .from(commitVerdicts)
    .crossJoin(pullRequests)
    .crossJoin(submissions)
    .crossJoin(quests)
    .where(
      and(
        awaitsApproval(commitVerdicts.checks),
        repository ? eq(commitVerdicts.repository, repository) : undefined,
        isVerdictOnHead,
        isPullOfSubmission,
        isLatestOfQuest,
        isCounted,
        eq(quests.id, submissions.questId),
        eq(quests.status, 'SUBMITTED'),
        not(hasFired(KIND, sql`${pullRequests.headSha}`)),
      ),
    )
    .limit(MOST_A_RUN);

async function notifyOfHold(situation: Situation, sha: string): Promise<void> {
  const { scope, quest, lastSubmission: work } = situation;
  // Any other repository may be a member's own, and its address would tell the client who they are.
  const isClientsRepository = Boolean(quest.companyId && (quest.repoUrl ?? work?.pull?.connection));
  const text = `GitHub will not run the checks on “${quest.title}” until the repository's owner approves the run.`;
  const how =
    'GitHub asks this when someone contributes to a repository for the first time. Open the pull request, look over its changes, and approve its workflows to run.';
  const link = isClientsRepository && work ? ` The pull request is ${work.url}` : '';
  await commit(scope, [
    fireOnce(scope, quest.id, KIND, sha),
    ...notifyOfQuest(situation, ['client'], { kind: KIND, text, words: how + link }),
    ...(isClientsRepository
      ? []
      : notifyOfQuest(situation, ['staff'], { kind: KIND, text, words: how })),
    ...notifyOfQuest(situation, ['party'], {
      kind: KIND,
      text: `${text} The guild has asked for that.`,
    }),
  ]);
}
