import { and, eq, exists, gt } from 'drizzle-orm';
import { linkTokens, users } from '../../drizzle/accounts.ts';
import { precondition, PRECONDITION, refuseOn, type Statement } from '../platform/batch.ts';
import { insertEach } from '../platform/bulk.ts';
import { Refusal } from '../platform/errors.ts';
import { publicUrl, queueMail, type Mail } from '../platform/mail.ts';
import type { Scope } from '../platform/scope.ts';
import { randomToken, sha256 } from '../platform/secrets.ts';
import { after, DAY, HOUR } from '../platform/time.ts';
import { selectAccounts, type Account } from './user.ts';

type Purpose = (typeof linkTokens.$inferSelect)['purpose'];

interface Person {
  id: string;
  name: string;
  email: string;
}

interface Link extends Pick<Mail, 'subject' | 'linkLabel'> {
  purpose: Purpose;
  page: string;
  lifetime: number;
  body: (person: Person) => string;
}

const INVITATION: Link = {
  purpose: 'PASSWORD',
  page: '/set-password',
  lifetime: 14 * DAY,
  subject: 'You are invited to Guildhall',
  body: ({ name }) =>
    `Hello ${name},\n\nYour Guildhall account is ready. Choose a password to sign in. The link works once, for 14 days.`,
  linkLabel: 'Set your password',
};

const RESET: Link = {
  purpose: 'PASSWORD',
  page: '/set-password',
  lifetime: HOUR,
  subject: 'Reset your Guildhall password',
  body: () =>
    'Someone asked to reset the password for this address. The link works once, for an hour.\n\nIf it was not you, ignore this mail: your password stays as it is.',
  linkLabel: 'Choose a new password',
};

// No name in this one: whoever signed up typed it, and the address may be a stranger's.
const CONFIRMATION: Link = {
  purpose: 'CONFIRM',
  page: '/confirm',
  lifetime: 3 * DAY,
  subject: 'Confirm your address for Guildhall',
  body: () =>
    'Confirm that this address is yours. The link works for three days.\n\nIf you did not sign up, ignore this mail.',
  linkLabel: 'Confirm your address',
};

export function invite(scope: Scope, person: Person): { url: string; writes: Statement[] } {
  const token = randomToken();
  return {
    url: publicUrl(scope, pathOf(INVITATION, token)),
    writes: mailLinks(scope, INVITATION, [{ person, token }]),
  };
}

export const inviteAll = (scope: Scope, people: Person[]) =>
  mailLinks(scope, INVITATION, people.map(withToken));

export const offerReset = (scope: Scope, person: Person) =>
  mailLinks(scope, RESET, [withToken(person)]);

export const askToConfirm = (scope: Scope, person: Person) =>
  mailLinks(scope, CONFIRMATION, [withToken(person)]);

const withToken = (person: Person) => ({ person, token: randomToken() });

const pathOf = ({ page }: Link, token: string) => `${page}?token=${token}`;

function mailLinks(
  scope: Scope,
  link: Link,
  issued: { person: Person; token: string }[],
): Statement[] {
  if (issued.length === 0) return [];
  const { purpose, lifetime, subject, linkLabel } = link;
  const tokens = issued.map(({ person, token }) => ({ hash: sha256(token), userId: person.id }));
  return [
    insertEach(scope.db, linkTokens, tokens, { purpose, expiresAt: after(scope.now, lifetime) }),
    queueMail(
      scope,
      issued.map(({ person, token }) => ({
        to: person.email,
        subject,
        body: link.body(person),
        linkLabel,
        linkPath: pathOf(link, token),
      })),
    ),
  ];
}

/** The account that a link is for. `use` spends the link, and fails its batch if a race did first. */
export async function openLink(
  scope: Scope,
  purpose: Purpose,
  token: string,
): Promise<{ account: Account; use: Statement[] }> {
  const { db, now } = scope;
  const isLink = and(
    eq(linkTokens.hash, sha256(token)),
    eq(linkTokens.purpose, purpose),
    gt(linkTokens.expiresAt, now),
  );
  const [account] = await selectAccounts(db)
    .innerJoin(linkTokens, eq(linkTokens.userId, users.id))
    .where(and(isLink, eq(users.active, true)));
  if (!account) throw deadLink();
  return {
    account,
    use: [
      precondition(db, exists(db.select().from(linkTokens).where(isLink))),
      db.delete(linkTokens).where(isLink),
    ],
  };
}

const DEAD_LINK = 'This link has expired or was already used. Ask for a new one.';

const deadLink = () =>
  new Refusal(400, 'DEAD_LINK', DEAD_LINK, { issues: [{ path: 'token', message: DEAD_LINK }] });

export const refuseUsedLink = refuseOn(PRECONDITION, deadLink);
