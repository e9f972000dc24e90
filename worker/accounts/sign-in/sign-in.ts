import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { sessions } from '../../../drizzle/accounts.ts';
import { commit } from '../../platform/database/commit.ts';
import { guard } from '../../platform/database/guards.ts';
import { unauthenticated } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { blankable, text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { clearSessionCookie } from '../sessions/session-cookie.ts';
import { completeSignIn, signInAnswer } from '../sessions/signing-in.ts';
import { codeField } from '../two-step/codes.ts';
import { awaitCode, passSecondStep } from '../two-step/signing-in.ts';
import { findAccountsAt, userAnswer } from '../user.ts';
import { refusesApiKeys, signedInBeforeTwoStep, takesTickets } from '../viewer.ts';
import { checkPassword } from './guess-limits.ts';
import { attemptedPassword } from './passwords.ts';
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
      const { email, password, code } = c.req.valid('json');
      const account = await checkPassword(
        c,
        email,
        password,
        await findAccountsAt(c.env.db, email),
      );
      if (!account) throw wrongCredentials();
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
