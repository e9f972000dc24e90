import { and, eq, isNull, lt, or, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { Hono } from 'hono';
import * as z from 'zod';
import { notifications, unreadCounts } from '../../drizzle/notifications.ts';
import { isStaff } from '../accounts/user.ts';
import { signedIn } from '../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../accounts/viewpoint.ts';
import { commit, type Statement } from '../platform/database/commit.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { sweep } from '../platform/database/sweep.ts';
import { notFound } from '../platform/errors.ts';
import { describe, messageAnswer } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../platform/http/paging.ts';
import { instant } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { after, DAY } from '../platform/time.ts';

const BADGE_MOST = 9;
const KEPT_FOR = 180 * DAY;

const notificationShape = z
  .object({
    id: z.string(),
    kind: z.string(),
    text: z.string(),
    url: z.string(),
    createdAt: instant,
    readAt: instant.nullable(),
  })
  .meta({ id: 'Notification' });

const present = (row: typeof notifications.$inferSelect) =>
  notificationShape.parse({ ...row, id: String(row.id) });

/** The quests' visibility rule. It is passed in because notifications may not import quests. */
type SeesQuest = (viewer: Viewpoint, questId: SQLiteColumn) => SQL;

export const isInInbox = (viewer: Viewpoint, seesQuest: SeesQuest) =>
  and(
    eq(notifications.userId, viewer.id),
    or(isNull(notifications.questId), seesQuest(viewer, notifications.questId)),
  );

const sumOf = (counts: { count: number }[]) => counts.reduce((sum, { count }) => sum + count, 0);

/** Staff see every quest, so their total is kept. Anyone else's is the sum for the quests that they see. */
const selectUnread = (db: Database, viewer: Viewpoint, seesQuest: SeesQuest) =>
  db
    .select({ count: unreadCounts.count })
    .from(unreadCounts)
    .where(
      and(
        eq(unreadCounts.userId, viewer.id),
        isStaff(viewer)
          ? eq(unreadCounts.about, '*')
          : or(eq(unreadCounts.about, ''), seesQuest(viewer, unreadCounts.about)),
      ),
    );

export const selectBadge = (db: Database, viewer: Viewpoint, seesQuest: SeesQuest) =>
  selectUnread(db, viewer, seesQuest).limit(BADGE_MOST + 1);

export function toBadge(counts: { count: number }[]) {
  const unread = sumOf(counts);
  return { count: Math.min(unread, BADGE_MOST), more: unread > BADGE_MOST };
}

export function inboxRoutes(seesQuest: SeesQuest) {
  const inboxOf = (viewer: Viewpoint) => isInInbox(viewer, seesQuest);

  const readBadge = preparedReadFor([], (db, viewer: Viewpoint) => [
    selectBadge(db, viewer, seesQuest),
  ]);

  return new Hono<Scoped>()
    .get(
      '/notifications',
      describe("List one's notifications, newest first", {
        200: z.object({
          notifications: z.array(notificationShape),
          unread: z.int(),
          nextCursor: nextCursorShape,
        }),
      }),
      signedIn,
      queryString(pageQuery),
      async (c) => {
        const { db } = c.env;
        const page = c.req.valid('query');
        const [{ rows, nextCursor }, unread] = await Promise.all([
          readNewestFirst(notifications.id, page, (isOnPage) =>
            db
              .select()
              .from(notifications)
              .where(and(inboxOf(c.var.viewer), isOnPage)),
          ),
          selectUnread(db, c.var.viewer, seesQuest),
        ]);
        return c.json({ notifications: rows.map(present), unread: sumOf(unread), nextCursor });
      },
    )
    .get(
      '/notifications/badge',
      describe(`Count up to ${BADGE_MOST} unread notifications, cheaply enough for every page`, {
        200: z.object({ count: z.int(), more: z.boolean() }),
      }),
      signedIn,
      async (c) => {
        const [counts] = await readBadge(c.env, c.var.viewer, {});
        return c.json(toBadge(counts));
      },
    )
    .post(
      '/notifications/read',
      describe('Mark every notification as read', { 200: messageAnswer }),
      signedIn,
      async (c) => {
        await commit(c.env, [
          c.env.db
            .update(notifications)
            .set({ readAt: c.env.now })
            .where(and(inboxOf(c.var.viewer), isNull(notifications.readAt))),
        ]);
        return c.json({ message: 'All marked as read.' });
      },
    )
    .post(
      '/notifications/:id/read',
      describe('Mark one notification as read', {
        200: z.object({ notification: notificationShape }),
      }),
      signedIn,
      async (c) => {
        const [notification] = await commit(
          c.env,
          [],
          c.env.db
            .update(notifications)
            .set({ readAt: sql`coalesce(${notifications.readAt}, ${c.env.now})` })
            .where(and(inboxOf(c.var.viewer), sql`${notifications.id} = ${c.req.param('id')}`))
            .returning(),
        );
        if (!notification) throw notFound('That notification');
        return c.json({ notification: present(notification) });
      },
    );
}

export const sweepNotifications = ({ db, now }: Scope): Statement =>
  sweep(db, notifications, lt(notifications.createdAt, after(now, -KEPT_FOR)));
