import { Hono } from 'hono';
import { REQUEST_KINDS, type RequestKind } from '../../../drizzle/vocabulary.ts';
import { commit } from '../../platform/database/commit.ts';
import { forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { choice } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { anonymisedReason, reasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer, toQuest, type Quest } from '../core/viewing/quest.ts';
import { closeRequest, loadRequest } from './request.ts';

export const closingRoutes = new Hono<Scoped>().post(
  '/quests/:id/requests/close',
  describe("Withdraw one's own side's request, or decline another's", { 200: questAnswer }),
  ...actingOn(),
  jsonBody(reasonBody.extend({ kind: choice(REQUEST_KINDS) })),
  async (c) => {
    const { kind, reason } = c.req.valid('json');
    return c.json({
      quest: await close(c.var.situation, kind, anonymisedReason(c.var.situation, reason)),
    });
  },
);

async function close(
  situation: Situation,
  kind: RequestKind,
  reason: string | null,
): Promise<Quest> {
  const { scope, viewer, quest } = situation;
  const { canWithdraw, canDecide } = await loadRequest(situation, kind);
  if (!canWithdraw && !canDecide)
    throw forbidden('This request is not yours to withdraw or to answer.');
  // A call for help is kept out of the history, because the client reads the history.
  if (kind === 'HELP') {
    await commit(scope, [
      closeRequest(situation, kind),
      ...notifyOfQuest(situation, canWithdraw ? [] : ['party'], {
        kind: 'HELP_CLOSED',
        text: `The review team closed your call for help on “${quest.title}”. Ask again if you are still stuck.`,
        reason,
      }),
    ]);
    return toQuest(viewer, quest);
  }
  const step = canWithdraw ? 'REQUEST_WITHDRAWN' : 'REQUEST_DECLINED';
  const what = kind === 'EXTENSION' ? 'for more time on' : 'to cancel';
  const news = notifyOfQuest(situation, ['party', 'client'], {
    kind: step,
    text: `The request ${what} “${quest.title}” was ${canWithdraw ? 'withdrawn' : 'declined'}.`,
    reason,
  });
  return takeStep(situation, step, {
    writes: [closeRequest(situation, kind), ...news],
    notes: canWithdraw ? null : reason,
  });
}
