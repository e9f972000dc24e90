import { and, desc, eq, isNull, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { offers } from '../../drizzle/offers.ts';
import { requireNotSuspended } from '../accounts/companies/company-standing.ts';
import { inviteToCompany } from '../accounts/companies/joining.ts';
import { personFields } from '../accounts/new-account.ts';
import { isOpen, pageOfOffer } from '../accounts/offers.ts';
import {
  findAccount,
  guardSameAccess,
  requireConfirmed,
  selectAccounts,
  toUser,
  userShape,
  type User,
} from '../accounts/user.ts';
import { allow, refusesApiKeys } from '../accounts/viewer.ts';
import { notify } from '../notifications/notify.ts';
import { commit } from '../platform/database/commit.ts';
import { guardConstraint } from '../platform/database/guards.ts';
import { conflict, issueAt, notFound } from '../platform/errors.ts';
import { describe, messageAnswer } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/http/paging.ts';
import { jsonBody, queryString } from '../platform/input/validation.ts';
import { undeliveredColumn, undeliveredField } from '../platform/mail/delivery.ts';
import { spend } from '../platform/rate-limits/rate-limit.ts';
import type { Scoped } from '../platform/scope.ts';
import { HOUR } from '../platform/time.ts';
import { settleDeparture } from '../privacy/departures.ts';

const colleagueShape = userShape
  .pick({ id: true, name: true, email: true, emailVerified: true })
  .extend({ isUndelivered: undeliveredField })
  .meta({ id: 'Colleague' });

const invitation = z.object({
  ...personFields,
  includeExisting: z
    .boolean()
    .optional()
    .describe('Invite the address even if it has an account. Otherwise that is 409'),
});

export const colleagueRoutes = new Hono<Scoped>()
  .get(
    '/company/colleagues',
    describe("List one's company's accounts and open invitations", {
      200: z.object({ colleagues: z.array(colleagueShape), nextCursor: nextCursorShape }),
    }),
    allow('COMPANY'),
    queryString(pageQuery),
    async (c) => {
      const { db } = c.env;
      const page = c.req.valid('query');
      const company = companyOf(c.var.viewer);
      const { id, name, email, emailVerified } = users;
      const [joined, invited] = await db.batch([
        db
          .select({ id, name, email, emailVerified })
          .from(users)
          .where(and(eq(users.companyId, company.id), pastCursor(id, page)))
          .orderBy(desc(id))
          .limit(page.limit + 1),
        db
          .select({
            id: offers.id,
            name: sql<string>`${offers.name}`,
            email: sql<string>`${offers.email}`,
            isUndelivered: undeliveredColumn(offers.email, `/company/${company.id}`),
          })
          .from(offers)
          .where(and(eq(offers.companyId, company.id), isOpen(c.env), pastCursor(offers.id, page)))
          .orderBy(desc(offers.id))
          .limit(page.limit + 1),
      ]);
      const found: z.infer<typeof colleagueShape>[] = [
        ...joined,
        ...invited.map((offer) => ({ ...offer, emailVerified: false })),
      ];
      found.sort((one, other) => (one.id < other.id ? 1 : -1));
      const { rows, nextCursor } = toPage(found, page, (colleague) => colleague.id);
      return c.json({ colleagues: rows, nextCursor });
    },
  )
  .post(
    '/company/colleagues',
    describe("Invite a colleague into one's company. They join only if they accept", {
      201: z.object({ colleague: colleagueShape }),
    }),
    allow('COMPANY'),
    refusesApiKeys,
    jsonBody(invitation),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const company = companyOf(viewer);
      requireConfirmed(viewer, 'invite a colleague');
      await spend(c.env, { of: 'invitations', key: company.id, limit: 20, windowMs: HOUR });

      const { includeExisting, ...person } = c.req.valid('json');
      const [holder] = await Promise.all([
        findAccount(db, eq(users.email, person.email)),
        requireNotSuspended(c.env, viewer, 'invite anyone'),
      ]);
      if (holder?.company?.id === company.id) throw taken('is already in your team');
      if (holder && !includeExisting) throw taken('already has an account');
      const { id, writes } = inviteToCompany(c.env, viewer, company, person);
      await commit(c.env, [
        ...writes,
        ...notify(c.env, sql`${users.email} = ${person.email} and ${users.emailVerified}`, {
          kind: 'OFFER',
          text: `${viewer.email} invites you to join the company “${company.name}”.`,
          url: pageOfOffer(id),
          isInboxOnly: true,
        }),
        guardConstraint('offers.company_id', () => taken('is already invited')),
      ]);
      return c.json({ colleague: { id, ...person, emailVerified: false } }, 201);
    },
  )
  .delete(
    '/company/colleagues/:id',
    describe(
      'Withdraw an invitation, remove a colleague, or leave. Their account becomes a guest',
      {
        200: messageAnswer,
      },
    ),
    allow('COMPANY'),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const company = companyOf(viewer);
      const id = c.req.param('id');
      const isOffer = and(eq(offers.id, id), eq(offers.companyId, company.id));
      const isColleague = and(eq(users.id, id), eq(users.companyId, company.id));
      const [[offer], [account]] = await db.batch([
        db.select().from(offers).where(isOffer),
        selectAccounts(db).where(isColleague),
      ]);
      const email = offer?.email ?? account?.user.email;
      if (!email) throw notFound('That colleague or invitation');

      // If an admin made an account for this colleague and it was never used, removing the
      // colleague removes that account too.
      const isUnused = and(isColleague, eq(users.emailVerified, false), isNull(users.passwordHash));
      if (!account || !(account.user.emailVerified || account.user.passwordHash)) {
        await commit(c.env, [db.delete(offers).where(isOffer), db.delete(users).where(isUnused)]);
        return c.json({ message: `The invitation to ${email} is withdrawn.` });
      }

      const isLeaving = id === viewer.id;
      await commit(c.env, [
        // If two colleagues remove each other at the same moment, one of them stays.
        guardSameAccess(viewer),
        ...notify(c.env, isLeaving ? undefined : isColleague, {
          kind: 'COMPANY_REMOVED',
          text: `${viewer.email} has removed you from ${company.name}. Your account stays, as a guest.`,
          url: '/account',
        }),
        db.update(users).set({ role: 'GUEST', companyId: null }).where(isColleague),
        ...settleDeparture(c.env, toUser(account)),
      ]);
      return c.json({
        message: isLeaving
          ? `You have left ${company.name}.`
          : `${email} is no longer in your team.`,
      });
    },
  );

function companyOf({ company }: User) {
  if (!company) throw new Error('A company account has no company.');
  return company;
}

const taken = (cause: string) =>
  conflict('EMAIL_TAKEN', `This email address ${cause}.`, [issueAt('email', cause)]);
