import { sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { outbox } from '../../drizzle/platform.ts';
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
}

export const publicUrl = (scope: Scope, path: string): string => scope.settings.PUBLIC_URL + path;

/** Writes mail to the outbox, as part of the batch that causes it. */
export function queueMail(scope: Scope, mails: (Mail & { to: string })[]): Statement {
  const rows = mails.map((mail) => ({ recipient: mail.to, ...contentOf(scope, mail) }));
  return insertEach(scope.db, outbox, rows, queued(scope));
}

/** The same mail to each of the addresses that a query finds. */
export function queueMailTo(
  scope: Scope,
  { address, where }: { address: SQLiteColumn; where: SQL | undefined },
  mail: Mail,
): Statement {
  return insertFrom(
    scope.db,
    outbox,
    { recipient: address, ...contentOf(scope, mail), ...queued(scope) },
    sql`${address.table} where ${where}`,
  );
}

const contentOf = (scope: Scope, { subject, body, linkLabel, linkPath }: Mail) => ({
  subject: subject.replace(/[\s\p{Cc}]+/gu, ' '),
  body,
  linkLabel,
  linkUrl: publicUrl(scope, linkPath),
});

function queued(scope: Scope) {
  scope.hasQueuedMail = true;
  return { createdAt: scope.now, attempts: 0, nextAttemptAt: scope.now };
}
