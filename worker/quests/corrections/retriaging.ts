import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import { quests } from '../../../drizzle/quests.ts';
import { describe } from '../../platform/http/operation.ts';
import { optionalJsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { anonymisedReason, auditQuest, reasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { withHold } from '../core/viewing/holds.ts';
import { questAnswer } from '../core/viewing/quest.ts';
import { requireCorrection } from './permissions.ts';

export const retriagingRoutes = new Hono<Scoped>().post(
  '/quests/:id/retriage',
  describe('Staff hold an unclaimed quest for triage again, so that they can split it', {
    200: questAnswer,
  }),
  ...actingOn('retriage'),
  optionalJsonBody(reasonBody),
  async (c) => {
    const { situation } = c.var;
    const { scope, quest } = situation;
    requireCorrection(situation, 'retriage');
    const reason = anonymisedReason(situation, c.req.valid('json').reason);
    const writes = [
      scope.db
        .update(quests)
        .set({ holds: withHold('TRIAGE') })
        .where(eq(quests.id, quest.id)),
      ...notifyOfQuest(situation, ['client'], {
        kind: 'QUEST_RETRIAGED',
        text: `“${quest.title}” is off the board while a senior sizes it again or splits it.`,
        reason,
      }),
      ...auditQuest(situation, { action: 'QUEST_RETRIAGED', reason }),
    ];
    return c.json({ quest: await takeStep(situation, 'RETRIAGED', { notes: reason, writes }) });
  },
);
