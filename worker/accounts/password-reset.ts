import { and, eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { trySpend } from '../platform/allowance.ts';
import { commit } from '../platform/batch.ts';
import { email, text } from '../platform/fields.ts';
import { clientAddress } from '../platform/http.ts';
import { describe, messageAnswer } from '../platform/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { sha256 } from '../platform/secrets.ts';
import { HOUR, MINUTE } from '../platform/time.ts';
import { jsonBody, queryString } from '../platform/validation.ts';
import { admissionShape, admit } from './admission.ts';
import { offerReset, openLink, refuseUsedLink } from './links.ts';
import { hashPassword, password } from './passwords.ts';
import { reclaimAccounts } from './reclaiming.ts';
import { findAccount } from './user.ts';

export const passwordResetRoutes = new Hono<Scoped>()
  .post(
    '/auth/forgot',
    describe('Ask for a password reset link', { 202: messageAnswer }),
    jsonBody(z.object({ email })),
    async (c) => {
      const { db } = c.env;
      const { email } = c.req.valid('json');
      const isAllowed =
        (await trySpend(c.env, {
          of: 'reset mails',
          key: clientAddress(c),
          limit: 100,
          windowMs: 5 * MINUTE,
        })) &&
        (await trySpend(c.env, {
          of: 'reset mails',
          key: sha256(email),
          limit: 5,
          windowMs: HOUR,
        }));
      const account =
        isAllowed && (await findAccount(db, and(eq(users.email, email), eq(users.active, true))));
      if (account) await commit(db, offerReset(c.env, account.user));
      return c.json(
        { message: 'If that address has an account, a reset link is on its way.' },
        202,
      );
    },
  )
  .get(
    '/auth/password',
    describe('Whose password an invitation or reset token would set', {
      200: z.object({ email: z.string() }),
    }),
    queryString(z.object({ token: text(200) })),
    async (c) =>
      c.json({
        email: (await openLink(c.env, 'PASSWORD', c.req.valid('query').token)).account.user.email,
      }),
  )
  .post(
    '/auth/password',
    describe('Set a password with an invitation or reset token', { 200: admissionShape }),
    jsonBody(z.object({ token: text(200), password })),
    async (c) => {
      const { token, password } = c.req.valid('json');
      const { account, use } = await openLink(c.env, 'PASSWORD', token);
      const { user } = account;
      const setPassword = c.env.db
        .update(users)
        .set({ passwordHash: await hashPassword(password), emailVerified: true })
        .where(eq(users.id, user.id));
      return c.json(
        await admit(c, user, [...use, ...reclaimAccounts(c.env, [user.id]), setPassword]).catch(
          refuseUsedLink,
        ),
      );
    },
  );
