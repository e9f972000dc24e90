import { Hono } from 'hono';
import { users } from '../../../drizzle/accounts.ts';
import { notify } from '../../notifications/notify.ts';
import { isAmong } from '../../platform/database/bulk.ts';
import { describe } from '../../platform/http/operation.ts';
import { optionalJsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { anonymisedReason, auditQuest, reasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { questAnswer } from '../core/viewing/quest.ts';
import { requireCorrection } from './permissions.ts';

export const readmittingRoutes = new Hono<Scoped>().post(
  '/quests/:id/readmit',
  describe('Staff let the members whom a ruling took off a quest claim or join it again', {
    200: questAnswer,
  }),
  ...actingOn('readmit'),
  optionalJsonBody(reasonBody),
  async (c) => {
    const { situation } = c.var;
    const { scope, quest } = situation;
    requireCorrection(situation, 'readmit');
    const reason = anonymisedReason(situation, c.req.valid('json').reason);
    const writes = [
      ...notify(scope, isAmong(users.id, quest.barredIds), {
        kind: 'QUEST_READMITTED',
        text: `The review team allows you to work on “${quest.title}” again.`,
        questId: quest.id,
        reason,
      }),
      ...auditQuest(situation, { action: 'QUEST_READMITTED', reason }),
    ];
    return c.json({
      quest: await takeStep(situation, 'READMITTED', {
        set: { barredIds: [] },
        notes: reason,
        writes,
      }),
    });
  },
);
