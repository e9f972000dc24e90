import { and, desc, eq, isNotNull } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { guild } from '../../drizzle/guild.ts';
import { outbox } from '../../drizzle/platform.ts';
import { allow } from '../accounts/viewer.ts';
import { commit } from '../platform/database/commit.ts';
import { guard, hasRow } from '../platform/database/guards.ts';
import { conflict } from '../platform/errors.ts';
import { saveGuild } from '../platform/guild-settings/guild-rules.ts';
import { describe, messageAnswer } from '../platform/http/operation.ts';
import { instant } from '../platform/input/fields.ts';
import { GUILD_NAME, queueMail } from '../platform/mail/queue.ts';
import type { Scoped } from '../platform/scope.ts';

const TEST_MAIL = 'TEST_MAIL';

const testMailShape = z.object({
  sendsBy: z.enum(['SMTP', 'BINDING']),
  latest: z
    .object({ state: z.enum(['WAITING', 'FAILED', 'SENT', 'ARRIVED']), createdAt: instant })
    .nullable()
    .describe("The viewer's own"),
});
export type TestMail = z.infer<typeof testMailShape>;

const isTestTo = (address: string) =>
  and(eq(outbox.recipient, address), eq(outbox.about, TEST_MAIL));

export const testMailRoutes = new Hono<Scoped>()
  .get(
    '/admin/mail/test',
    describe('How mail is sent, and what became of the last test mail', {
      200: z.object({ test: testMailShape }),
    }),
    allow('ADMIN'),
    async (c) => {
      const { db, settings } = c.env;
      const { createdAt, sentAt, lastError } = outbox;
      const [[mail], [stored]] = await db.batch([
        db
          .select({ createdAt, sentAt, lastError })
          .from(outbox)
          .where(isTestTo(c.var.viewer.email))
          .orderBy(desc(outbox.id))
          .limit(1),
        db.select({ arrivedAt: guild.testMailArrivedAt }).from(guild),
      ]);
      const test: TestMail = {
        sendsBy: settings.SMTP_URL ? 'SMTP' : 'BINDING',
        latest: mail
          ? { state: stateOf(mail, stored?.arrivedAt), createdAt: mail.createdAt }
          : null,
      };
      return c.json({ test });
    },
  )
  .post(
    '/admin/mail/test',
    describe('Send oneself a test mail', { 202: messageAnswer }),
    allow('ADMIN'),
    async (c) => {
      const to = c.var.viewer.email;
      await commit(
        c.env,
        queueMail(
          c.env,
          { subject: `A test mail from ${GUILD_NAME}`, about: TEST_MAIL, cause: TEST_MAIL },
          [
            {
              to,
              body: `Mail from ${GUILD_NAME} reaches you. If you found this among your spam, your students will find their invitations there too.`,
              linkPath: '/admin/mail',
            },
          ],
        ),
      );
      return c.json({ message: `A test mail to ${to} is in the outbox.` }, 202);
    },
  )
  .post(
    '/admin/mail/test/arrived',
    describe('Say that a test mail arrived', { 200: messageAnswer }),
    allow('ADMIN'),
    async (c) => {
      const wasSent = hasRow(outbox, isTestTo(c.var.viewer.email), isNotNull(outbox.sentAt));
      await commit(c.env, [
        guard('test_mail_sent', wasSent, () =>
          conflict('NOT_SENT', 'No test mail has been sent to you yet.'),
        ),
        saveGuild(c.env, { testMailArrivedAt: c.env.now }),
      ]);
      return c.json({ message: 'Good: mail from the guild arrives.' });
    },
  );

function stateOf(
  {
    createdAt,
    sentAt,
    lastError,
  }: Pick<typeof outbox.$inferSelect, 'createdAt' | 'sentAt' | 'lastError'>,
  arrivedAt: string | null | undefined,
) {
  if (!sentAt) return lastError ? 'FAILED' : 'WAITING';
  return arrivedAt && arrivedAt >= createdAt ? 'ARRIVED' : 'SENT';
}
