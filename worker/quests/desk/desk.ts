import { and, eq, gt, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies, users } from '../../../drizzle/accounts.ts';
import { partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { reviewTakes, submissions } from '../../../drizzle/submissions.ts';
import { CHECK_STATES } from '../../../drizzle/vocabulary.ts';
import { STAFF } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../../accounts/viewpoint.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, toPage } from '../../platform/http/paging.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { currentChecks } from '../checks/gate.ts';
import { itsPull } from '../core/pull-request.ts';
import { questShape } from '../core/viewing/quest.ts';
import { wasInvolved } from '../core/viewing/viewed-quest.ts';
import { visibleTo } from '../core/viewing/visibility.ts';
import { countsOf, countsShape, selectCounts } from '../homes/counts.ts';
import { isStranded } from '../parties/stranded.ts';
import { deskFilters, isOnDesk, type DeskFilters } from './filters.ts';
import { openRequestsShape, selectOpenRequests } from './open-requests.ts';
import { selectStalled, stalledShape } from './stalled.ts';
import { takenByShape } from './takes.ts';

const MOST_ESCALATED = 5;

const lineShape = questShape
  .pick({ id: true, title: true, rank: true, status: true, statusSince: true, company: true })
  .meta({ id: 'QuestLine' });
export type QuestLine = z.infer<typeof lineShape>;

const itemShape = lineShape
  .extend({
    tutorial: questShape.shape.tutorial,
    deadline: questShape.shape.deadline,
    leaderName: z.string().nullable(),
    checks: z.enum(CHECK_STATES),
    takenBy: takenByShape,
    canReview: z.boolean().describe('False where the viewer had a hand in the work'),
  })
  .meta({ id: 'DeskItem' });
export type DeskItem = z.infer<typeof itemShape>;

const deskShape = z.object({
  items: z.array(itemShape).describe('Tutorials last, then by deadline and by time of waiting'),
  nextCursor: nextCursorShape,
  counts: countsShape.describe('Of the whole guild, whatever the filters'),
  calls: openRequestsShape,
  escalated: z.array(lineShape).describe(`The ${MOST_ESCALATED} that have waited longest`),
  stranded: z.array(lineShape).describe('Quests whose party has lost someone, until staff act'),
  stalled: stalledShape,
});

export const deskRoutes = new Hono<Scoped>().get(
  '/review/desk',
  describe("A reviewer's home: the review queue in one line an item", { 200: deskShape }),
  allow(...STAFF),
  queryString(pageQuery.extend(deskFilters.shape)),
  async (c) => {
    const { cursor: after = '', ...query } = c.req.valid('query');
    const [found, counts, escalated, stranded, stalled, requests, unsized] = await readDesk(
      c.env,
      c.var.viewer,
      {
        ...query,
        after,
        now: c.env.now,
      },
    );
    const { rows, nextCursor } = toPage(found, query, ({ place }) => place ?? '');
    return c.json({
      items: rows.map((row): DeskItem => ({
        id: row.id,
        title: row.title,
        rank: row.rank,
        status: row.status,
        statusSince: row.statusSince,
        company: row.company,
        tutorial: row.tutorial,
        deadline: row.deadline,
        leaderName: row.leaderName,
        checks: currentChecks(c.env.settings, row).recordedChecks,
        takenBy: row.taker && row.until ? { ...row.taker, until: row.until } : null,
        canReview: !row.wasInvolved,
      })),
      nextCursor,
      counts: countsOf(counts),
      calls: [...requests, ...unsized],
      escalated,
      stranded,
      stalled,
    });
  },
);

const line = {
  id: quests.id,
  title: quests.title,
  rank: quests.rank,
  status: quests.status,
  statusSince: quests.statusSince,
  company: { id: companies.id, name: companies.name },
};

const leaderName = sql<string | null>`(
  select leader.name from ${partyMembers} cross join ${users} as leader on leader.id = ${partyMembers.userId}
  where ${partyMembers.questId} = ${quests.id} and ${partyMembers.leader} = 1)`;

const isLatestSubmission = sql`${submissions}.rowid = (
  select rowid from ${submissions} as later where later.quest_id = ${quests.id} order by later.quest_version desc limit 1)`;

const readDesk = preparedReadFor(
  ['after', 'now'],
  (db, viewer: Viewpoint, page: DeskFilters & { limit: number; after: string; now: string }) => [
    db
      .select({
        ...line,
        place: quests.deskPlace,
        tutorial: quests.tutorial,
        deadline: quests.deadline,
        leaderName,
        wasAsked: submissions.wasAsked,
        askFailure: submissions.askFailure,
        pull: itsPull,
        taker: { id: users.id, name: users.name },
        until: reviewTakes.lapsesAt,
        wasInvolved: wasInvolved(viewer.id).mapWith(Boolean),
      })
      .from(quests)
      .leftJoin(companies, eq(companies.id, quests.companyId))
      .leftJoin(submissions, isLatestSubmission)

      .leftJoin(
        reviewTakes,
        and(eq(reviewTakes.questId, quests.id), gt(reviewTakes.lapsesAt, page.now)),
      )
      .leftJoin(users, eq(users.id, reviewTakes.userId))
      .where(isOnDesk(viewer, page))
      .orderBy(quests.deskPlace)
      .limit(page.limit + 1),
    selectCounts(db, viewer),
    selectLines(db, viewer, eq(quests.status, 'ESCALATED')).limit(MOST_ESCALATED),
    selectLines(db, viewer, isStranded),
    selectStalled(db),
    ...selectOpenRequests(db),
  ],
);

const selectLines = (db: Database, viewer: Viewpoint, where: SQL) =>
  db
    .select(line)
    .from(quests)
    .leftJoin(companies, eq(companies.id, quests.companyId))
    .where(and(where, visibleTo(viewer)))
    .orderBy(quests.statusSince);
