import { sql } from 'drizzle-orm';
import { Hono } from 'hono';
import { quests } from '../../../drizzle/quests.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { describe, endsOwnAccess } from '../../platform/http/operation.ts';
import { optionalJsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { deadlineIn } from '../../platform/time-zones.ts';
import { anonymisedReason, auditQuest, lenientReasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { describeReopened, isUnheld } from '../core/viewing/holds.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';
import { formParty } from '../parties/parties.ts';
import { claimTutorial, discardCopy } from '../tutorials/tutorials.ts';

export const claimRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/claim',
    describe("Claim an open quest, or one's own copy of a tutorial", { 200: questAnswer }),
    ...actingOn('claim'),
    async (c) => c.json({ quest: await claim(c.var.situation) }),
  )
  .post(
    '/quests/:id/release',
    describe('Put a quest back on the board', { 200: questAnswer }),
    endsOwnAccess,
    ...actingOn('release'),
    optionalJsonBody(lenientReasonBody),
    async (c) => c.json({ quest: await release(c.var.situation, c.req.valid('json').reason) }),
  );

function claim(situation: Situation): Promise<Quest> {
  const { scope, viewer, quest } = situation;
  if (quest.tutorial) return claimTutorial(situation, quest.tutorial);
  const party = formParty(scope, quest.id, viewer.id);
  return takeStep(situation, 'CLAIMED', {
    set: { criteriaFixed: true },
    partyId: party.id,
    writes: [
      // Adding a hold does not raise the quest's version, so the version guard would miss it.
      guardUnchanged(
        'quest_not_held',
        sql`(select ${isUnheld()} from ${quests} where ${quests.id} = ${quest.id})`,
      ),
      ...party.writes,
      ...notifyOfQuest(situation, ['client'], {
        kind: 'QUEST_CLAIMED',
        text: `A party has started work on “${quest.title}”.`,
        detail: `You need do nothing yet. A senior reviews the work, and then you are asked to check it${quest.deadline ? `. It is due on ${deadlineIn(situation.timeZone, quest.deadline)}` : ''}. If they need a login, put it in the quest's access notes, and never in a message.`,
      }),
    ],
  });
}

export function release(situation: Situation, given?: string | null): Promise<Quest> {
  const { quest } = situation;
  const reason = anonymisedReason(situation, given);
  const audited = auditQuest(situation, {
    action: 'QUEST_RELEASED',
    before: { status: quest.status },
    after: { status: 'OPEN' },
    reason,
  });
  if (quest.tutorial) return discardCopy(situation, quest.tutorial, reason, audited);
  return takeStep(situation, 'RELEASED', {
    notes: reason,
    writes: [
      ...notifyOfQuest(situation, ['party', 'client'], {
        kind: 'QUEST_RELEASED',
        text: `“${quest.title}” was released and is ${describeReopened(quest)}.`,
        reason,
      }),
      ...audited,
    ],
  });
}
