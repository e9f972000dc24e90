import { and, eq, exists } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { sessions, users } from '../../drizzle/accounts.ts';
import { requireSome, spend, type Allowance } from '../platform/allowance.ts';
import { precondition, PRECONDITION, refuseOn } from '../platform/batch.ts';
import { unauthenticated } from '../platform/errors.ts';
import { text } from '../platform/fields.ts';
import { clientAddress } from '../platform/http.ts';
import { describe, messageAnswer } from '../platform/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { sha256 } from '../platform/secrets.ts';
import { MINUTE } from '../platform/time.ts';
import { jsonBody } from '../platform/validation.ts';
import { admissionShape, admit } from './admission.ts';
import { isPassword } from './passwords.ts';
import { clearSessionCookie } from './session-cookie.ts';
import { findAccount, userAnswer } from './user.ts';
import { signedIn } from './viewer.ts';

const wrongCredentials = () => unauthenticated('The email address or the password is wrong.');

// The tight limit is on one account from one place, so a stranger cannot lock its owner out.
const failureAllowances = (address: string, email: string): Allowance[] => [
  { of: 'failed sign-ins', key: `${address} ${sha256(email)}`, limit: 10, windowMs: 5 * MINUTE },
  { of: 'failed sign-ins', key: address, limit: 200, windowMs: 5 * MINUTE },
];

export const signInRoutes = new Hono<Scoped>()
  .post(
    '/auth/login',
    describe('Sign in', { 200: admissionShape }),
    jsonBody(
      z.object({ email: text(254).toLowerCase(), password: z.string().min(1, 'is required') }),
    ),
    async (c) => {
      const { db } = c.env;
      const { email, password } = c.req.valid('json');
      const allowances = failureAllowances(clientAddress(c), email);
      const requireAllowance = () =>
        Promise.all(allowances.map((allowance) => requireSome(c.env, allowance)));

      await requireAllowance();
      const { user } = (await findAccount(db, eq(users.email, email))) ?? {};
      if (!(await isPassword(password, user?.passwordHash)) || !user?.passwordHash) {
        await Promise.all(allowances.map((allowance) => spend(c.env, allowance)));
        throw wrongCredentials();
      }
      // Guesses sent at once all passed the first check.
      await requireAllowance();
      if (!user.active) throw unauthenticated('This account is deactivated. Ask a guild admin.');

      // A reset that lands while the old password is being hashed must still end this sign-in.
      const samePassword = db
        .select()
        .from(users)
        .where(and(eq(users.id, user.id), eq(users.passwordHash, user.passwordHash)));
      return c.json(
        await admit(c, user, [precondition(db, exists(samePassword))]).catch(
          refuseOn(PRECONDITION, wrongCredentials),
        ),
      );
    },
  )
  .post(
    '/auth/logout',
    describe('Sign out, ending this token', { 200: messageAnswer }),
    signedIn,
    async (c) => {
      await c.env.db.delete(sessions).where(eq(sessions.id, c.var.sessionId));
      clearSessionCookie(c);
      return c.json({ message: 'You are signed out.' });
    },
  )
  .get('/users/self', describe('Who is signed in', { 200: userAnswer }), signedIn, (c) =>
    c.json({ user: c.var.viewer }),
  );
