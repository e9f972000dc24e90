import { eq, not } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { quests } from '../../../drizzle/quests.ts';
import { guard, hasRow } from '../../platform/database/guards.ts';
import { invalidField } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { dueTime } from '../../platform/time-zones.ts';
import { anonymisedReason, auditQuest, reasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { announcePosted } from '../core/outgoing-webhooks.ts';
import { describeReopened } from '../core/viewing/holds.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';
import { parentCancelled, requireCorrection } from './permissions.ts';

const reopening = reasonBody.extend({
  deadline: blankable(dueTime).describe('Left out, the old one stays unless it has passed'),
});

export const reopeningRoutes = new Hono<Scoped>().post(
  '/quests/:id/reopen',
  describe('Staff reopen a cancelled quest, with no party and fresh revisions', {
    200: questAnswer,
  }),
  ...actingOn('reopen'),
  jsonBody(reopening),
  async (c) => c.json({ quest: await reopen(c.var.situation, c.req.valid('json')) }),
);

function reopen(situation: Situation, given: z.infer<typeof reopening>): Promise<Quest> {
  const { scope, quest } = situation;
  const { now } = scope;
  requireCorrection(situation, 'reopen');
  const chosen = given.deadline?.(situation.timeZone);
  if (chosen && chosen <= now) throw invalidField('deadline', 'must be in the future');

  const reason = anonymisedReason(situation, given.reason);
  const hasPassed = quest.deadline !== null && quest.deadline <= now;
  const deadline = chosen ?? (hasPassed ? null : quest.deadline);
  const isParentCancelled = hasRow(
    quests,
    eq(quests.id, quest.parentQuestId ?? ''),
    eq(quests.status, 'CANCELLED'),
  );
  const announce = (audience: 'party' | 'client', more: string) =>
    notifyOfQuest(situation, [audience], {
      kind: 'QUEST_REOPENED',
      text: `“${quest.title}” was reopened. ${more}`,
      reason,
    });

  return takeStep(situation, 'REOPENED', {
    set: { deadline, maxRevisions: quest.agreedRevisions, revisionCount: 0 },
    notes: reason,
    writes: [
      guard('parent_not_cancelled', not(isParentCancelled), parentCancelled),
      ...(quest.price === null ? announcePosted(scope, eq(quests.id, quest.id)) : []),
      ...announce('party', `Your party is no longer on it, and it is ${describeReopened(quest)}.`),
      ...announce('client', 'You can edit or cancel it until it is claimed.'),
      ...auditQuest(situation, {
        action: 'QUEST_REOPENED',
        before: { status: quest.status, deadline: quest.deadline },
        after: { status: 'OPEN', deadline },
        reason,
      }),
    ],
  });
}
