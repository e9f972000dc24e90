import { and, desc, eq, inArray, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { quests } from '../../../drizzle/quests.ts';
import { QUEST_STATUSES, RANKS, TRACKS, type QuestStatus } from '../../../drizzle/vocabulary.ts';
import { preparedReadFor, type Viewpoint } from '../../accounts/viewpoint.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../../platform/http/paging.ts';
import { blankable, choice, text } from '../../platform/input/fields.ts';
import { foldsFor, searchNameIn } from '../../platform/input/folding-in-sql.ts';
import { searchField, searchNameOf } from '../../platform/input/search.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { questShape, toQuest } from '../core/viewing/quest.ts';
import { reachOf, reachShape } from '../core/viewing/reach.ts';
import { selectQuests } from '../core/viewing/viewed-quest.ts';
import { excludeGuests, visibleTo } from '../core/viewing/visibility.ts';
import { isNotDoneBy } from '../tutorials/tutorials.ts';
import { newestMatching, searchQueryOf } from './search.ts';
import { candidatesFor } from './shelves.ts';

const boardQuery = pageQuery.extend({
  track: blankable(choice([...TRACKS, 'ALL']))
    .transform((track) => (track === 'ALL' ? undefined : track))
    .optional(),
  rank: blankable(choice(RANKS)),
  status: blankable(choice([...QUEST_STATUSES, 'WITH_THE_GUILD'])).describe(
    'For adventurers, OPEN unless given. WITH_THE_GUILD is all that is under way and not waiting for its client',
  ),
  q: searchField.describe("Words to find in the title, description, stack or company's name"),
  stack: blankable(text(60)).describe(
    'One entry of the stack, in any letter case, with or without accents',
  ),
});

type BoardQuery = Omit<z.infer<typeof boardQuery>, 'q'> & { words?: string; folds?: string };

export const boardRoutes = new Hono<Scoped>().get(
  '/quests',
  describe('List the quests that one may see, newest first', {
    200: z.object({ quests: z.array(questShape), nextCursor: nextCursorShape, reach: reachShape }),
  }),
  excludeGuests,
  queryString(boardQuery),
  async (c) => {
    const { viewer } = c.var;
    const query = c.req.valid('query');
    const { q, ...filter } = query;
    const [found] = await readBoard(c.env, viewer, {
      ...filter,
      stack: filter.stack && searchNameOf(filter.stack),
      folds: filter.stack && foldsFor(filter.stack),
      words:
        [q, filter.stack].flatMap((typed) => (typed ? searchQueryOf(typed) : [])).join(' AND ') ||
        undefined,
    });
    const { rows, nextCursor } = toPage(found, query, ({ id }) => id);
    return c.json({
      quests: rows.map((quest) => toQuest(viewer, quest)),
      nextCursor,
      reach: reachOf(viewer),
    });
  },
);

export const readBoard = preparedReadFor(
  ['cursor', 'words', 'stack', 'folds'],
  (db, viewer: Viewpoint, query: BoardQuery) => [
    query.words === undefined
      ? selectBoard(db, viewer, query)
      : selectFound(db, viewer, query, query.words),
  ],
);

function statusesFor({ role }: Viewpoint, { status }: BoardQuery): QuestStatus[] | undefined {
  if (status === 'WITH_THE_GUILD') return UNDER_WAY.filter((each) => each !== 'DELIVERED');
  if (status) return [status];
  return role === 'ADVENTURER' ? ['OPEN'] : undefined;
}

export function selectBoard(db: Database, viewer: Viewpoint, query: BoardQuery) {
  const { track, rank } = query;
  const statuses = statusesFor(viewer, query);
  // With no status or rank to match, an index already holds the page in order.
  const isOnPage =
    (statuses ?? rank)
      ? sql`${quests.id} in (${candidatesFor(viewer, { statuses, track, rank }, query)})`
      : and(track && eq(quests.track, track), pastCursor(quests.id, query));
  return selectQuests(db, viewer, and(isOnPage, isNotDoneBy(viewer.id)))
    .orderBy(desc(quests.id))
    .limit(query.limit + 1);
}

function selectFound(db: Database, viewer: Viewpoint, query: BoardQuery, words: string) {
  const { track, rank } = query;
  const statuses = statusesFor(viewer, query);
  const isWanted = and(
    visibleTo(viewer),
    isNotDoneBy(viewer.id),
    statuses && inArray(quests.status, statuses),
    track && eq(quests.track, track),
    rank && eq(quests.rank, rank),
    query.stack && query.folds
      ? sql`exists (select 1 from json_each(${quests.techStack}) as used where ${searchNameIn(sql`used.value`, query.folds)} = ${query.stack})`
      : undefined,
  );
  return selectQuests(db, viewer, newestMatching(words, isWanted, query)).orderBy(
    desc(quests.searchKey),
  );
}
