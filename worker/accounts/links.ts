import { and, eq, exists, gt } from 'drizzle-orm';
import { linkTokens, users } from '../../drizzle/accounts.ts';
import { precondition, PRECONDITION, refuseOn, type Statement } from '../platform/batch.ts';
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

interface Link extends Omit<Mail, 'linkPath'> {
  purpose: Purpose;
  page: string;
  lifetime: number;
}

export const invite = (scope: Scope, person: Person) =>
  mailLink(scope, person, {
    purpose: 'PASSWORD',
    page: '/set-password',
    lifetime: 14 * DAY,
    subject: 'You are invited to Guildhall',
    body: `Hello ${person.name},\n\nYour Guildhall account is ready. Choose a password to sign in. The link works once, for 14 days.`,
    linkLabel: 'Set your password',
  });

export const offerReset = (scope: Scope, person: Person) =>
  mailLink(scope, person, {
    purpose: 'PASSWORD',
    page: '/set-password',
    lifetime: HOUR,
    subject: 'Reset your Guildhall password',
    body: 'Someone asked to reset the password for this address. The link works once, for an hour.\n\nIf it was not you, ignore this mail: your password stays as it is.',
    linkLabel: 'Choose a new password',
  });

// No name in this one: whoever signed up typed it, and the address may be a stranger's.
export const askToConfirm = (scope: Scope, person: Person) =>
  mailLink(scope, person, {
    purpose: 'CONFIRM',
    page: '/confirm',
    lifetime: 3 * DAY,
    subject: 'Confirm your address for Guildhall',
    body: 'Confirm that this address is yours. The link works for three days.\n\nIf you did not sign up, ignore this mail.',
    linkLabel: 'Confirm your address',
  });

function mailLink(scope: Scope, person: Person, { purpose, page, lifetime, ...mail }: Link) {
  const token = randomToken();
  const linkPath = `${page}?token=${token}`;
  const writes: Statement[] = [
    scope.db.insert(linkTokens).values({
      hash: sha256(token),
      userId: person.id,
      purpose,
      expiresAt: after(scope.now, lifetime),
    }),
    queueMail(scope, person.email, { ...mail, linkPath }),
  ];
  return { url: publicUrl(scope, linkPath), writes };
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
