import { and, eq, exists, gt, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { applications } from '../../../drizzle/membership.ts';
import { userShape } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { notify } from '../../notifications/notify.ts';
import { audit } from '../../platform/audit.ts';
import { commit } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard } from '../../platform/database/guards.ts';
import { conflict, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, toPage } from '../../platform/http/paging.ts';
import { optionalText } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { startDues } from '../dues.ts';
import { applicationShape, LONGEST_APPLICATION } from './application.ts';

const waitingShape = applicationShape.extend({
  applicant: userShape.pick({ name: true, email: true, emailVerified: true }),
});

// An applicant who has since been given a role, by the bootcamp or an admin, needs no decision.
const isWaiting = and(eq(applications.status, 'PENDING'), sql`+${users.role} = 'GUEST'`);

const selectApplications = (db: Database, where: SQL | undefined) =>
  db
    .select({
      application: applications,
      applicant: { name: users.name, email: users.email, emailVerified: users.emailVerified },
    })
    .from(applications)
    .innerJoin(users, eq(users.id, applications.userId))
    .where(where);

export const decidingRoutes = new Hono<Scoped>()
  .get(
    '/admin/applications',
    describe('List the applications that wait, oldest first', {
      200: z.object({ applications: z.array(waitingShape), nextCursor: nextCursorShape }),
    }),
    allow('ADMIN'),
    queryString(pageQuery),
    async (c) => {
      const page = c.req.valid('query');
      const isOnPage = gt(applications.id, page.cursor ?? '');
      const found = await selectApplications(c.env.db, and(isWaiting, isOnPage))
        .orderBy(applications.id)
        .limit(page.limit + 1);
      const { rows, nextCursor } = toPage(found, page, ({ application }) => application.id);
      return c.json({
        applications: rows.map(({ application, applicant }) => ({ ...application, applicant })),
        nextCursor,
      });
    },
  )
  .post(
    '/admin/applications/:id/decision',
    describe('Approve or decline an application', {
      200: z.object({ application: applicationShape }),
    }),
    allow('ADMIN'),
    jsonBody(z.object({ approve: z.boolean(), reply: optionalText(LONGEST_APPLICATION) })),
    async (c) => {
      const { db, now } = c.env;
      const { approve, reply = null } = c.req.valid('json');
      const isThis = eq(applications.id, c.req.param('id'));
      const [found] = await selectApplications(db, isThis);
      if (!found) throw notFound('That application');
      const { application, applicant } = found;

      const isUser = eq(users.id, application.userId);
      const decision = {
        status: approve ? ('APPROVED' as const) : ('DECLINED' as const),
        reply,
        decidedAt: now,
      };
      const news = approve
        ? { text: 'Welcome to the guild: your application is approved.', url: '/dashboard' }
        : { text: 'Your application to the guild was declined.', url: '/membership' };
      await commit(c.env, [
        guard('application_waiting', exists(selectApplications(db, and(isThis, isWaiting))), () =>
          conflict('ALREADY_DECIDED', 'This application no longer waits for a decision.'),
        ),
        db.update(applications).set(decision).where(isThis),
        ...(approve
          ? [
              db.update(users).set({ role: 'ADVENTURER' }).where(isUser),
              ...startDues(c.env, application.userId),
            ]
          : []),
        ...audit(c.env, c.var.viewer, {
          action: `APPLICATION_${decision.status}`,
          subject: { type: 'PERSON', id: application.userId, name: applicant.name },
          ...(approve && { before: { role: 'GUEST' }, after: { role: 'ADVENTURER' } }),
          reason: reply,
        }),
        ...notify(c.env, isUser, { kind: 'APPLICATION_DECIDED', ...news, detail: reply }),
      ]);
      return c.json({ application: { ...application, ...decision } });
    },
  );
