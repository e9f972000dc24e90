import { and, eq, inArray, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { questQuestions, questRequests } from '../../../drizzle/conversations.ts';
import { payments } from '../../../drizzle/money.ts';
import { quests } from '../../../drizzle/quests.ts';
import { allow } from '../../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../../accounts/viewpoint.ts';
import { describe } from '../../platform/http/operation.ts';
import { digits } from '../../platform/input/fields.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { selectQuests } from '../core/viewing/viewed-quest.ts';
import { visibleTo } from '../core/viewing/visibility.ts';
import { countsOf, countsShape, selectCounts } from './counts.ts';
import { selectWorkOn, toWork, workShape } from './work-in-hand.ts';

const MOST_DELIVERIES = 20;

const overviewShape = z.object({
  counts: countsShape,
  asked: z
    .array(
      z.object({
        kind: z.enum(['QUESTION', 'EXTENSION', 'PAYMENT']),
        id: z.string(),
        title: z.string(),
      }),
    )
    .describe('Quests on which a member waits for an answer, or that wait to be paid for'),
  delivered: z
    .array(workShape)
    .describe("Up to `limit` quests that wait for the client's answer, longest waiting first"),
});

export const companyOverviewRoutes = new Hono<Scoped>().get(
  '/company/overview',
  describe("A company's home", { 200: overviewShape }),
  allow('COMPANY'),
  queryString(z.object({ limit: digits(1, MOST_DELIVERIES).default(MOST_DELIVERIES) })),
  async (c) => {
    const { viewer } = c.var;
    const [counts, delivered, work, questions, extensions, unpaid] = await readOverview(
      c.env,
      viewer,
      c.req.valid('query'),
    );
    return c.json({
      counts: countsOf(counts),
      asked: [...unpaid, ...extensions, ...questions],
      delivered: delivered.map((quest) => toWork(c.env.settings, viewer, quest, work)),
    });
  },
);

const readOverview = preparedReadFor([], (db, viewer: Viewpoint, { limit }: { limit: number }) => {
  const ids = db
    .select({ id: quests.id })
    .from(quests)
    .where(and(visibleTo(viewer), eq(quests.status, 'DELIVERED')))
    .orderBy(quests.statusSince)
    .limit(limit);
  const asked = <Kind extends string>(
    kind: Kind,
    table: typeof questQuestions | typeof questRequests | typeof payments,
    isAsking: SQL,
  ) =>
    db
      .selectDistinct({ kind: sql<Kind>`${kind}`, id: quests.id, title: quests.title })
      .from(table)
      .crossJoin(quests)
      .where(
        and(
          eq(table.companyId, viewer.company?.id ?? ''),
          isAsking,
          eq(quests.id, table.questId),
          visibleTo(viewer),
        ),
      )
      .limit(MOST_DELIVERIES);
  return [
    selectCounts(db, viewer),
    selectQuests(db, viewer, inArray(quests.id, ids)).orderBy(quests.statusSince),
    selectWorkOn(db, viewer, ids),
    asked('QUESTION', questQuestions, sql`answer is null and ${quests.status} = 'OPEN'`),
    asked('EXTENSION', questRequests, sql`kind = 'EXTENSION'`).orderBy(questRequests.questId),
    asked('PAYMENT', payments, sql`${payments.status} = 'DUE' and purpose = 'QUEST'`),
  ];
});
