import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import { submissions } from '../../../drizzle/submissions.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { wrongState } from '../core/lifecycle/permissions.ts';
import { anonymisedReason, auditQuest, reasonBody } from '../core/lifecycle/reasons.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';
import { requireCorrection } from './permissions.ts';

/** Clearing these hides the submission and its receipt from the client. */
const UNREVIEWED = {
  reviewDecision: null,
  reviewNotes: null,
  reviewCriteria: null,
  reviewerId: null,
  reviewedAt: null,
  deliveredAt: null,
  recordedChecks: null,
  recordedCommit: null,
  recordedResults: null,
  failedLater: null,
  checksOverride: null,
  checksConfirmed: false,
};

export const takingBackRoutes = new Hono<Scoped>().post(
  '/quests/:id/take-back',
  describe('Staff take back a pass that the client has not answered, to review the work again', {
    200: questAnswer,
  }),
  ...actingOn('take-back'),
  jsonBody(reasonBody),
  async (c) => {
    const { situation } = c.var;
    const reason = anonymisedReason(situation, c.req.valid('json').reason);
    return c.json({ quest: await takeBack(situation, reason) });
  },
);

function takeBack(situation: Situation, reason: string | null): Promise<Quest> {
  const { scope, quest, lastSubmission } = situation;
  requireCorrection(situation, 'take-back');
  if (!lastSubmission) throw wrongState(quest);

  // A quest with no client is completed by the pass itself.
  const isComplete = quest.status === 'COMPLETED';
  return takeStep(situation, isComplete ? 'SIGN_OFF_UNDONE' : 'PASS_TAKEN_BACK', {
    notes: reason,
    writes: [
      scope.db.update(submissions).set(UNREVIEWED).where(eq(submissions.id, lastSubmission.id)),
      ...notifyOfQuest(situation, ['party', 'client', 'staff'], {
        kind: 'PASS_TAKEN_BACK',
        text: `The ${isComplete ? 'pass' : 'delivery'} of “${quest.title}” was taken back, and a senior will review it again.`,
        reason,
      }),
      ...auditQuest(situation, {
        action: 'PASS_TAKEN_BACK',
        before: { status: quest.status },
        after: { status: 'SUBMITTED' },
        reason,
      }),
    ],
  });
}
