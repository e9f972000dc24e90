import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { questCounts } from '../../../drizzle/quests.ts';
import { QUEST_STATUSES, type QuestStatus } from '../../../drizzle/vocabulary.ts';
import { isStaff, STAFF } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../../accounts/viewpoint.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { describe } from '../../platform/http/operation.ts';
import type { Scoped } from '../../platform/scope.ts';

/** The owner of the rows that count every quest, whichever company it has. */
const WHOLE_GUILD = '*';

export const countsShape = z.record(z.enum(QUEST_STATUSES), z.int());

/** How many quests a company has in each state, or for staff the guild. Triggers keep the counts. */
export const selectCounts = (db: Database, viewer: Viewpoint) =>
  db
    .select({ status: questCounts.status, count: questCounts.count })
    .from(questCounts)
    .where(eq(questCounts.owner, isStaff(viewer) ? WHOLE_GUILD : (viewer.company?.id ?? '')));

export const countsOf = (rows: { status: QuestStatus; count: number }[]) =>
  Object.fromEntries(
    QUEST_STATUSES.map((status) => [status, rows.find((row) => row.status === status)?.count ?? 0]),
  ) as Record<QuestStatus, number>;

export const countRoutes = new Hono<Scoped>().get(
  '/review/counts',
  describe("Count the guild's quests in each state", { 200: z.object({ counts: countsShape }) }),
  allow(...STAFF),
  async (c) => {
    const [rows] = await readCounts(c.env, c.var.viewer, {});
    return c.json({ counts: countsOf(rows) });
  },
);

const readCounts = preparedReadFor([], (db, viewer: Viewpoint) => [selectCounts(db, viewer)]);
