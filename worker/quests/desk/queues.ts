import { and, eq, inArray, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { quests } from '../../../drizzle/quests.ts';
import { STAFF, type User } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../../accounts/viewpoint.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, toPage, type PageQuery } from '../../platform/http/paging.ts';
import { blankable, choice } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { questShape, toQuest } from '../core/viewing/quest.ts';
import { selectQuests } from '../core/viewing/viewed-quest.ts';
import { visibleTo } from '../core/viewing/visibility.ts';
import { countsOf, selectCounts } from '../homes/counts.ts';
import { selectWorkOn, toWork, workShape } from '../homes/work-in-hand.ts';
import { selectStranded } from '../parties/stranded.ts';
import { deskFilters, isOnDesk, type DeskFilters } from './filters.ts';
import { openRequestsShape, selectOpenRequests } from './open-requests.ts';
import { selectTakes, takenByShape, takerOf } from './takes.ts';

const queueShape = z
  .object({
    quests: z.array(workShape.extend({ takenBy: takenByShape })),
    count: z.int().describe('Of all that wait, whatever the filters'),
    stranded: z.array(questShape).describe('Quests whose party has lost someone, until staff act'),
    calls: openRequestsShape,
    nextCursor: nextCursorShape,
  })
  .meta({ id: 'Queue' });

const queueQuery = pageQuery.extend({
  ...deskFilters.shape,
  order: blankable(choice(['desk', 'oldest'])).describe('`oldest` goes by time of waiting alone'),
});

export const queueRoutes = new Hono<Scoped>()
  .get(
    '/review/queue',
    describe('Work that waits for senior review: tutorials last, then by deadline and age', {
      200: queueShape,
    }),
    allow(...STAFF),
    queryString(queueQuery),
    async (c) => {
      const { order = 'desk', ...query } = c.req.valid('query');
      return c.json(await loadQueue(c.env, c.var.viewer, { ...query, status: 'SUBMITTED', order }));
    },
  )
  .get(
    '/review/escalations',
    describe('Escalated quests, oldest first', { 200: queueShape }),
    allow(...STAFF),
    queryString(pageQuery),
    async (c) =>
      c.json(
        await loadQueue(c.env, c.var.viewer, {
          ...c.req.valid('query'),
          status: 'ESCALATED',
          order: 'oldest',
        }),
      ),
  );

interface Queue extends DeskFilters {
  status: 'SUBMITTED' | 'ESCALATED';
  order: 'desk' | 'oldest';
  limit: number;
}

const readQueue = preparedReadFor(
  ['after', 'since', 'id', 'now'],
  (db, viewer: Viewpoint, page: Queue & Record<'after' | 'since' | 'id' | 'now', string>) => {
    const { status, order, limit, since, id, now } = page;
    const isByAge = order === 'oldest';
    const sorting = isByAge ? [quests.statusSince, quests.id] : [quests.deskPlace];
    const ids = db
      .select({ id: quests.id })
      .from(quests)
      .where(
        and(
          status === 'SUBMITTED'
            ? isOnDesk(viewer, { ...page, after: isByAge ? undefined : page.after })
            : and(eq(quests.status, status), visibleTo(viewer)),
          isByAge ? sql`(${quests.statusSince}, ${quests.id}) > (${since}, ${id})` : undefined,
        ),
      )
      .orderBy(...sorting)
      .limit(limit + 1);
    return [
      db
        .select({ id: quests.id, place: quests.deskPlace })
        .from(quests)
        .where(inArray(quests.id, ids)),
      selectQuests(db, viewer, inArray(quests.id, ids)).orderBy(...sorting),
      selectCounts(db, viewer),
      selectStranded(db, viewer),
      selectWorkOn(db, viewer, ids),
      selectTakes(db, ids, now),
      ...selectOpenRequests(db),
    ];
  },
);

async function loadQueue(scope: Scope, viewer: User, { cursor = '', ...queue }: Queue & PageQuery) {
  const [since = '', id = ''] = cursor.split(' ');
  const [places, found, counts, stranded, work, takes, requests, unsized] = await readQueue(
    scope,
    viewer,
    {
      ...queue,
      after: cursor,
      since,
      id,
      now: scope.now,
    },
  );
  const { rows, nextCursor } = toPage(found, queue, (quest) =>
    queue.order === 'oldest'
      ? `${quest.statusSince} ${quest.id}`
      : (places.find((each) => each.id === quest.id)?.place ?? ''),
  );
  return {
    quests: rows.map((quest) => ({
      ...toWork(scope.settings, viewer, quest, work),
      takenBy: takerOf(quest.id, takes),
    })),
    count: countsOf(counts)[queue.status],
    calls: [...requests, ...unsized],
    stranded: stranded.map((quest) => toQuest(viewer, quest)),
    nextCursor,
  };
}
