import { and, desc, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { quests } from '../../drizzle/quests.ts';
import { QUEST_STATUSES, RANKS, TRACKS } from '../../drizzle/vocabulary.ts';
import type { User } from '../accounts/user.ts';
import { withHeadStart } from '../accounts/viewer.ts';
import { compile, slot, type Compiled } from '../platform/compiled.ts';
import type { Database } from '../platform/database.ts';
import { blankable, choice } from '../platform/fields.ts';
import { describe } from '../platform/operation.ts';
import { nextCursorShape, pageQuery, pastCursor, toPage } from '../platform/paging.ts';
import { remembering } from '../platform/remembering.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { queryString } from '../platform/validation.ts';
import { questShape, toQuest } from './quest.ts';
import { newestMatching } from './search.ts';
import { candidatesFor } from './shelves.ts';
import { isNotDoneBy } from './tutorials.ts';
import { selectQuests, type ViewedQuest } from './viewed-quest.ts';
import { ofTheGuild, reachOf, visibleTo } from './visibility.ts';

const boardQuery = pageQuery.extend({
  track: blankable(choice([...TRACKS, 'ALL']))
    .transform((track) => (track === 'ALL' ? undefined : track))
    .optional(),
  rank: blankable(choice(RANKS)),
  status: blankable(choice(QUEST_STATUSES)).describe('For adventurers, OPEN unless given'),
  q: z.string().trim().optional().describe('Words to find in the title, description or stack'),
});

type BoardQuery = z.infer<typeof boardQuery>;

export const boardRoutes = new Hono<Scoped>().get(
  '/quests',
  describe('List the quests that one may see, newest first', {
    200: z.object({ quests: z.array(questShape), nextCursor: nextCursorShape }),
  }),
  async (c, next) => {
    const query = boardQuery.safeParse(c.req.query()).data;
    // The guess's failure is the look-up's too, which reports it.
    if (query && !query.q)
      await withHeadStart(
        c,
        (scope, guess) => void readBoard(scope, guess, query).catch(() => undefined),
      );
    await next();
  },
  ofTheGuild,
  queryString(boardQuery),
  async (c) => {
    const { viewer } = c.var;
    const query = c.req.valid('query');
    const { rows, nextCursor } = toPage(
      await (query.q
        ? selectFound(c.env.db, viewer, query, query.q)
        : readBoard(c.env, viewer, query)),
      query,
      ({ id }) => id,
    );
    return c.json({ quests: rows.map((quest) => toQuest(viewer, quest)), nextCursor });
  },
);

const compiled = remembering<Compiled<ViewedQuest>>(500);
const begun = new WeakMap<Scope, { key: string; rows: Promise<ViewedQuest[]> }>();

/** One query for each kind of viewer and filter, built once. A read begun for the very same is used. */
function readBoard(scope: Scope, viewer: User, query: BoardQuery): Promise<ViewedQuest[]> {
  const { cursor, limit, status, track, rank } = query;
  const kind = JSON.stringify([
    viewer.role,
    reachOf(viewer),
    limit,
    status,
    track,
    rank,
    cursor !== undefined,
  ]);
  const slots = { viewer: viewer.id, company: viewer.company?.id, cursor };
  const key = kind + JSON.stringify(slots);
  const earlier = begun.get(scope);
  if (earlier?.key === key) return earlier.rows;

  const anyOfKind = {
    ...viewer,
    id: slot('viewer'),
    company: viewer.company && { ...viewer.company, id: slot('company') },
  };
  const read = compiled(kind, () =>
    compile((db) =>
      selectBoard(db, anyOfKind, {
        ...query,
        cursor: cursor === undefined ? undefined : slot('cursor'),
      }),
    ),
  );
  const rows = read(scope, slots);
  begun.set(scope, { key, rows });
  return rows;
}

const statusFor = ({ role }: User, { status }: BoardQuery) =>
  status ?? (role === 'ADVENTURER' ? 'OPEN' : undefined);

export function selectBoard(db: Database, viewer: User, query: BoardQuery) {
  const { track, rank } = query;
  const status = statusFor(viewer, query);
  // With no status or rank to match, an index already holds the page in order.
  const isOnPage =
    (status ?? rank)
      ? sql`${quests.id} in (${candidatesFor(viewer, { status, track, rank }, query)})`
      : and(track && eq(quests.track, track), pastCursor(quests.id, query));
  return selectQuests(db, viewer, and(isOnPage, isNotDoneBy(viewer.id)))
    .orderBy(desc(quests.id))
    .limit(query.limit + 1);
}

function selectFound(db: Database, viewer: User, query: BoardQuery, q: string) {
  const { track, rank } = query;
  const status = statusFor(viewer, query);
  const isWanted = and(
    visibleTo(viewer),
    isNotDoneBy(viewer.id),
    status && eq(quests.status, status),
    track && eq(quests.track, track),
    rank && eq(quests.rank, rank),
  );
  return selectQuests(db, viewer, newestMatching(q, isWanted, query)).orderBy(
    desc(quests.searchKey),
  );
}
