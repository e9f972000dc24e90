import { and, eq, not, sql, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { notifications } from '../../drizzle/notifications.ts';
import type { MailTopic } from '../../drizzle/vocabulary.ts';
import type { Statement } from '../platform/batch.ts';
import { insertFrom } from '../platform/bulk.ts';
import { queueMailTo } from '../platform/mail.ts';
import type { Scope } from '../platform/scope.ts';

export interface Notice {
  kind: string;
  text: string;
  /** A path on the portal. */
  url: string;
  questId?: string;
  /** Lets people turn its mail off. Mail with no topic is always sent. */
  topic?: MailTopic;
  /** More for the mail to say, such as a reviewer's notes. */
  detail?: string | null;
}

/**
 * Tells everyone who meets a condition on `users`, in their inbox and by mail. The audience is
 * found inside the batch, so it costs no trip and is right at the moment of the change.
 */
export function notify(scope: Scope, audience: SQL | undefined, notice: Notice): Statement[] {
  if (!audience) return [];
  const { topic } = notice;
  const wantsMail = topic && not(hasMuted(topic));
  return [
    putInInboxes(scope, audience, notice),
    queueMailTo(
      scope,
      {
        address: users.email,
        where: and(audience, isActive, eq(users.emailVerified, true), wantsMail),
      },
      {
        subject: notice.text,
        body: [notice.text, notice.detail].filter(Boolean).join('\n\n'),
        linkLabel: 'Open in Guildhall',
        linkPath: notice.url,
      },
    ),
  ];
}

/** Without the mail, for a caller that addresses its own. */
export const putInInboxes = (
  { db, now }: Scope,
  audience: SQL,
  { kind, text, url, questId }: Notice,
): Statement =>
  insertFrom(
    db,
    notifications,
    { userId: users.id, kind, text, url, questId, createdAt: now },
    sql`${users} where ${and(audience, isActive)}`,
  );

const isActive = eq(users.active, true);

export const hasMuted = (topic: MailTopic): SQL =>
  sql`(${topic} in (select value from json_each(${users.mutedMail})))`;
