import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { submissions } from '../../drizzle/submissions.ts';
import { REVIEW_DECISIONS } from '../../drizzle/vocabulary.ts';
import { choice, optionalText } from '../platform/fields.ts';
import { describe } from '../platform/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { jsonBody } from '../platform/validation.ts';
import { tell } from './audiences.ts';
import { takeStep } from './change.ts';
import { wrongState } from './permissions.ts';
import { questAnswer, type Quest } from './quest.ts';
import { rewardParty } from './rewards.ts';
import { actingOn, type Situation } from './situation.ts';
import { LONGEST } from './terms.ts';
import { ofTheGuild } from './visibility.ts';

const verdict = z
  .object({ decision: choice(REVIEW_DECISIONS), notes: optionalText(LONGEST.notes) })
  .refine(({ decision, notes }) => decision === 'PASS' || notes, {
    path: ['notes'],
    error: 'must say what to fix when work is returned',
  });

export const reviewingRoutes = new Hono<Scoped>().post(
  '/quests/:id/review',
  describe('Pass submitted work, or return it to the party', { 200: questAnswer }),
  ofTheGuild,
  actingOn('review'),
  jsonBody(verdict),
  async (c) => c.json({ quest: await review(c.var.situation, c.req.valid('json')) }),
);

function review(
  situation: Situation,
  { decision, notes }: z.infer<typeof verdict>,
): Promise<Quest> {
  const { scope, viewer, quest, lastSubmission } = situation;
  if (!lastSubmission) throw wrongState(quest);
  const record = scope.db
    .update(submissions)
    .set({
      reviewDecision: decision,
      reviewNotes: notes,
      reviewerId: viewer.id,
      reviewedAt: scope.now,
      deliveredAt: decision === 'PASS' ? scope.now : null,
    })
    .where(eq(submissions.id, lastSubmission.id));

  if (decision === 'RETURN') {
    return takeStep(situation, 'RETURNED', {
      writes: [
        record,
        ...tell(
          situation,
          ['party'],
          'QUEST_RETURNED',
          (title) => `A senior returned ${title} with notes.`,
          { detail: notes },
        ),
      ],
    });
  }
  if (!quest.companyId)
    return takeStep(situation, 'SIGNED_OFF', {
      writes: [record, ...rewardParty(situation, notes)],
    });
  return takeStep(situation, 'PASSED', {
    writes: [
      record,
      ...tell(
        situation,
        ['party'],
        'QUEST_PASSED',
        (title) => `${title} passed senior review and is with the client.`,
        { detail: notes },
      ),
      ...tell(
        situation,
        ['client'],
        'QUEST_DELIVERED',
        (title) => `${title} is delivered. Accept it or request changes.`,
      ),
    ],
  });
}
