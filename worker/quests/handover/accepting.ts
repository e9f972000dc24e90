import { Hono } from 'hono';
import { describe } from '../../platform/http/operation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { actingOn } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer } from '../core/viewing/quest.ts';

export const acceptingRoutes = new Hono<Scoped>().post(
  '/quests/:id/accept',
  describe('Accept delivered work', { 200: questAnswer }),
  ...actingOn('accept'),
  async (c) => {
    const { situation } = c.var;
    const writes = notifyOfQuest(situation, ['client'], {
      kind: 'QUEST_ACCEPTED',
      text: `A colleague accepted “${situation.quest.title}”.`,
    });
    return c.json({ quest: await takeStep(situation, 'ACCEPTED', { writes }) });
  },
);
