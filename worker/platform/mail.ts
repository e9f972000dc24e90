import { sql, type SQL } from 'drizzle-orm';
import { outbox } from '../../drizzle/platform.ts';
import type { Statement } from './batch.ts';
import type { Scope } from './scope.ts';

export interface Mail {
  subject: string;
  /** Plain text; a blank line starts a paragraph. */
  body: string;
  linkLabel: string;
  /** A path on the portal. */
  linkPath: string;
}

export const publicUrl = (scope: Scope, path: string): string => scope.settings.PUBLIC_URL + path;

/**
 * Writes mail to the outbox as part of the batch that causes it. `recipients` is one address, or
 * a query for a column named `email`.
 */
export function queueMail(scope: Scope, recipients: string | SQL, mail: Mail): Statement {
  scope.hasQueuedMail = true;
  const subject = mail.subject.replace(/[\s\p{Cc}]+/gu, ' ');
  const addresses =
    typeof recipients === 'string' ? sql`select ${recipients} as email` : recipients;
  return scope.db.insert(outbox).select(
    scope.db
      .select({
        id: sql`null`.as('id'),
        recipient: sql`email`.as('recipient'),
        subject: sql`${subject}`.as('subject'),
        body: sql`${mail.body}`.as('body'),
        linkLabel: sql`${mail.linkLabel}`.as('link_label'),
        linkUrl: sql`${publicUrl(scope, mail.linkPath)}`.as('link_url'),
        createdAt: sql`${scope.now}`.as('created_at'),
        attempts: sql`0`.as('attempts'),
        nextAttemptAt: sql`${scope.now}`.as('next_attempt_at'),
        lastError: sql`null`.as('last_error'),
        sentAt: sql`null`.as('sent_at'),
      })
      .from(sql`(${addresses})`),
  );
}
