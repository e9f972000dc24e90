import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { MAIL_TOPICS } from '../../drizzle/vocabulary.ts';
import { commitAndRead } from '../platform/batch.ts';
import type { Database } from '../platform/database.ts';
import { choice } from '../platform/fields.ts';
import { describe } from '../platform/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { jsonBody } from '../platform/validation.ts';
import { signedIn } from './viewer.ts';

const preferencesAnswer = z.object({
  preferences: z.object({ mutedMail: z.array(z.enum(MAIL_TOPICS)), hasPublicCard: z.boolean() }),
});

const changes = z.object({
  mutedMail: z
    .array(choice(MAIL_TOPICS))
    .max(MAIL_TOPICS.length)
    .optional()
    .describe('Topics that stay in the inbox and are not mailed'),
  hasPublicCard: z.boolean().optional().describe('Whether anyone may read /api/cards/{id}'),
});

export const selectPreferences = (db: Database, id: string) =>
  db
    .select({ mutedMail: users.mutedMail, hasPublicCard: users.hasPublicCard })
    .from(users)
    .where(eq(users.id, id));

export const preferenceRoutes = new Hono<Scoped>()
  .get(
    '/users/self/preferences',
    describe("Read one's choices of mail and guild card", { 200: preferencesAnswer }),
    signedIn,
    async (c) =>
      c.json({
        preferences: await commitAndRead(
          c.env.db,
          [],
          selectPreferences(c.env.db, c.var.viewer.id),
        ),
      }),
  )
  .patch(
    '/users/self/preferences',
    describe("Change one's choices of mail and guild card", { 200: preferencesAnswer }),
    signedIn,
    jsonBody(changes),
    async (c) => {
      const { db } = c.env;
      const { id } = c.var.viewer;
      const set = c.req.valid('json');
      const writes =
        Object.keys(set).length > 0 ? [db.update(users).set(set).where(eq(users.id, id))] : [];
      return c.json({ preferences: await commitAndRead(db, writes, selectPreferences(db, id)) });
    },
  );
