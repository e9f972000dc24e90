import { and, count, eq, inArray, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { STAFF } from '../../accounts/user.ts';
import { dueJob } from '../../platform/background/jobs.ts';
import { commit } from '../../platform/database/commit.ts';
import { selectIfAny } from '../../platform/database/bulk.ts';
import { guard, writeNothing } from '../../platform/database/guards.ts';
import { queueMailTo } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY } from '../../platform/time.ts';
import { THE_GUILD } from '../core/lifecycle/the-guild.ts';
import { isOnDesk } from './filters.ts';

const DIGEST = 'REVIEW_DIGEST';

const isNews = sql`${submissions.awaitsDigest} = 1`;

const hasNoRecentDigest = ({ now }: Scope) =>
  sql`not exists (select 1 from ${submissions} where ${submissions.digestedAt} > ${after(now, -DAY)})`;

const isWaitingTutorial = ({ now }: Scope) => isOnDesk(THE_GUILD, { kind: 'TUTORIAL', now });

/** Mails staff how many tutorials wait, once there is one that no digest has counted, and at most daily. */
export const sendDigest = dueJob(
  (scope) =>
    selectIfAny(
      scope.db,
      sql`(select 1 from ${submissions} where ${isNews} limit 1)
        where ${hasNoRecentDigest(scope)} and (select 1 from ${quests} where ${isWaitingTutorial(scope)})`,
    ),
  mailDigest,
);

async function mailDigest(scope: Scope): Promise<void> {
  const { db, now } = scope;
  const waiting = await db
    .select({ title: quests.title, count: count() })
    .from(quests)
    .where(isWaitingTutorial(scope))
    .groupBy(quests.tutorial);
  const total = waiting.reduce((sum, each) => sum + each.count, 0);
  if (total === 0) return;

  const subject = `${total === 1 ? '1 tutorial is' : `${total} tutorials are`} waiting for review.`;
  const isReachableStaff = and(
    inArray(users.role, STAFF),
    eq(users.active, true),
    eq(users.emailVerified, true),
  );
  await commit(scope, [
    guard('no_recent_digest', hasNoRecentDigest(scope), writeNothing),
    db.update(submissions).set({ awaitsDigest: false, digestedAt: now }).where(isNews),
    ...queueMailTo(
      scope,
      { address: users.email, where: isReachableStaff },
      {
        subject,
        body: [
          subject,
          ...waiting.map((each) => `“${each.title}”: ${each.count}`),
          'This mail comes at most once a day. The desk always shows what is waiting now.',
        ].join('\n\n'),
        linkPath: '/review?kind=TUTORIAL',
        about: DIGEST,
        cause: DIGEST,
      },
    ),
  ]);
}
