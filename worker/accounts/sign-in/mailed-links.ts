import { and, eq, gt, inArray, isNull, sql } from 'drizzle-orm';
import * as z from 'zod';
import { linkTokens, users } from '../../../drizzle/accounts.ts';
import { outbox } from '../../../drizzle/platform.ts';
import { insertEach } from '../../platform/database/bulk.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard, hasRow } from '../../platform/database/guards.ts';
import { Refusal } from '../../platform/errors.ts';
import { fits } from '../../platform/input/fields.ts';
import { isUndelivered } from '../../platform/mail/delivery.ts';
import { GUILD_NAME, publicUrl, queueMail, type Mail } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { randomToken, sha256 } from '../../platform/secrets.ts';
import { after, DAY, HOUR, MINUTE, SECOND } from '../../platform/time.ts';
import { guardSameAccess, selectAccounts, type User } from '../user.ts';
import { recountErasedMail } from './link-mail-erasure.ts';

type Purpose = (typeof linkTokens.$inferSelect)['purpose'];

interface Person {
  id: string;
  name: string;
  email: string;
  /** Left out for a student, whom the bootcamp enrolled. */
  invitedBy?: string;
}

interface Link extends Pick<Mail, 'cause' | 'subject'> {
  purpose: Purpose;
  page: string;
  lifetime: number;
  body: (person: Person) => string;
}

const INVITATION: Link = {
  cause: 'INVITATION',
  purpose: 'PASSWORD',
  page: '/set-password',
  lifetime: 14 * DAY,
  subject: `You are invited to ${GUILD_NAME}`,
  body: ({ name, invitedBy }) =>
    [
      `Hello ${name},`,
      invitedBy
        ? `${invitedBy} has invited you to ${GUILD_NAME}, a guild of developers who do small software jobs for real clients, with a senior reviewing the work.`
        : `Your bootcamp has enrolled you in ${GUILD_NAME}, its guild. Companies post small software jobs there, and students do them with a senior reviewing the work, so you finish with real work to show. You start with two short tutorials.`,
      `Your ${GUILD_NAME} account is ready. Choose a password to sign in. The link works once, for 14 days. After that, "Forgot your password?" sends a new one.`,
    ].join('\n\n'),
};

const RESET: Link = {
  cause: 'RESET',
  purpose: 'PASSWORD',
  page: '/set-password',
  lifetime: HOUR,
  subject: `Reset your ${GUILD_NAME} password`,
  body: () =>
    'Someone asked to reset the password for this address. The link works once, for an hour.\n\nIf it was not you, ignore this mail: your password stays as it is.',
};

// This mail greets nobody by name: whoever signed up typed the name, and the address may be a
// stranger's.
const CONFIRMATION: Link = {
  cause: 'CONFIRMATION',
  purpose: 'CONFIRM',
  page: '/confirm',
  lifetime: 3 * DAY,
  subject: `Confirm your address for ${GUILD_NAME}`,
  body: () =>
    'Confirm that this address is yours. The link works for three days.\n\nIf you did not sign up, ignore this mail.',
};

// This mail has no name either, for the same reason.
const NEW_EMAIL: Link = {
  cause: 'NEW_EMAIL',
  purpose: 'NEW_EMAIL',
  page: '/confirm',
  lifetime: 3 * DAY,
  subject: 'Confirm your new address',
  body: () =>
    'Someone asked to make this the address of their account. If it was you, open the link, and sign in with your old address if you are asked to. The link works for three days.\n\nIf it was not you, ignore this mail.',
};

/** Mails an invitation. The admin also sees the link, so it stops working if they lose the admin role. */
export function invite(
  scope: Scope,
  person: Person & { isStudent?: boolean },
  admin: User,
): { url: string; writes: Statement[] } {
  const token = randomToken();
  return {
    url: publicUrl(scope, pathOf(INVITATION, token)),
    writes: [
      guardSameAccess(admin),
      ...mailLinks(
        scope,
        INVITATION,
        [{ person: { ...person, invitedBy: person.isStudent ? undefined : admin.name }, token }],
        { issuedBy: admin.id, failurePath: `/admin/people/${person.id}` },
      ),
    ],
  };
}

/** The page to open after a link is used. Anything but a short path on this site is dropped, and the home page is used. */
export const nextField = z
  .string()
  .transform((path) => (fits(path, 1000) && /^\/(?![/\\])/.test(path) ? path : undefined))
  .optional()
  .describe('The page of the portal that the mailed link ends on');

export const inviteAll = (scope: Scope, people: Person[]) =>
  mailLinks(scope, INVITATION, people.map(withToken));

export const mailPasswordReset = (scope: Scope, person: Person, next?: string) =>
  mailLinks(scope, RESET, [withToken(person)], { next });

export const askToConfirm = (scope: Scope, person: Person, next?: string) =>
  mailLinks(scope, CONFIRMATION, [withToken(person)], { next });

/** `person.email` is the new address. */
export const askToConfirmNewEmail = (scope: Scope, person: Person) =>
  mailLinks(scope, NEW_EMAIL, [withToken(person)], { newEmail: person.email });

/** Cancels unsent link mail to an address, once its links no longer work. */
export const withdrawLinkMail = (db: Database, address: string): Statement =>
  db
    .delete(outbox)
    .where(
      and(
        eq(outbox.recipient, address),
        isNull(outbox.sentAt),
        inArray(outbox.about, [INVITATION.cause, RESET.cause, CONFIRMATION.cause]),
      ),
    );

/**
 * A condition on `users`: their invitation bounced. It turns false once they use the link, which an
 * admin can pass on by hand.
 */
export const isInvitationUndelivered = sql`((not ${users.emailVerified}
    or exists (select 1 from ${linkTokens} as link where ${sql`link.user_id = ${users.id}`} and link.issued_by is not null))
  and ${isUndelivered(users.email, INVITATION.cause)})`;

const withToken = (person: Person) => ({ person, token: randomToken() });

const pathOf = ({ page }: Link, token: string, next?: string) =>
  `${page}?${new URLSearchParams({ token, ...(next && { next }) }).toString()}`;

function mailLinks(
  scope: Scope,
  link: Link,
  issued: { person: Person; token: string }[],
  {
    issuedBy,
    failurePath,
    next,
    newEmail,
  }: Partial<Record<'issuedBy' | 'failurePath' | 'next' | 'newEmail', string>> = {},
): Statement[] {
  if (issued.length === 0) return [];
  const { cause, purpose, lifetime, subject } = link;
  // A roster's invitations have a lower priority than one person's, who may be locked out right
  // now.
  const priority = issued.length > 1 ? 'bulk' : 'account';
  const tokens = issued.map(({ person, token }) => ({ hash: sha256(token), userId: person.id }));
  return [
    insertEach(scope.db, linkTokens, tokens, {
      purpose,
      issuedBy,
      newEmail,
      expiresAt: after(scope.now, lifetime),
    }),
    ...(issued.length === 1
      ? issued.map(({ person }) => recountErasedMail(scope, person.email))
      : []),
    ...queueMail(
      scope,
      { subject, cause, about: cause, priority, senderId: issuedBy, failurePath },
      issued.map(({ person, token }) => ({
        to: person.email,
        body: link.body(person),
        linkPath: pathOf(link, token, next),
      })),
    ),
  ];
}

/** A link lasts as long as its mail says, however long that mail waited to be sent. */
export function prolongLink(
  { db, now }: Scope,
  linkUrl: string | null,
  queuedAt: string,
): Statement[] {
  const token = URL.parse(linkUrl ?? '')?.searchParams.get('token');
  const waited = Date.parse(now) - Date.parse(queuedAt);
  if (!token || waited < MINUTE) return [];
  const expiresAt = sql`strftime('%Y-%m-%dT%H:%M:%fZ', ${linkTokens.expiresAt}, ${`+${waited / SECOND} seconds`})`;
  return [
    db
      .update(linkTokens)
      .set({ expiresAt })
      .where(eq(linkTokens.hash, sha256(token))),
  ];
}

const isLink = ({ now }: Scope, purposes: Purpose[], token: string) =>
  and(
    eq(linkTokens.hash, sha256(token)),
    inArray(linkTokens.purpose, purposes),
    gt(linkTokens.expiresAt, now),
  );

export const selectLink = (scope: Scope, purposes: Purpose[], token: string) =>
  scope.db
    .select()
    .from(linkTokens)
    .where(isLink(scope, purposes, token));

/** The account that a link is for. */
export const selectLinked = (scope: Scope, purpose: Purpose, token: string) =>
  selectAccounts(scope.db)
    .innerJoin(linkTokens, eq(linkTokens.userId, users.id))
    .where(and(isLink(scope, [purpose], token), eq(users.active, true)));

/** Uses a link up. The batch is refused if another request used the link first. */
export function spendLink(scope: Scope, purpose: Purpose, token: string): Statement[] {
  const isIt = isLink(scope, [purpose], token);
  return [
    guard('link_unused', hasRow(linkTokens, isIt), deadLink),
    scope.db.delete(linkTokens).where(isIt),
  ];
}

const DEAD_LINK = 'This link has expired or was already used. Ask for a new one.';

export const deadLink = () =>
  new Refusal(400, 'DEAD_LINK', DEAD_LINK, { issues: [{ path: 'token', message: DEAD_LINK }] });
