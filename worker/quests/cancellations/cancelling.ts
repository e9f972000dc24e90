import { Hono } from 'hono';
import * as z from 'zod';
import { isStaff } from '../../accounts/user.ts';
import { LONGEST_REASON } from '../../notifications/notify.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, text } from '../../platform/input/fields.ts';
import { jsonBody, optionalJsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { anonymisedReason, auditQuest, lenientReasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer } from '../core/viewing/quest.ts';
import { parsePartyShare, partyShareField } from '../funding/settling.ts';
import { openRequest } from '../requests/request.ts';
import { cancelOpenSubQuests } from '../splits/sub-quests.ts';

const CLAIMED_SUB_QUESTS_GO_ON =
  'A sub-quest that a party has claimed carries on, and a completed one stays complete. Only the review team can cancel one that is claimed.';

export const cancellingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/cancel',
    describe('Cancel a quest', { 200: questAnswer }),
    ...actingOn('cancel'),
    optionalJsonBody(
      lenientReasonBody.extend({
        partyShare: partyShareField,
        cancelSubQuests: blankable(z.boolean()).describe(
          'Also cancels its unclaimed sub-quests. Those of a split quest always are',
        ),
      }),
    ),
    async (c) => {
      const { situation } = c.var;
      const reason = anonymisedReason(situation, c.req.valid('json').reason);
      const { scope, quest } = situation;
      const cancelsSubQuests = quest.isSplit || c.req.valid('json').cancelSubQuests === true;
      const writes = [
        ...(cancelsSubQuests ? cancelOpenSubQuests(scope, quest.id) : []),
        ...notifyOfQuest(situation, ['party', 'client'], {
          kind: 'QUEST_CANCELLED',
          text: `“${quest.title}” was cancelled${cancelsSubQuests ? ', with its unclaimed sub-quests' : ''}.`,
          reason,
          detail: cancelsSubQuests ? CLAIMED_SUB_QUESTS_GO_ON : null,
        }),
        ...auditQuest(situation, {
          action: 'QUEST_CANCELLED',
          before: { status: quest.status },
          after: { status: 'CANCELLED' },
          reason,
        }),
      ];
      return c.json({
        quest: await takeStep(situation, isStaff(situation.viewer) ? 'CANCELLED' : 'WITHDRAWN', {
          notes: reason,
          partyShare: parsePartyShare(situation, c.req.valid('json').partyShare),
          writes,
        }),
      });
    },
  )
  .post(
    '/quests/:id/cancellation',
    describe('The client asks staff to cancel a quest that is claimed. They do so with /cancel', {
      200: questAnswer,
    }),
    ...actingOn(),
    jsonBody(z.object({ reason: text(LONGEST_REASON).describe('Staff and the party read this') })),
    async (c) => {
      const { situation } = c.var;
      const { reason } = c.req.valid('json');
      const writes = [
        ...openRequest(situation, { kind: 'CANCELLATION', reason }),
        ...notifyOfQuest(situation, ['staff', 'party'], {
          kind: 'CANCELLATION_ASKED',
          text: `The client asks to cancel “${situation.quest.title}”.`,
          reason,
          detail: 'The review team decides. Until it does, the quest and its clocks go on.',
        }),
      ];
      return c.json({
        quest: await takeStep(situation, 'CANCELLATION_ASKED', { writes, notes: reason }),
      });
    },
  );
