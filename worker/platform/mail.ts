import { sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { outbox, type Attachment } from '../../drizzle/platform.ts';
import type { Statement } from './batch.ts';
import { insertEach, insertFrom } from './bulk.ts';
import type { Scope } from './scope.ts';

export interface Mail {
  subject: string;
  /** Plain text; a blank line starts a paragraph. */
  body: string;
  linkLabel: string;
  /** A path on the portal. */
  linkPath: string;
  attachment?: Attachment;
}

/** Where each recipient's link is their own, and comes from their row. */
type MailToMany = Omit<Mail, 'linkPath'> & { linkPath: string | SQL };

export const publicUrl = (scope: Scope, path: string): string => scope.settings.PUBLIC_URL + path;

/** Writes mail to the outbox, as part of the batch that causes it. */
export function queueMail(scope: Scope, mails: (Mail & { to: string })[]): Statement {
  const rows = mails.map((mail) => ({
    recipient: mail.to,
    linkUrl: publicUrl(scope, mail.linkPath),
    ...contentOf(mail),
  }));
  return insertEach(scope.db, outbox, rows, queued(scope));
}

/** The same mail to each of the addresses that a query finds. */
export function queueMailTo(
  scope: Scope,
  { address, where }: { address: SQLiteColumn; where: SQL | undefined },
  mail: MailToMany,
): Statement {
  const linkUrl = sql`${scope.settings.PUBLIC_URL} || ${mail.linkPath}`;
  return insertFrom(
    scope.db,
    outbox,
    { recipient: address, linkUrl, ...contentOf(mail), ...queued(scope) },
    sql`${address.table} where ${where}`,
  );
}

const contentOf = ({ subject, body, linkLabel, attachment }: MailToMany) => ({
  subject: subject.replace(/[\s\p{Cc}]+/gu, ' '),
  body,
  linkLabel,
  attachment,
});

function queued(scope: Scope) {
  scope.hasQueuedMail = true;
  return { createdAt: scope.now, attempts: 0, nextAttemptAt: scope.now };
}
