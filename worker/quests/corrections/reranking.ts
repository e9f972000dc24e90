import { and, eq, exists, not } from 'drizzle-orm';
import { Hono } from 'hono';
import { users } from '../../../drizzle/accounts.ts';
import { partyInvitations } from '../../../drizzle/parties.ts';
import { RANKS, type Rank } from '../../../drizzle/vocabulary.ts';
import { holdsRank } from '../../accounts/ranks.ts';
import { invalidField } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { choice } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { anonymisedReason, auditQuest, reasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { rewardAt } from '../core/terms.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';
import { closeInvitations } from '../parties/parties.ts';
import { requireCorrection } from './permissions.ts';

export const rerankingRoutes = new Hono<Scoped>().post(
  '/quests/:id/rerank',
  describe('Staff change the rank of a claimed quest. Its party stays, and its XP follows', {
    200: questAnswer,
  }),
  ...actingOn('rerank'),
  jsonBody(reasonBody.extend({ rank: choice(RANKS) })),
  async (c) => {
    const { situation } = c.var;
    const { rank, reason } = c.req.valid('json');
    return c.json({ quest: await rerank(situation, rank, anonymisedReason(situation, reason)) });
  },
);

function rerank(situation: Situation, rank: Rank, reason: string | null): Promise<Quest> {
  const { scope, quest } = situation;
  requireCorrection(situation, 'rerank');
  if (rank === quest.rank) throw invalidField('rank', `is already ${rank}`);

  const set = { rank, xpReward: rewardAt(quest, rank) };
  const move = `rank ${quest.rank} to rank ${rank}`;
  const belowTheRank = scope.db
    .select({ id: users.id })
    .from(users)
    .where(and(eq(users.id, partyInvitations.userId), not(holdsRank(rank))));
  const announce = (audience: 'party' | 'client', more: string) =>
    notifyOfQuest(situation, [audience], {
      kind: 'QUEST_RERANKED',
      text: `“${quest.title}” went from ${move}. ${more}`,
      reason,
    });

  return takeStep(situation, 'RERANKED', {
    set,
    notes: [`From ${move}.`, reason].filter(Boolean).join(' '),
    writes: [
      ...closeInvitations(situation, 'the quest is now above your rank', exists(belowTheRank)),
      ...announce('party', `It is still yours, and pays ${set.xpReward.toLocaleString('en')} XP.`),
      ...announce('client', 'The same party carries on.'),
      ...auditQuest(situation, {
        action: 'QUEST_RERANKED',
        before: { rank: quest.rank, xpReward: quest.xpReward },
        after: set,
        reason,
      }),
    ],
  });
}
