import { and, desc, eq, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { quests } from '../../drizzle/quests.ts';
import { QUEST_STATUSES, RANKS, TRACKS } from '../../drizzle/vocabulary.ts';
import type { User } from '../accounts/user.ts';
import type { Database } from '../platform/database.ts';
import { blankable, choice } from '../platform/fields.ts';
import { describe } from '../platform/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/paging.ts';
import type { Scoped } from '../platform/scope.ts';
import { queryString } from '../platform/validation.ts';
import { questShape, toQuest } from './quest.ts';
import { matching } from './search.ts';
import { candidatesFor } from './shelves.ts';
import { isNotDoneBy } from './tutorials.ts';
import { selectQuests } from './viewed-quest.ts';
import { ofTheGuild } from './visibility.ts';

const boardQuery = pageQuery.extend({
  track: blankable(choice([...TRACKS, 'ALL']))
    .transform((track) => (track === 'ALL' ? undefined : track))
    .optional(),
  rank: blankable(choice(RANKS)),
  status: blankable(choice(QUEST_STATUSES)).describe('For adventurers, OPEN unless given'),
  q: z.string().trim().optional().describe('Words to find in the title, description or stack'),
});

export const boardRoutes = new Hono<Scoped>().get(
  '/quests',
  describe('List the quests that one may see, newest first', {
    200: z.object({ quests: z.array(questShape), nextCursor: nextCursorShape }),
  }),
  ofTheGuild,
  queryString(boardQuery),
  async (c) => {
    const { viewer } = c.var;
    const query = c.req.valid('query');
    const { rows, nextCursor } = toPage(
      await selectBoard(c.env.db, viewer, query),
      query,
      ({ id }) => id,
    );
    return c.json({ quests: rows.map((quest) => toQuest(viewer, quest)), nextCursor });
  },
);

export function selectBoard(db: Database, viewer: User, query: z.infer<typeof boardQuery>) {
  const status = query.status ?? (viewer.role === 'ADVENTURER' ? 'OPEN' : undefined);
  return selectQuests(
    db,
    viewer,
    and(narrowedBy(viewer, { ...query, status }), isNotDoneBy(viewer.id)),
  )
    .orderBy(desc(quests.id))
    .limit(query.limit + 1);
}

function narrowedBy(viewer: User, query: z.infer<typeof boardQuery>): SQL | undefined {
  const { q, status, track, rank } = query;
  if (!q && (status ?? rank)) return sql`${quests.id} in (${candidatesFor(viewer, query, query)})`;
  // With no status or rank to match, an index already holds the page in order.
  return and(
    q ? matching(q) : undefined,
    status && eq(quests.status, status),
    track && eq(quests.track, track),
    rank && eq(quests.rank, rank),
    pastCursor(quests.id, query),
  );
}
