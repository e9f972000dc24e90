import { and, isNotNull, isNull, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { outbox } from '../../../drizzle/platform.ts';
import { allow } from '../../accounts/viewer.ts';
import { commit, startsErrand } from '../../platform/database/commit.ts';
import { notFound } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../../platform/http/paging.ts';
import { instant } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';

const stuckMailShape = z.object({
  id: z.string(),
  recipient: z.string(),
  subject: z.string(),
  createdAt: instant,
  attempts: z.int(),
  nextAttemptAt: instant.nullable(),
  lastError: z.string().nullable(),
});

const isStuck = and(isNull(outbox.sentAt), isNotNull(outbox.lastError));

export const stuckMailRoutes = new Hono<Scoped>()
  .get(
    '/admin/mail',
    describe('List mail that could not be sent', {
      200: z.object({ mail: z.array(stuckMailShape), nextCursor: nextCursorShape }),
    }),
    allow('ADMIN'),
    queryString(pageQuery),
    async (c) => {
      const page = c.req.valid('query');
      // The mail's link is left out, since it could sign the admin in as the recipient.
      const { id, recipient, subject, createdAt, attempts, nextAttemptAt, lastError } = outbox;
      const { rows, nextCursor } = await readNewestFirst(id, page, (isOnPage) =>
        c.env.db
          .select({ id, recipient, subject, createdAt, attempts, nextAttemptAt, lastError })
          .from(outbox)
          .where(and(isStuck, isOnPage)),
      );
      return c.json({ mail: rows.map((mail) => ({ ...mail, id: String(mail.id) })), nextCursor });
    },
  )
  .post(
    '/admin/mail/retry',
    describe('Try all stuck mail again now', { 202: messageAnswer.extend({ count: z.int() }) }),
    allow('ADMIN'),
    async (c) => {
      const total = (await retryStuck(c.env)).length;
      return c.json(
        { message: `Trying ${total} stuck ${total === 1 ? 'mail' : 'mails'} again.`, count: total },
        202,
      );
    },
  )
  .post(
    '/admin/mail/:id/retry',
    describe('Try a stuck mail again now', { 202: messageAnswer }),
    allow('ADMIN'),
    async (c) => {
      const [mail] = await retryStuck(c.env, sql`${outbox.id} = ${c.req.param('id')}`);
      if (!mail) throw notFound('That stuck mail');
      return c.json({ message: `Trying ${mail.recipient} again.` }, 202);
    },
  );

function retryStuck(scope: Scope, which?: SQL) {
  const retry = scope.db
    .update(outbox)
    .set({ nextAttemptAt: scope.now })
    .where(and(isStuck, which))
    .returning({ recipient: outbox.recipient });
  return commit(scope, [], startsErrand('mail', retry));
}
