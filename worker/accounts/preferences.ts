import { and, eq, inArray, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { unsubscribes } from '../../drizzle/platform.ts';
import { MAIL_TOPICS, type MailTopic } from '../../drizzle/vocabulary.ts';
import { commit, onlyRow } from '../platform/database/commit.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { describe } from '../platform/http/operation.ts';
import { choice } from '../platform/input/fields.ts';
import { jsonBody } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';
import type { User } from './user.ts';
import { signedIn } from './viewer.ts';

const preferencesAnswer = z.object({
  preferences: z.object({
    mutedMail: z.array(z.enum(MAIL_TOPICS)),
    hasPublicCard: z.boolean(),
    wantsNewQuests: z.boolean(),
  }),
});

const changes = z.object({
  mutedMail: z
    .array(choice(MAIL_TOPICS))
    .max(MAIL_TOPICS.length)
    .optional()
    .describe('Topics that stay in the inbox and are not mailed'),
  hasPublicCard: z.boolean().optional().describe('Whether anyone may read /api/cards/{id}'),
  wantsNewQuests: z
    .boolean()
    .optional()
    .describe("Whether to be told of each new quest within one's reach"),
});

/** A topic that was turned off from a mail's link shows here too, once the address is confirmed. */
const unsubscribedBy = ({ email, emailVerified }: User) =>
  and(
    eq(unsubscribes.address, emailVerified ? email : ''),
    inArray(unsubscribes.list, MAIL_TOPICS),
  );

export const selectPreferences = (db: Database, viewer: User) =>
  db
    .select({
      mutedMail:
        sql`json_array(json(${users.mutedMail}), (select json_group_array(list) from ${unsubscribes} where ${unsubscribedBy(viewer)}))`.mapWith(
          (json: string) => [...new Set((JSON.parse(json) as MailTopic[][]).flat())],
        ),
      hasPublicCard: users.hasPublicCard,
      wantsNewQuests: users.wantsNewQuests,
    })
    .from(users)
    .where(eq(users.id, viewer.id));

export const preferenceRoutes = new Hono<Scoped>()
  .get(
    '/users/self/preferences',
    describe("Read one's choices of mail and guild card", { 200: preferencesAnswer }),
    signedIn,
    async (c) =>
      c.json({
        preferences: onlyRow(await selectPreferences(c.env.db, c.var.viewer)),
      }),
  )
  .patch(
    '/users/self/preferences',
    describe("Change one's choices of mail and guild card", { 200: preferencesAnswer }),
    signedIn,
    jsonBody(changes),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const set = c.req.valid('json');
      const writes = [
        ...(Object.keys(set).length > 0
          ? [db.update(users).set(set).where(eq(users.id, viewer.id))]
          : []),
        ...(set.mutedMail ? [db.delete(unsubscribes).where(unsubscribedBy(viewer))] : []),
      ];
      return c.json({
        preferences: onlyRow(await commit(c.env, writes, selectPreferences(db, viewer))),
      });
    },
  );
