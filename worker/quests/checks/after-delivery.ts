import { and, eq, inArray, isNotNull, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { commitVerdicts, pullRequests } from '../../../drizzle/checks.ts';
import { quests } from '../../../drizzle/quests.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { STAFF } from '../../accounts/user.ts';
import type { Judged } from '../../github/judge-commit.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY } from '../../platform/time.ts';
import { isCounted } from '../core/pull-request.ts';

/** How long after delivery a failed check is reported. A later one is rarely the work's fault. */
export const WATCHED_FOR = 30 * DAY;

/**
 * Notes on the receipt, and tells staff, that a delivered commit has since failed. Or notes that it
 * passes again. Put these writes after those that save the verdict.
 */
export function recordLateResult(
  scope: Scope,
  { repository, sha, state, checks }: Judged,
): Statement[] {
  const { db, now } = scope;
  const { failedLater } = submissions;
  const isSaved = sql`(select state from ${commitVerdicts} where repository = ${repository} and sha = ${sha}) = ${state}`;
  const isOfThisCommit = sql`${submissions.pullRepository} = ${repository} and ${submissions.recordedCommit} = ${sha}
    and ${submissions.deliveredAt} > ${after(now, -WATCHED_FOR)} and ${submissions.recordedChecks} != 'FAILED' and ${isCounted} and ${isSaved}`;
  const isFailing = sql`${failedLater} is not null and ${failedLater} ->> 'passedAgainAt' is null`;
  if (state === 'PENDING') return [];
  if (state === 'PASSED')
    return [
      db
        .update(submissions)
        .set({ failedLater: sql`json_set(${failedLater}, '$.passedAgainAt', ${now})` })
        .where(and(isOfThisCommit, isFailing)),
    ];

  const failed = checks.filter((check) => check.state === 'FAILED');
  const isNews = sql`${isOfThisCommit} and not (${isFailing})`;
  return [
    ...notify(scope, inArray(users.role, STAFF), {
      kind: 'CHECKS_FAILED_LATER',
      about: '/review',
      text: 'A check has failed on work that was already delivered.',
      url: '/notifications',
      forEach: {
        rows: sql`${submissions} cross join ${quests} on ${quests.id} = ${submissions.questId} where ${isNews}`,
        text: sql`'A check has failed on “' || ${quests.title} || '”, on the commit that was delivered.'`,
        url: sql`'/quests/' || ${quests.id}`,
        questId: quests.id,
      },
    }),
    db
      .update(submissions)
      .set({ failedLater: { at: failed[0]?.at ?? now, checks: failed, passedAgainAt: null } })
      .where(isNews),
  ];
}

/** Copies a merge to the pull request's submissions, since a receipt is kept longer than GitHub's data. */
export const recordMerge = ({ db }: Scope, which: SQL | undefined): Statement =>
  db
    .update(submissions)
    .set({ mergedAt: sql`${pullRequests.mergedAt}`, mergedCommit: sql`${pullRequests.headSha}` })
    .from(pullRequests)
    .where(
      and(
        which,
        eq(pullRequests.repository, submissions.pullRepository),
        eq(pullRequests.number, submissions.pullNumber),
        isNotNull(pullRequests.mergedAt),
        isCounted,
      ),
    );
