import { and, eq, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { notifications } from '../../drizzle/notifications.ts';
import type { MailTopic } from '../../drizzle/vocabulary.ts';
import type { Statement } from '../platform/database/batch.ts';
import { insertFrom } from '../platform/database/bulk.ts';
import { GUILD_NAME, queueMailTo, type Mail } from '../platform/mail/queue.ts';
import type { Scope } from '../platform/scope.ts';

/** In code points, wherever someone says why they did something. */
export const LONGEST_REASON = 1000;

export interface Notice extends Pick<Mail, 'senderId' | 'failurePath'> {
  kind: string;
  text: string;
  /** A path on the portal. */
  url: string;
  questId?: string;
  /** Lets people turn its mail off. Mail with no topic is always sent. */
  topic?: MailTopic;
  /** What its mail is capped for. Left out, that is its quest, or else its page. */
  about?: string;
  isUnsolicited?: boolean;
  /** More for the mail to say, such as a reviewer's notes. */
  detail?: string | SQL | null;
  /** The words on its mail's button. */
  linkLabel?: string;
  /** Why someone did this. The inbox and the mail both give it. */
  reason?: string | null;
  /** What someone wrote, which the inbox and the mail both give whole. */
  words?: string;
  /** For news that a digest mails later. */
  isInboxOnly?: boolean;
}

/**
 * Tells everyone who meets a condition on `users`, in their inbox and by mail. The audience is
 * found inside the batch, so it costs no trip and is right at the moment of the change.
 */
export const notify = (scope: Scope, audience: SQL | undefined, notice: Notice): Statement[] =>
  audience
    ? [
        putInInboxes(scope, audience, notice),
        ...(notice.isInboxOnly ? [] : mail(scope, audience, notice)),
      ]
    : [];

interface NoticeOfEach extends Pick<Notice, 'kind' | 'topic' | 'about'> {
  text: SQL;
  url: SQL;
  questId?: SQLWrapper;
  /** The one mail that stands for them all. */
  summary: Pick<Notice, 'text' | 'url'>;
}

/** A notification for each row that `rows`, a FROM clause with its WHERE, finds inside the batch. */
export function notifyOfEach(
  scope: Scope,
  audience: SQL | undefined,
  rows: SQL,
  { text, url, questId, summary, ...notice }: NoticeOfEach,
): Statement[] {
  const { db, now } = scope;
  const isTold = and(audience, isActive);
  return [
    insertFrom(
      db,
      notifications,
      { userId: users.id, kind: notice.kind, text, url, questId, createdAt: now },
      sql`${users}, ${rows} and ${isTold}`,
    ),
    ...mail(scope, sql`${isTold} and exists (select 1 from ${rows})`, { ...notice, ...summary }),
  ];
}

function mail(scope: Scope, audience: SQL, notice: Notice): Statement[] {
  const { kind, text, detail, topic, questId, url, about = questId ?? url, isUnsolicited } = notice;
  return queueMailTo(
    scope,
    { address: users.email, where: and(audience, isActive, eq(users.emailVerified, true)) },
    {
      subject: text,
      body: detail ? sql`${`${inFull(notice)}\n\n`} || ${detail}` : inFull(notice),
      linkLabel: notice.linkLabel ?? `Open in ${GUILD_NAME}`,
      linkPath: url,
      about,
      cause: kind,
      topic,
      isUnsolicited,
      senderId: notice.senderId,
      failurePath: notice.failurePath,
    },
  );
}

/** Without the mail, for a caller that addresses its own. */
export const putInInboxes = (
  { db, now }: Scope,
  audience: SQL,
  { kind, url, questId, ...notice }: Notice,
): Statement =>
  insertFrom(
    db,
    notifications,
    { userId: users.id, kind, text: inFull(notice), url, questId, createdAt: now },
    sql`${users} where ${and(audience, isActive)}`,
  );

const inFull = ({ text, reason, words }: Pick<Notice, 'text' | 'reason' | 'words'>): string =>
  [reason ? `${text} Reason: ${reason}` : text, words].filter(Boolean).join('\n\n');

const isActive = eq(users.active, true);
