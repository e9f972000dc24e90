import { and, eq, inArray } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { partyMembers } from '../../drizzle/parties.ts';
import { quests } from '../../drizzle/quests.ts';
import { loadPerson } from '../accounts/people/listing.ts';
import { allow } from '../accounts/viewer.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../platform/http/paging.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';
import { questShape, toQuest } from '../quests/core/viewing/quest.ts';
import { selectQuests } from '../quests/core/viewing/viewed-quest.ts';

export const memberQuestRoutes = new Hono<Scoped>().get(
  '/admin/users/:id/quests',
  describe('List the quests that someone has or has finished, newest first', {
    200: z.object({ quests: z.array(questShape), nextCursor: nextCursorShape }),
  }),
  allow('ADMIN'),
  queryString(pageQuery),
  async (c) => {
    const [{ db }, { viewer }] = [c.env, c.var];
    const [id, page] = [c.req.param('id'), c.req.valid('query')];
    const theirs = db
      .select({ id: partyMembers.questId })
      .from(partyMembers)
      .where(eq(partyMembers.userId, id));
    const [{ rows, nextCursor }] = await Promise.all([
      readNewestFirst(quests.id, page, (isOnPage) =>
        selectQuests(db, viewer, and(inArray(quests.id, theirs), isOnPage)),
      ),
      loadPerson(db, id),
    ]);
    return c.json({ quests: rows.map((quest) => toQuest(viewer, quest)), nextCursor });
  },
);
