import { and, eq, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { TERMS, type NotificationKind, type Terms } from '../../drizzle/notification-kinds.ts';
import { notifications } from '../../drizzle/notifications.ts';
import type { Statement } from '../platform/database/commit.ts';
import { insertFrom } from '../platform/database/bulk.ts';
import { queueMailTo, type Mail } from '../platform/mail/queue.ts';
import type { Scope } from '../platform/scope.ts';

/** In code points, wherever someone says why they did something. */
export const LONGEST_REASON = 1000;

export interface Notice extends Terms, Pick<Mail, 'senderId' | 'failurePath'> {
  kind: NotificationKind;
  /** The line in the inbox, and the mail's subject. */
  text: string;
  /** A path on the portal. */
  url?: string;
  /** The inbox shows the notification only while its reader may see this quest. */
  questId?: string;
  /** The thing whose hourly cap the mail counts against. The default is the quest, or else `url`. */
  about?: string;
  /** Why someone made the change. Both the inbox and the mail give it. */
  reason?: string | null;
  /** What someone wrote. Both the inbox and the mail give it in full. */
  words?: string;
  /** More for the mail alone to say, such as a reviewer's notes. */
  detail?: string | SQL | null;
  /**
   * Gives the inbox a notification for each row, in place of `text`, and leaves one mail to sum
   * them up. `rows` is a FROM clause with its WHERE. If it finds no row, nobody is told.
   */
  forEach?: { rows: SQL; text: SQL; url: SQL; questId?: SQLWrapper };
}

/** A notice about a quest leads to the quest's page, unless it names another. */
type Link = { url: string } | { questId: string };

/**
 * Tells every active user who meets a condition on `users`, in their inbox and by mail. The batch
 * finds the recipients, so they cost no trip and are right at the moment of the change.
 */
export function notify(
  scope: Scope,
  recipients: SQL | undefined,
  notice: Notice & Link,
): Statement[] {
  if (!recipients) return [];
  const { kind, text, questId, reason, words, detail, forEach, isInboxOnly, ...terms } = {
    ...TERMS[notice.kind],
    ...notice,
  };
  const { url = `/quests/${questId}`, about = questId ?? url } = notice;
  const isRecipient = and(recipients, eq(users.active, true));
  const fullText = paragraphs(reason ? `${text} Reason: ${reason}` : text, words);

  const { rows, ...line } = forEach ?? { text: fullText, url, questId };
  const inbox = insertFrom(
    scope.db,
    notifications,
    { userId: users.id, kind, ...line, createdAt: scope.now },
    rows ? sql`${users}, ${rows} and ${isRecipient}` : sql`${users} where ${isRecipient}`,
  );
  if (isInboxOnly) return [inbox];

  const hasRows = rows && sql`exists (select 1 from ${rows})`;
  const mail = queueMailTo(
    scope,
    { address: users.email, where: and(isRecipient, hasRows, eq(users.emailVerified, true)) },
    {
      ...terms,
      cause: kind,
      about,
      subject: text,
      body: detail ? sql`${`${fullText}\n\n`} || ${detail}` : fullText,
      linkPath: url,
    },
  );
  // The mail goes first, so that `recipients` can leave out those who have this notification already.
  return [...mail, inbox];
}

/** Joins the parts of a mail, leaving out those that are missing. */
export const paragraphs = (...parts: (string | false | null | undefined)[]): string =>
  parts.filter(Boolean).join('\n\n');
