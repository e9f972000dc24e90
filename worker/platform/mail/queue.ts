import { and, not, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { TERMS, type MailCause, type Terms } from '../../../drizzle/notification-kinds.ts';
import { outbox, type Attachment } from '../../../drizzle/platform.ts';
import { guildName } from '../guild-settings/branding.ts';
import type { Statement } from '../database/commit.ts';
import { entriesOf, entry, insertFrom } from '../database/bulk.ts';
import type { Scope } from '../scope.ts';
import { hasTurnedOff, listsOf, releaseNewMail } from './gate.ts';
import { mergedWith } from './merging.ts';

/** In the order of sending. */
export const PRIORITIES = { account: 0, notice: 1, bulk: 2 } as const;

/**
 * Stands for the guild's name in a subject, a link's label or a body given to `queueMail`. The batch
 * fills it in, which saves a trip. Unicode keeps this character for such private use.
 */
export const GUILD_NAME = '\uFDD0';

const named = (text: string | SQL): SQL => sql`replace(${text}, ${GUILD_NAME}, ${guildName})`;

/** The catalogue gives the terms of its `cause`. Any that are given here override those. */
export interface Mail extends Terms {
  subject: string;
  /** Plain text; a blank line starts a paragraph. */
  body: string;
  /** A path on the portal. */
  linkPath: string;
  attachment?: Attachment;
  /** Shows the link as a QR code too. */
  showsCode?: boolean;
  /** The thing that the mail concerns. gate.ts caps the mail about each thing, and for each cause. */
  about: string;
  cause: MailCause;
  /** Who wrote it, or invited its recipient. */
  senderId?: string;
  /** For an invitation. If it cannot be delivered, its sender is notified, with a link to this page. */
  failurePath?: string;
}

type Personal = 'body' | 'linkPath';

export const publicUrl = (scope: Scope, path: string): string => scope.settings.PUBLIC_URL + path;

/** Writes mail to the outbox, as part of the batch that causes it. */
export const queueMail = (
  scope: Scope,
  mail: Omit<Mail, Personal>,
  each: (Pick<Mail, Personal> & { to: string })[],
): Statement[] =>
  queue(scope, entriesOf(each), entry('to'), undefined, {
    ...mail,
    body: named(entry('body')),
    linkPath: entry('linkPath'),
  });

/** The body and the link can be SQL, to take each recipient's own from their row. */
type MailToMany = Omit<Mail, Personal> & Record<Personal, string | SQL>;

/** The same mail to each of the addresses that a query finds. */
export const queueMailTo = (
  scope: Scope,
  { address, where }: { address: SQLiteColumn; where: SQL | undefined },
  mail: MailToMany,
): Statement[] => queue(scope, sql`${address.table}`, sql`${address}`, where, mail);

/**
 * Every mail is inserted as held, merging with any that is held already. The gate then releases
 * what the caps allow.
 */
function queue(
  scope: Scope,
  from: SQL,
  recipient: SQL,
  where: SQL | undefined,
  given: MailToMany,
): Statement[] {
  const mail = { ...TERMS[given.cause], ...given };
  const content = {
    subject: named(mail.subject.replace(/[\s\p{Cc}]+/gu, ' ')),
    body: mail.body,
    linkLabel: named(mail.linkLabel ?? `Open in ${GUILD_NAME}`),
    linkUrl: sql`${scope.settings.PUBLIC_URL} || ${mail.linkPath}`,
    attachment: mail.attachment,
    showsCode: mail.showsCode,
    cause: mail.cause,
    topic: mail.topic,
    isUnsolicited: mail.isUnsolicited,
    priority: PRIORITIES[mail.priority ?? 'notice'],
    failurePath: mail.failurePath,
  };
  const latest = (Object.keys(content) as (keyof typeof content)[]).map(
    (field) => [field, sql.raw(`excluded.${outbox[field].name}`)] as const,
  );
  const lists = listsOf(mail).filter((list) => !(mail.isFinal && list === mail.about));
  const isWanted = lists.length > 0 ? not(hasTurnedOff(recipient, lists)) : sql`true`;
  return [
    insertFrom(
      scope.db,
      outbox,
      {
        ...content,
        recipient,
        about: mail.about,
        senderId: mail.senderId,
        createdAt: scope.now,
        isHeld: true,
        attempts: 0,
      },
      sql`${from} where ${and(where, isWanted)}`,
    ).onConflictDoUpdate({
      target: [outbox.about, outbox.recipient],
      targetWhere: sql`is_held = 1`,
      set: {
        ...(!mail.joinsHeld && Object.fromEntries(latest)),
        createdAt: scope.now,
        senderId: sql`iif(sender_id is excluded.sender_id, sender_id, null)`,
        merged: mergedWith(mail),
      },
    }),
    releaseNewMail(scope, mail.about),
  ];
}
