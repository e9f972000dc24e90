import { and, desc, eq, isNull } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { spend } from '../platform/allowance.ts';
import { commit } from '../platform/batch.ts';
import { notFound } from '../platform/errors.ts';
import { describe, messageAnswer } from '../platform/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/paging.ts';
import type { Scoped } from '../platform/scope.ts';
import { HOUR } from '../platform/time.ts';
import { jsonBody, queryString } from '../platform/validation.ts';
import { inviteAll } from './links.ts';
import { newAccount, personFields, refuseTakenAddress } from './new-account.ts';
import { requireConfirmed, userShape, type User } from './user.ts';
import { allow } from './viewer.ts';

const colleagueShape = userShape
  .pick({ id: true, name: true, email: true, emailVerified: true })
  .meta({ id: 'Colleague' });

const worksWith = ({ company }: User) => eq(users.companyId, company?.id ?? '');

export const colleagueRoutes = new Hono<Scoped>()
  .get(
    '/company/colleagues',
    describe("List one's company's accounts", {
      200: z.object({ colleagues: z.array(colleagueShape), nextCursor: nextCursorShape }),
    }),
    allow('COMPANY'),
    queryString(pageQuery),
    async (c) => {
      const page = c.req.valid('query');
      const { id, name, email, emailVerified } = users;
      const found = await c.env.db
        .select({ id, name, email, emailVerified })
        .from(users)
        .where(and(worksWith(c.var.viewer), pastCursor(id, page)))
        .orderBy(desc(id))
        .limit(page.limit + 1);
      const { rows, nextCursor } = toPage(found, page, (colleague) => colleague.id);
      return c.json({ colleagues: rows, nextCursor });
    },
  )
  .post(
    '/company/colleagues',
    describe("Invite a colleague into one's company", {
      201: z.object({ colleague: colleagueShape }),
    }),
    allow('COMPANY'),
    jsonBody(z.object(personFields)),
    async (c) => {
      const { viewer } = c.var;
      requireConfirmed(viewer, 'invite a colleague');
      await spend(c.env, {
        of: 'invitations',
        key: viewer.company?.id ?? '',
        limit: 20,
        windowMs: HOUR,
      });
      const person = c.req.valid('json');
      const { id, write } = newAccount(c.env, {
        ...person,
        role: 'COMPANY',
        companyId: viewer.company?.id,
      });
      // The link goes by mail alone: using it confirms the address, which the inviter may not own.
      await commit(c.env.db, [write, ...inviteAll(c.env, [{ id, ...person }])]).catch(
        refuseTakenAddress,
      );
      return c.json({ colleague: { id, ...person, emailVerified: false } }, 201);
    },
  )
  .delete(
    '/company/colleagues/:id',
    describe('Withdraw an invitation that has not been used', { 200: messageAnswer }),
    allow('COMPANY'),
    async (c) => {
      const isUnused = and(eq(users.emailVerified, false), isNull(users.passwordHash));
      const [withdrawn] = await c.env.db
        .delete(users)
        .where(and(eq(users.id, c.req.param('id')), worksWith(c.var.viewer), isUnused))
        .returning({ email: users.email });
      if (!withdrawn) throw notFound('That invitation');
      return c.json({ message: `The invitation to ${withdrawn.email} is withdrawn.` });
    },
  );
