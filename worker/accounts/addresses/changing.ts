import { and, eq, gt, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import { linkTokens, users } from '../../../drizzle/accounts.ts';
import { audit } from '../../platform/audit.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { conflict, invalidField, issueAt } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { email, withAsciiDomain } from '../../platform/input/email-address.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { HOUR } from '../../platform/time.ts';
import { mailAccountNews } from '../account-mail.ts';
import { loadPerson } from '../people/listing.ts';
import { askToConfirmNewEmail, withdrawLinkMail } from '../sign-in/mailed-links.ts';
import { hasSameCredentials, proofFields, requireAuthentic } from '../sign-in/proof.ts';
import { findAccountsAt, type User } from '../user.ts';
import { refusesApiKeys, signedIn } from '../viewer.ts';

export const addressRoutes = new Hono<Scoped>()
  .post(
    '/users/self/email',
    describe("Ask to change one's address. It changes when the new one confirms", {
      202: messageAnswer,
    }),
    signedIn,
    refusesApiKeys,
    jsonBody(proofFields.extend({ email })),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const { email, password } = c.req.valid('json');
      const [account, [holder]] = await Promise.all([
        loadPerson(db, viewer.id),
        findAccountsAt(db, email),
      ]);
      await requireAuthentic(c, account, password);
      if (holder?.user.id === viewer.id) throw invalidField('email', 'is already your address');
      if (holder) throw addressInUse();
      await spend(c.env, { of: 'changes of address', key: viewer.id, limit: 5, windowMs: HOUR });

      await commit(c.env, [
        guardUnchanged('same_credentials', hasSameCredentials(account.user)),
        dropPendingEmail(db, viewer.id),
        ...askToConfirmNewEmail(c.env, { ...viewer, email }),
        ...mailAccountNews(c.env, viewer, {
          cause: 'ADDRESS_CHANGE_ASKED',
          subject: 'A change of your address was asked for',
          body: `Someone who is signed in to your account asked to change its address to ${shownTo(viewer, email)}. It changes once that address confirms.\n\nIf it was not you, reset your password now. That cancels the change.`,
        }),
      ]);
      return c.json(
        {
          message: `A link is on its way to ${email}. Your address changes once you have opened it.`,
        },
        202,
      );
    },
  )
  .delete(
    '/users/self/email',
    describe('Cancel a change of address that has yet to confirm', { 200: messageAnswer }),
    signedIn,
    refusesApiKeys,
    async (c) => {
      const { viewer } = c.var;
      await commit(c.env, [dropPendingEmail(c.env.db, viewer.id)]);
      return c.json({ message: `Your address stays ${viewer.email}.` });
    },
  );

/** Moves an account to the new email address that its owner has just confirmed. Their devices stay signed in. */
export function moveToConfirmed(scope: Scope, person: User, email: string): Statement[] {
  const { db } = scope;
  // The bootcamp has not been told, and its webhook goes on sending the address that it knows.
  const bootcampEmail = person.bootcamp
    ? sql`coalesce(${users.bootcampEmail}, ${users.email})`
    : undefined;
  return [
    db
      .update(users)
      .set({ email, emailVerified: true, bootcampEmail })
      .where(eq(users.id, person.id)),
    db.delete(linkTokens).where(eq(linkTokens.userId, person.id)),
    withdrawLinkMail(db, person.email),
    ...audit(scope, person, {
      action: 'PERSON_CHANGED',
      subject: { type: 'PERSON', id: person.id, name: person.name },
      before: { email: person.email },
      after: { email },
    }),
    ...mailAccountNews(scope, person, {
      cause: 'ADDRESS_CHANGED',
      subject: 'Your address was changed',
      body: `The address of your account is now ${shownTo(person, email)}. This one no longer signs in to it.\n\nIf it was not you, tell a guild admin, who can put it back.`,
    }),
  ];
}

/** Hides the new address from an unconfirmed old one, which may belong to a stranger. */
const shownTo = ({ emailVerified }: User, email: string) =>
  emailVerified ? withAsciiDomain(email) : 'another one';

// Anyone can sign up with an address, so its owner is told how to get it back.
const IF_YOURS = 'If the address is yours, reset the password of that account and delete it first';

export const addressInUse = () =>
  conflict('EMAIL_TAKEN', `Another account has this email address. ${IF_YOURS}.`, [
    issueAt('email', `already has an account. ${IF_YOURS}`),
  ]);

const isPendingFor = (userId: string) =>
  and(eq(linkTokens.userId, userId), eq(linkTokens.purpose, 'NEW_EMAIL'));

const dropPendingEmail = (db: Database, userId: string) =>
  db.delete(linkTokens).where(isPendingFor(userId));

export const selectPendingEmail = ({ db, now }: Scope, userId: string) =>
  db
    .select({ email: linkTokens.newEmail })
    .from(linkTokens)
    .where(and(isPendingFor(userId), gt(linkTokens.expiresAt, now)));
