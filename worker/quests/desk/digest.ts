import { and, count, eq, gt, inArray, isNotNull, notExists, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { STAFF } from '../../accounts/user.ts';
import { commit } from '../../platform/database/batch.ts';
import { guard, writeNothing } from '../../platform/database/guards.ts';
import { queueMailTo } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { after, DAY } from '../../platform/time.ts';
import { THE_GUILD } from '../core/lifecycle/the-guild.ts';
import { isOnDesk } from './filters.ts';

const DIGEST = 'REVIEW_DIGEST';

/** Mails staff how many tutorials wait for review: at most once a day, and only if there is a new one. */
export async function sendDigest(scope: Scope): Promise<void> {
  const { db, now } = scope;
  const isNews = sql`${submissions.awaitsDigest} = 1`;
  const sentLately = db
    .select({ id: submissions.id })
    .from(submissions)
    .where(and(isNotNull(submissions.digestedAt), gt(submissions.digestedAt, after(now, -DAY))));
  const [news] = await db
    .select({ id: submissions.id })
    .from(submissions)
    .where(and(isNews, notExists(sentLately)))
    .limit(1);
  if (!news) return;

  const waiting = await db
    .select({ title: quests.title, count: count() })
    .from(quests)
    .where(isOnDesk(THE_GUILD, { kind: 'TUTORIAL', now }))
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
    guard('no_recent_digest', notExists(sentLately), writeNothing),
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
