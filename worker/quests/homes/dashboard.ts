import { and, desc, eq, inArray, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { partyInvitations, partyMembers } from '../../../drizzle/parties.ts';
import { quests, xpAdjustments, xpLedger } from '../../../drizzle/quests.ts';
import { RANKS } from '../../../drizzle/vocabulary.ts';
import { rankAbove, XP_FOR_RANK } from '../../accounts/ranks.ts';
import { allow } from '../../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../../accounts/viewpoint.ts';
import { describe } from '../../platform/http/operation.ts';
import { instant } from '../../platform/input/fields.ts';
import type { Scoped } from '../../platform/scope.ts';
import { selectBoard } from '../board/board.ts';
import { isBarred } from '../core/lifecycle/permissions.ts';
import { UNDER_WAY, WITH_THE_PARTY } from '../core/lifecycle/transitions.ts';
import { questShape, toQuest } from '../core/viewing/quest.ts';
import { selectQuests } from '../core/viewing/viewed-quest.ts';
import { visibleTo } from '../core/viewing/visibility.ts';
import { TUTORIAL_IDS } from '../tutorials/tutorials.ts';
import { selectWorkOn, toWork, workShape } from './work-in-hand.ts';

const SUGGESTIONS = 4;
const RECENT_REWARDS = 5;

const dashboardShape = z.object({
  quests: z.array(workShape).describe('Under way, longest waiting first'),
  invitations: z.array(questShape).describe('Quests whose party has invited the viewer'),
  tutorials: z.array(questShape),
  suggestions: z.array(questShape),
  rewards: z
    .array(z.object({ questId: z.string(), title: z.string(), xp: z.int(), createdAt: instant }))
    .describe("The ledger's latest entries"),
  adjustments: z
    .array(z.object({ xp: z.int(), reason: z.string(), createdAt: instant }))
    .describe("The ledger's latest entries that an admin made"),
  nextRank: z.object({ rank: z.enum(RANKS), xp: z.int() }).nullable(),
});

export const dashboardRoutes = new Hono<Scoped>().get(
  '/dashboard',
  describe("An adventurer's home", { 200: dashboardShape }),
  allow('ADVENTURER'),
  async (c) => {
    const { viewer } = c.var;
    const [underWay, invitations, tutorials, open, rewards, adjustments, work] =
      await readDashboard(c.env, viewer, {});
    const next = rankAbove(viewer.rank);
    return c.json({
      quests: underWay.map((quest) => toWork(c.env.settings, viewer, quest, work)),
      invitations: invitations.map((quest) => toQuest(viewer, quest)),
      tutorials: tutorials.map((quest) => toQuest(viewer, quest)),
      suggestions: open
        .filter((quest) => !quest.tutorial && !isBarred(viewer, quest))
        .slice(0, SUGGESTIONS)
        .map((quest) => toQuest(viewer, quest)),
      rewards,
      adjustments,
      nextRank: next ? { rank: next, xp: XP_FOR_RANK[next] } : null,
    });
  },
);

const readDashboard = preparedReadFor([], (db, viewer: Viewpoint) => {
  const mine = db
    .select({ id: partyMembers.questId })
    .from(partyMembers)
    .where(and(eq(partyMembers.userId, viewer.id), inArray(partyMembers.questStatus, UNDER_WAY)));
  const invited = db
    .select({ id: partyInvitations.questId })
    .from(partyInvitations)
    .where(eq(partyInvitations.userId, viewer.id));
  // The + keeps SQLite from starting at the status index, which holds everyone's quests.
  return [
    selectQuests(db, viewer, inArray(quests.id, mine)).orderBy(quests.statusSince),
    selectQuests(
      db,
      viewer,
      and(inArray(quests.id, invited), sql`+${quests.status} in ${WITH_THE_PARTY}`),
    ),
    selectQuests(db, viewer, inArray(quests.id, Object.values(TUTORIAL_IDS))).orderBy(
      quests.tutorial,
    ),
    selectBoard(db, viewer, { limit: SUGGESTIONS }),
    db
      .select({
        questId: quests.id,
        title: quests.title,
        xp: xpLedger.xp,
        createdAt: xpLedger.createdAt,
      })
      .from(xpLedger)
      .innerJoin(quests, and(eq(quests.id, xpLedger.questId), visibleTo(viewer)))
      .where(eq(xpLedger.userId, viewer.id))
      .orderBy(desc(xpLedger.createdAt))
      .limit(RECENT_REWARDS),
    db
      .select({
        xp: xpAdjustments.xp,
        reason: xpAdjustments.reason,
        createdAt: xpAdjustments.createdAt,
      })
      .from(xpAdjustments)
      .where(eq(xpAdjustments.userId, viewer.id))
      .orderBy(desc(xpAdjustments.id))
      .limit(RECENT_REWARDS),
    selectWorkOn(db, viewer, mine),
  ];
});
