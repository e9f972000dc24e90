import { and, eq, gt, ne } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { sessions } from '../../../drizzle/accounts.ts';
import { commit } from '../../platform/database/commit.ts';
import { notFound } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../../platform/http/paging.ts';
import { instant } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { refusesApiKeys, signedIn } from '../viewer.ts';

// The order matters: a browser's User-Agent also names the browsers that it is based on.
const BROWSERS = {
  Edge: /Edg/,
  Opera: /OPR/,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrome|CriOS/,
  Safari: /Safari/,
};
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Macintosh/,
  ChromeOS: /CrOS/,
  Linux: /Linux/,
};

const sessionShape = z.object({
  id: z.string(),
  device: z.string(),
  current: z.boolean(),
  createdAt: instant,
  expiresAt: instant,
});

export const deviceRoutes = new Hono<Scoped>()
  .get(
    '/users/self/sessions',
    describe("List one's signed-in devices, newest first", {
      200: z.object({ sessions: z.array(sessionShape), nextCursor: nextCursorShape }),
    }),
    signedIn,
    queryString(pageQuery),
    async (c) => {
      const page = c.req.valid('query');
      const isLive = and(eq(sessions.userId, c.var.viewer.id), gt(sessions.expiresAt, c.env.now));
      const { rows, nextCursor } = await readNewestFirst(sessions.id, page, (isOnPage) =>
        c.env.db.select().from(sessions).where(and(isLive, isOnPage)),
      );
      return c.json({
        sessions: rows.map(({ id, userAgent, createdAt, expiresAt }) => ({
          id,
          device: deviceIn(userAgent ?? ''),
          current: id === c.var.sessionId,
          createdAt,
          expiresAt,
        })),
        nextCursor,
      });
    },
  )
  .delete(
    '/users/self/sessions',
    describe('Sign out every other device', { 200: messageAnswer }),
    signedIn,
    refusesApiKeys,
    async (c) => {
      await commit(c.env, [
        c.env.db
          .delete(sessions)
          .where(and(eq(sessions.userId, c.var.viewer.id), ne(sessions.id, c.var.sessionId))),
      ]);
      return c.json({ message: 'Every other device is signed out.' });
    },
  )
  .delete(
    '/users/self/sessions/:id',
    describe('Sign out one device', { 200: messageAnswer }),
    signedIn,
    refusesApiKeys,
    async (c) => {
      const ended = await commit(
        c.env,
        [],
        c.env.db
          .delete(sessions)
          .where(and(eq(sessions.userId, c.var.viewer.id), eq(sessions.id, c.req.param('id'))))
          .returning({ id: sessions.id }),
      );
      if (ended.length === 0) throw notFound('That device');
      return c.json({ message: 'That device is signed out.' });
    },
  );

function deviceIn(userAgent: string): string {
  const first = (names: Record<string, RegExp>) =>
    Object.entries(names).find(([, pattern]) => pattern.test(userAgent))?.[0];
  return [first(BROWSERS) ?? 'An app or script', first(SYSTEMS)].filter(Boolean).join(' on ');
}
