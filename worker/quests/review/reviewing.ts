import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { submissions } from '../../../drizzle/submissions.ts';
import { REVIEW_DECISIONS } from '../../../drizzle/vocabulary.ts';
import { paragraphs } from '../../notifications/notify.ts';
import { commit } from '../../platform/database/commit.ts';
import { conflict, issueAt, type Refusal } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { blankable, choice, optionalText } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { deadlineIn } from '../../platform/time-zones.ts';
import { currentChecks, isGateOn, obstacleToChecks, type CurrentChecks } from '../checks/gate.ts';
import { refreshChecks } from '../checks/github-sync.ts';
import { withoutMembers } from '../core/anonymity.ts';
import { requireAllowedNow, wrongState } from '../core/lifecycle/permissions.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { guardChecksPassed } from '../core/pull-request.ts';
import type { SubmissionRow } from '../core/submissions.ts';
import { LONGEST } from '../core/terms.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';
import { deliveryMail } from '../handover/mails.ts';
import { feedbackOf, findingsOf, ticks } from './findings.ts';

const verdict = z
  .object({
    decision: choice(REVIEW_DECISIONS),
    notes: optionalText(LONGEST.notes),
    criteria: blankable(ticks).describe('The acceptance criteria that were checked'),
    override: optionalText(LONGEST.changeRequest).describe(
      'Why it may pass without passed checks. The client reads this',
    ),
    url: optionalText(2000).describe(
      'The link that was read. The decision is refused if the party has corrected it since',
    ),
    commit: optionalText(64).describe(
      'The commit that was read, or null if none was shown. Passing is refused if the head is now another',
    ),
    checksConfirmed: z
      .boolean()
      .optional()
      .describe("With the gate off, the reviewer's word that the checks pass"),
  })
  .refine(({ decision, checksConfirmed }) => decision !== 'PASS' || checksConfirmed !== false, {
    path: ['checksConfirmed'],
    error: 'must be given before work is passed',
  })
  .refine(
    ({ decision, criteria = [] }) => decision !== 'PASS' || criteria.every(({ met }) => met),
    {
      path: ['criteria'],
      error: 'must all be met before work is passed',
    },
  )
  .refine(
    ({ decision, notes, criteria = [] }) =>
      decision === 'PASS' || Boolean(notes) || criteria.some(({ met, note }) => !met && note),
    {
      path: ['notes'],
      error: 'must say what to fix when work is returned',
    },
  );

type Verdict = z.infer<typeof verdict>;

const NOT_PASSED = {
  PENDING: 'have not finished',
  FAILED: 'have failed',
  NONE: 'cannot be read',
  UNKNOWN: 'cannot be read just now',
};

export const reviewingRoutes = new Hono<Scoped>().post(
  '/quests/:id/review',
  describe('Pass submitted work, or return it to the party', { 200: questAnswer }),
  ...actingOn('review'),
  jsonBody(verdict),
  async (c) => c.json({ quest: await review(c.var.situation, c.req.valid('json')) }),
);

async function review(situation: Situation, given: Verdict): Promise<Quest> {
  const { decision, notes } = given;
  const { scope, viewer, quest, lastSubmission } = situation;
  requireAllowedNow(viewer, quest, 'review');
  if (!lastSubmission) throw wrongState(quest);
  if (given.url && given.url !== lastSubmission.url)
    throw conflict(
      'CORRECTED',
      'The party has corrected its link since you opened this. Look at the new one first.',
    );
  const findings = findingsOf(quest.acceptanceCriteria, given.criteria ?? []);
  const feedback = feedbackOf(notes, findings);
  const { set, writes } =
    decision === 'PASS'
      ? await passGate(situation, lastSubmission, given)
      : { set: currentChecks(scope.settings, lastSubmission), writes: [] };
  const record = scope.db
    .update(submissions)
    .set({
      ...set,
      awaitsChecks: false,
      awaitsDigest: false,
      reviewDecision: decision,
      reviewNotes: notes,
      reviewCriteria: findings,
      reviewerId: viewer.id,
      reviewedAt: scope.now,
      deliveredAt: decision === 'PASS' ? scope.now : null,
    })
    .where(eq(submissions.id, lastSubmission.id));

  if (decision === 'RETURN') {
    return takeStep(situation, 'RETURNED', {
      writes: [
        record,
        ...notifyOfQuest(situation, ['party'], {
          kind: 'QUEST_RETURNED',
          text: `A senior returned “${quest.title}” with notes.`,
          detail: paragraphs(
            `${viewer.name} wrote:`,
            feedback,
            `Fix it and submit again${quest.deadline ? `, by ${deadlineIn(situation.timeZone, quest.deadline)}` : ''}. This uses none of the client's revisions.`,
          ),
        }),
      ],
    });
  }
  if (!quest.companyId)
    return takeStep(situation, 'SIGNED_OFF', { writes: [...writes, record], feedback });
  return takeStep(situation, 'PASSED', {
    writes: [
      ...writes,
      record,
      ...notifyOfQuest(situation, ['party'], {
        kind: 'QUEST_PASSED',
        text: `“${quest.title}” passed senior review and is with the client.`,
        detail: feedback,
      }),
      ...notifyOfQuest(situation, ['client'], {
        kind: 'QUEST_DELIVERED',
        text: `“${quest.title}” is delivered. Accept it or request changes.`,
        ...deliveryMail(situation, lastSubmission),
      }),
    ],
  });
}

/** Refuses work without passed checks or a reason, and says what the receipt may claim of them. */
async function passGate(situation: Situation, submission: SubmissionRow, given: Verdict) {
  const { scope } = situation;
  const { override, checksConfirmed = false } = given;
  const { work, writes } = await refreshChecks(scope, submission);
  const checks = currentChecks(scope.settings, work);
  if (!isGateOn(scope.settings, work)) return { set: { ...checks, checksConfirmed }, writes };

  const refusal = refusalAtGate(checks, obstacleToChecks(scope.settings, work), given);
  if (refusal) {
    // Save what GitHub said, so that the page can show why the pass was refused.
    await commit(scope, writes);
    throw refusal;
  }
  return checks.recordedChecks === 'PASSED'
    ? { set: checks, writes: [...writes, guardChecksPassed(work.id, checks.recordedCommit)] }
    : { set: { ...checks, checksOverride: withoutMembers(situation, override ?? '') }, writes };
}

function refusalAtGate(
  { recordedChecks, recordedCommit }: CurrentChecks,
  obstacle: string | null,
  { commit, override }: Verdict,
): Refusal | undefined {
  if (commit !== undefined && recordedCommit && commit !== recordedCommit)
    return conflict(
      'NEW_PUSH',
      commit
        ? 'The party has pushed since you opened this. Look at the new commit first.'
        : 'GitHub has told of a commit since you opened this. Look at it first.',
    );
  if (recordedChecks === 'PASSED' || override) return undefined;
  const cause = `automated checks ${NOT_PASSED[recordedChecks]}`;
  return conflict(
    'CHECKS_NOT_PASSED',
    [`The ${cause}.`, obstacle, 'Return the work, or give an override reason.']
      .filter(Boolean)
      .join(' '),
    [issueAt('override', `is needed, because the ${cause}`)],
  );
}
