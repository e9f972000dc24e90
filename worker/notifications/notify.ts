import { and, eq, sql, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { notifications } from '../../drizzle/notifications.ts';
import type { Statement } from '../platform/batch.ts';
import { queueMail } from '../platform/mail.ts';
import type { Scope } from '../platform/scope.ts';

export interface Notice {
  kind: string;
  text: string;
  /** A path on the portal. */
  url: string;
  questId?: string;
  /** More for the mail to say, such as a reviewer's notes. */
  detail?: string | null;
}

/**
 * Tells everyone who meets a condition on `users`, in their inbox and by mail. The audience is
 * found inside the batch, so it costs no trip and is right at the moment of the change.
 */
export function notify(scope: Scope, audience: SQL | undefined, notice: Notice): Statement[] {
  if (!audience) return [];
  const { db, now } = scope;
  const reachable = and(audience, eq(users.active, true));
  const inbox = db
    .select({
      id: sql`null`.as('id'),
      userId: users.id,
      kind: sql`${notice.kind}`.as('kind'),
      text: sql`${notice.text}`.as('text'),
      url: sql`${notice.url}`.as('url'),
      questId: sql`${notice.questId ?? null}`.as('quest_id'),
      createdAt: sql`${now}`.as('created_at'),
      readAt: sql`null`.as('read_at'),
    })
    .from(users)
    .where(reachable);
  const addresses = db
    .select({ email: users.email })
    .from(users)
    .where(and(reachable, eq(users.emailVerified, true)));
  return [
    db.insert(notifications).select(inbox),
    queueMail(scope, addresses.getSQL(), {
      subject: notice.text,
      body: [notice.text, notice.detail].filter(Boolean).join('\n\n'),
      linkLabel: 'Open in Guildhall',
      linkPath: notice.url,
    }),
  ];
}
