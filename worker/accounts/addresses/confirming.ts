import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { text } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import { spend } from '../../platform/rate-limits/rate-limit.ts';
import type { Scoped } from '../../platform/scope.ts';
import { HOUR } from '../../platform/time.ts';
import { promoteByDomain } from '../admins.ts';
import {
  askToConfirm,
  deadLink,
  nextField,
  selectLink,
  spendLink,
} from '../sign-in/mailed-links.ts';
import { selectAccount, toUser, userAnswer, type AccountConsequences } from '../user.ts';
import { refusesApiKeys, signedInBeforeTwoStep } from '../viewer.ts';
import { moveToConfirmed, addressInUse } from './changing.ts';

export const confirmationRoutes = (consequences: AccountConsequences) =>
  new Hono<Scoped>()
    .post(
      '/auth/confirm',
      describe("Confirm one's address, or a new one, with the mailed token", { 200: userAnswer }),
      signedInBeforeTwoStep,
      refusesApiKeys,
      jsonBody(z.object({ token: text(200) })),
      async (c) => {
        const { db } = c.env;
        const { viewer } = c.var;
        const { id } = viewer;
        const { token } = c.req.valid('json');
        const [link] = await selectLink(c.env, ['CONFIRM', 'NEW_EMAIL'], token);
        if (!link) throw deadLink();
        if (link.userId !== id)
          throw forbidden('This link is for another account. Sign in as that account first.');

        const { purpose, newEmail } = link;
        const writes = [
          ...spendLink(c.env, purpose, token),
          ...(newEmail
            ? [
                ...moveToConfirmed(c.env, viewer, newEmail),
                ...consequences.ofNewAddress(c.env, viewer, newEmail, { endsTickets: false }),
              ]
            : [db.update(users).set({ emailVerified: true }).where(eq(users.id, id))]),
          ...promoteByDomain(c.env, { id, email: newEmail ?? viewer.email }),
          guardConstraint('users.email', addressInUse),
        ];
        const account = await commit(c.env, writes, selectAccount(db, id)).then(onlyRow);
        return c.json({ user: toUser(account) });
      },
    )
    .post(
      '/auth/confirm/resend',
      describe('Mail the confirmation link again', { 202: messageAnswer }),
      signedInBeforeTwoStep,
      refusesApiKeys,
      queryString(z.object({ next: nextField })),
      async (c) => {
        const { viewer } = c.var;
        if (viewer.emailVerified)
          throw conflict('ALREADY_CONFIRMED', 'Your address is already confirmed.');
        await spend(c.env, { of: 'confirmation mails', key: viewer.id, limit: 5, windowMs: HOUR });
        await commit(c.env, askToConfirm(c.env, viewer, c.req.valid('query').next));
        return c.json({ message: `A new link is on its way to ${viewer.email}.` }, 202);
      },
    );
