import { and, eq, gt, isNull, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import type { EndpointEvent, Rank } from '../../drizzle/vocabulary.ts';
import { queueWebhooks } from '../platform/background/webhooks.ts';
import { isAmong } from '../platform/database/bulk.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Scope } from '../platform/scope.ts';
import { rankNumbered, rankNumberOf } from './ranks.ts';

const rankNumber = rankNumberOf(users.xp, users.grantedRank);

/** Queues an outgoing webhook for each student who meets a condition on `users` and `bootcampLinks`. */
const announceStudents = (
  scope: Scope,
  type: Extract<EndpointEvent, `student.${string}`>,
  which: SQL | undefined,
  data: Record<string, SQLWrapper> = {},
): Statement =>
  queueWebhooks(scope, {
    type,
    userId: users.id,
    data: {
      userId: users.id,
      bootcampStudentId: bootcampLinks.bootcampStudentId,
      cohort: bootcampLinks.cohort,
      rank: rankNumbered(rankNumber),
      xp: users.xp,
      ...data,
    },
    rows: sql`${users} cross join ${bootcampLinks} on ${bootcampLinks.userId} = ${users.id} where ${which}`,
  });

/**
 * Put it before the write of the XP or rank. It compares ranks in SQL, so two rewards at once
 * neither miss a rank nor repeat one.
 */
export function announceRankUp(
  scope: Scope,
  userId: string,
  { gain = 0, granted }: { gain?: number; granted?: Rank },
): Statement {
  const xp = sql`${users.xp} + ${gain}`;
  const reached = rankNumberOf(xp, granted ?? users.grantedRank);
  return announceStudents(
    scope,
    'student.ranked_up',
    and(eq(users.id, userId), gt(reached, rankNumber)),
    { rank: rankNumbered(reached), xp, formerRank: rankNumbered(rankNumber) },
  );
}

/** Marks students as graduated, or undoes that. */
export function setGraduated(scope: Scope, userIds: string[], graduated: boolean): Statement[] {
  const isNewGraduate = and(isAmong(users.id, userIds), isNull(bootcampLinks.graduatedAt));
  return [
    ...(graduated ? [announceStudents(scope, 'student.graduated', isNewGraduate)] : []),
    scope.db
      .update(bootcampLinks)
      .set({ graduatedAt: graduated ? scope.now : null, updatedAt: scope.now })
      .where(isAmong(bootcampLinks.userId, userIds)),
  ];
}

/** Goes after a write that may have completed their tutorials. */
export const announceEligible = (scope: Scope, userIds: string[]): Statement =>
  announceStudents(
    scope,
    'student.eligible',
    and(isAmong(users.id, userIds), eq(bootcampLinks.eligibleForRealQuests, true)),
  );
