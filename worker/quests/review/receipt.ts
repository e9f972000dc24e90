import * as z from 'zod';
import { CHECK_STATES } from '../../../drizzle/vocabulary.ts';
import { instant } from '../../platform/input/fields.ts';
import { checkShape, lateFailureShape } from '../checks/gate.ts';
import type { SubmissionRow } from '../core/submissions.ts';
import { criterionShape } from '../core/viewing/quest.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';

export const receiptShape = z
  .object({
    submissionId: z.string(),
    delivery: z.int().describe('1 for the first, and one more for each revision'),
    url: z.string(),
    deliveredAt: instant,
    criteria: z.array(criterionShape),
    commit: z.string().nullable(),
    checks: z.enum(CHECK_STATES).describe('As they stood at delivery'),
    results: z.array(checkShape),
    failedLater: lateFailureShape,
    merged: z
      .boolean()
      .nullable()
      .describe('Null where the guild does not follow the pull request'),
    mergedAt: instant.nullable(),
    mergedCommit: z
      .string()
      .nullable()
      .describe('The head that was merged, which may be later than `commit`'),
    override: z
      .string()
      .nullable()
      .describe("A reviewer's reason for passing it without passed checks"),
    checksConfirmed: z
      .boolean()
      .describe("A reviewer's word that the checks passed, where the guild does not track them"),
    review: z
      .object({
        submissionId: z.string(),
        delivery: z.int(),
        url: z.string(),
        commit: z.string().nullable(),
        reviewer: z.string().nullable(),
        passedAt: instant,
        criteria: z.array(criterionShape).describe('Those that the senior checked, and found met'),
      })
      .nullable()
      .describe('The latest submission that a senior passed, which may be earlier than this one'),
  })
  .meta({ id: 'Receipt' });
export type Receipt = z.infer<typeof receiptShape>;

/** Uses only what was recorded at review and delivery, so a receipt never claims more than happened. */
export function receiptOf(
  quest: ViewedQuest,
  submitted: SubmissionRow[],
  partyId: string | undefined,
): Receipt | null {
  const delivered = submitted.filter(
    (each) => each.deliveredAt !== null && each.partyId === partyId,
  );
  const latest = delivered.at(-1);
  if (!latest?.deliveredAt || !quest.companyId) return null;
  const passed = delivered.findLast(({ reviewDecision }) => reviewDecision === 'PASS');
  return {
    submissionId: latest.id,
    delivery: delivered.length,
    url: latest.url,
    deliveredAt: latest.deliveredAt,
    criteria: quest.acceptanceCriteria,
    commit: latest.recordedCommit,
    checks: latest.recordedChecks ?? 'NONE',
    results: latest.recordedResults ?? [],
    failedLater: latest.failedLater,
    merged:
      latest.mergedAt !== null || (latest.recordedCommit && latest.pull?.headSha ? false : null),
    mergedAt: latest.mergedAt,
    mergedCommit: latest.mergedCommit,
    override: latest.checksOverride,
    checksConfirmed: latest.checksConfirmed,
    review: passed?.reviewedAt
      ? {
          submissionId: passed.id,
          delivery: delivered.indexOf(passed) + 1,
          url: passed.url,
          commit: passed.recordedCommit,
          reviewer: passed.reviewer,
          passedAt: passed.reviewedAt,
          criteria: (passed.reviewCriteria ?? []).map(({ id, description }) => ({
            id,
            description,
          })),
        }
      : null,
  };
}
