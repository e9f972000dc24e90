import { Hono } from 'hono';
import * as z from 'zod';
import { isStaff } from '../../accounts/user.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable } from '../../platform/input/fields.ts';
import { optionalJsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { partyShareField, parsePartyShare } from '../funding/settling.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer } from '../core/viewing/quest.ts';
import { resolveRevision } from '../revisions/revision.ts';
import { cancelOpenSubQuests } from '../splits/sub-quests.ts';
import { excludeGuests } from '../core/viewing/visibility.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { auditQuest, lenientReasonBody, anonymisedReason } from '../core/lifecycle/reasons.ts';
import { rewardParty } from '../rewards/part.ts';
import { actingOn } from '../core/lifecycle/situation.ts';

const CLAIMED_SUB_QUESTS_GO_ON =
  'A sub-quest that a party has claimed carries on, and a completed one stays complete. Only the review team can cancel one that is claimed.';

export const closingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/accept',
    describe('Accept delivered work', { 200: questAnswer }),
    excludeGuests,
    actingOn('accept'),
    async (c) => {
      const { situation } = c.var;
      const writes = [
        ...rewardParty(situation),
        ...notifyOfQuest(situation, ['client'], {
          kind: 'QUEST_ACCEPTED',
          text: `A colleague accepted “${situation.quest.title}”.`,
        }),
      ];
      return c.json({ quest: await takeStep(situation, 'ACCEPTED', { writes }) });
    },
  )
  .post(
    '/quests/:id/cancel',
    describe('Cancel a quest', { 200: questAnswer }),
    excludeGuests,
    actingOn('cancel'),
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
        ...resolveRevision(situation),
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
  );
