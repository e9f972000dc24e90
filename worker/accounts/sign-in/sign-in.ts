import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { sessions } from '../../../drizzle/accounts.ts';
import { commit } from '../../platform/database/commit.ts';
import { guard } from '../../platform/database/guards.ts';
import { unauthenticated } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { canonicalAddress } from '../../platform/input/email-address.ts';
import { blankable, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { clearSessionCookie } from '../sessions/session-cookie.ts';
import { signInAnswer, completeSignIn } from '../sessions/signing-in.ts';
import { codeField } from '../two-step/codes.ts';
import { awaitCode, passSecondStep } from '../two-step/signing-in.ts';
import { findAccountsAt, userAnswer, type Account } from '../user.ts';
import { refusesApiKeys, signedInBeforeTwoStep, takesTickets } from '../viewer.ts';
import { guessLimits } from './guess-limits.ts';
import { attemptedPassword, isPassword } from './passwords.ts';
import { hasSameCredentials } from './proof.ts';

const wrongCredentials = () => unauthenticated('The email address or the password is wrong.');

export const signInRoutes = new Hono<Scoped>()
  .post(
    '/auth/login',
    describe('Sign in', { 200: signInAnswer }),
    jsonBody(
      z.object({ email: text(254), password: attemptedPassword, code: blankable(codeField) }),
    ),
    async (c) => {
      const { db } = c.env;
      const { email, password, code } = c.req.valid('json');
      const holders = await findAccountsAt(db, email);
      const { requireGuess, countWrongGuess } = guessLimits(c, canonicalAddress(email), holders);
      await requireGuess();

      const account = await whosePassword(password, holders);
      if (!account) {
        await countWrongGuess();
        throw wrongCredentials();
      }
      // Checked again, because guesses sent at the same moment all passed the first check.
      await requireGuess();
      const { user } = account;
      if (!user.active) throw unauthenticated('This account is deactivated. Ask a guild admin.');

      if (account.secondStep?.enabledAt && code === undefined) awaitCode(c, account);
      const admission = await completeSignIn(c, user, [
        // If the password is reset while the old one is being checked, this sign-in must fail.
        guard('same_credentials', hasSameCredentials(user), wrongCredentials),
        ...(await passSecondStep(c.env, account, code)),
      ]);
      return c.json(admission);
    },
  )
  .post(
    '/auth/logout',
    describe('Sign out, ending this token', { 200: messageAnswer }),
    takesTickets,
    signedInBeforeTwoStep,
    refusesApiKeys,
    async (c) => {
      await commit(c.env, [c.env.db.delete(sessions).where(eq(sessions.id, c.var.sessionId))]);
      clearSessionCookie(c);
      return c.json({ message: 'You are signed out.' });
    },
  )
  .get(
    '/users/self',
    describe('Who is signed in', { 200: userAnswer }),
    signedInBeforeTwoStep,
    (c) => c.json({ user: c.var.viewer }),
  )
  .get(
    '/users/me',
    describe('Another name for /api/users/self', { 200: userAnswer }),
    signedInBeforeTwoStep,
    (c) => c.json({ user: c.var.viewer }),
  );

async function whosePassword(password: string, holders: Account[]) {
  // One hash is computed even with no account, so timing does not show who has one.
  for (const holder of holders.length > 0 ? holders : [undefined])
    if (await isPassword(password, holder?.user.passwordHash)) return holder;
  return undefined;
}
