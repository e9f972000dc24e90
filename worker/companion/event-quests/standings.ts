import { count, desc, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { questProgress } from '../../../drizzle/companion.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { EVENT } from '../../events/organising.ts';
import { requirePower } from '../../events/permissions.ts';
import { keyOf, readEvent } from '../../events/viewed-event.ts';
import { parsedJson } from '../../platform/database/bulk.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, toPage } from '../../platform/http/paging.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { addressAtEvents, userAttends } from '../attendance.ts';

const standingShape = z.object({
  name: z.string(),
  email: z.string(),
  attends: z.boolean().describe('Anyone signed in can report progress, with or without a place'),
  completed: z.int(),
  progress: z.record(z.string(), z.int()),
});

export const standingsRoutes = new Hono<Scoped>().get(
  `${EVENT}/standings`,
  describe("Rank everyone's progress: by quests completed, then by who completed them first", {
    200: z.object({ standings: z.array(standingShape), nextCursor: nextCursorShape }),
  }),
  signedIn,
  queryString(pageQuery),
  async (c) => {
    const { db } = c.env;
    const [name, page] = [c.req.param(), c.req.valid('query')];
    // The ranking changes between pages, so the cursor is just an offset.
    const skipped = Number(/^\d{1,9}$/.exec(page.cursor ?? '')?.[0] ?? 0);
    const completed = count(questProgress.completedAt);
    const progress = parsedJson<Record<string, number>>(
      sql`json_group_object(${questProgress.questId}, ${questProgress.progress})`,
    );
    const [event, found] = await readEvent(
      c,
      name,
      db
        .select({
          name: users.name,
          email: addressAtEvents,
          attends: userAttends(keyOf(name)),
          completed,
          progress,
        })
        .from(questProgress)
        .innerJoin(users, eq(users.id, questProgress.userId))
        .where(eq(questProgress.eventKey, keyOf(name)))
        .groupBy(questProgress.userId)
        .orderBy(
          desc(completed),
          sql`max(${questProgress.completedAt})`,
          desc(sql`sum(${questProgress.progress})`),
          users.id,
        )
        .limit(page.limit + 1)
        .offset(skipped),
    );
    requirePower(event, 'attendees');
    const { rows, nextCursor } = toPage(found, page, () => skipped + page.limit);
    return c.json({ standings: rows, nextCursor });
  },
);
