import { and, desc, eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { outbox } from '../../drizzle/platform.ts';
import { contentOf } from '../notifications/mail/rendering.ts';
import { notFound } from '../platform/errors.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/http/paging.ts';
import { canonicalAddress } from '../platform/input/email-address.ts';
import { instant, trimmed } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { isLoopback } from '../platform/settings.ts';
import { isDemo } from './mode.ts';

const mailShape = z.object({
  id: z.int(),
  to: z.string(),
  subject: z.string(),
  body: z.string(),
  linkLabel: z.string(),
  linkUrl: z.string().nullable(),
  showsCode: z.boolean().describe('It shows its link as a QR code too'),
  attachment: z.object({ filename: z.string(), type: z.string(), text: z.string() }).nullable(),
  unsubscribeUrl: z.string().nullable(),
  headers: z.record(z.string(), z.string()).nullable(),
  createdAt: instant,
});

export const demoRoutes = new Hono<Scoped>().get(
  '/demo/mail',
  describe('List outgoing mail. Exists in the local demo alone', {
    200: z.object({ mail: z.array(mailShape), nextCursor: nextCursorShape }),
  }),
  async (c, next) => {
    if (!isDemo(c.env.settings, c.req.url)) throw notFound('That route');
    // The mail holds sign-in links, so another site in the same browser must not be able to read it.
    if (c.req.header('Origin')) throw notFound('That route');
    await next();
  },
  queryString(pageQuery.extend({ to: trimmed(254).overwrite(canonicalAddress).optional() })),
  async (c) => {
    const { to, ...page } = c.req.valid('query');
    const found = await c.env.db
      .select()
      .from(outbox)
      .where(
        and(
          eq(outbox.isHeld, false),
          to ? eq(outbox.recipient, to) : undefined,
          pastCursor(outbox.id, page),
        ),
      )
      .orderBy(desc(outbox.id))
      .limit(page.limit + 1);
    const { rows, nextCursor } = toPage(found, page, (mail) => mail.id);
    const mail = rows.map((row) => {
      const { id, recipient, subject, attachment, createdAt } = row;
      const linkUrl = row.linkUrl && onThisPort(c.env, row.linkUrl);
      const letter = contentOf(c.env, { ...row, linkUrl });
      return { id, to: recipient, subject, ...letter, attachment, createdAt };
    });
    return c.json({ mail, nextCursor });
  },
);

/** Fixes a stored link's origin, since the demo is seeded before it has a port, and its port can change. */
const onThisPort = ({ settings }: Scope, link: string) =>
  isLoopback(link) ? link.replace(new URL(link).origin, settings.PUBLIC_URL) : link;
