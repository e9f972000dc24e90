import { desc, eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { applications } from '../../../drizzle/membership.ts';
import { isAdmin } from '../../accounts/admins.ts';
import { allow, signedIn } from '../../accounts/viewer.ts';
import { notify } from '../../notifications/notify.ts';
import { commit } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { preparedRead } from '../../platform/database/prepared-read.ts';
import { conflict } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { text } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { applicationShape, LONGEST_APPLICATION } from './application.ts';

export const applyingRoutes = new Hono<Scoped>()
  .get(
    '/membership',
    describe("Read one's latest application", {
      200: z.object({ application: applicationShape.nullable() }),
    }),
    signedIn,
    async (c) => {
      const [[application]] = await readLatest(c.env, { userId: c.var.viewer.id });
      return c.json({ application: application ?? null });
    },
  )
  .post(
    '/membership',
    describe('Apply to join the guild as an intern', {
      201: z.object({ application: applicationShape }),
    }),
    allow('GUEST'),
    jsonBody(z.object({ message: text(LONGEST_APPLICATION) })),
    async (c) => {
      const { db, now } = c.env;
      const application = {
        id: newId(now),
        userId: c.var.viewer.id,
        ...c.req.valid('json'),
        status: 'PENDING' as const,
        reply: null,
        createdAt: now,
        decidedAt: null,
      };
      await commit(c.env, [
        db.insert(applications).values(application),
        ...notify(c.env, isAdmin, {
          kind: 'APPLICATION_RECEIVED',
          text: 'A guest has applied to join the guild.',
          url: '/admin/applications',
        }),
        guardConstraint('membership_applications', () =>
          conflict('ALREADY_APPLIED', 'Your application is already with the admins.'),
        ),
      ]);
      return c.json({ application }, 201);
    },
  );

const readLatest = preparedRead(['userId'], (db, { userId }: { userId: string }) => [
  db
    .select()
    .from(applications)
    .where(eq(applications.userId, userId))
    .orderBy(desc(applications.id))
    .limit(1),
]);
