import * as z from 'zod';
import { submissions } from '../../../drizzle/submissions.ts';
import { CHECK_STATES, REVIEW_DECISIONS } from '../../../drizzle/vocabulary.ts';
import { filesShape } from '../../files/file.ts';
import { hasGitHubSignIn } from '../../github/app/proofs.ts';
import { instant } from '../../platform/input/fields.ts';
import type { Settings } from '../../platform/settings.ts';
import { checkShape, currentChecks, lateFailureShape, obstacleToChecks } from '../checks/gate.ts';
import type { SubmissionRow } from '../core/submissions.ts';
import { isPartyOrStaff, type ViewerSide } from '../core/viewing/viewer-side.ts';
import { findingShape } from './findings.ts';

export const submissionShape = z
  .object({
    id: z.string(),
    url: z.string(),
    notes: z.string().nullable(),
    previewUrl: z.string().nullable(),
    howToCheck: z.string().nullable(),
    howToGoLive: z.string().nullable(),
    files: filesShape,
    createdAt: instant,
    deliveredAt: instant.nullable(),
    checks: z.enum(CHECK_STATES),
    commit: z.string().nullable(),
    results: z.array(checkShape).describe('Each check by name, those that failed first'),
    checksObstacle: z
      .string()
      .nullable()
      .describe('Why they cannot be read. For the party and staff'),
    author: z
      .object({
        login: z.string(),
        isOfParty: z
          .boolean()
          .nullable()
          .describe('Null while someone in the party has linked no GitHub account'),
      })
      .nullable()
      .describe('Who opened the pull request. For staff, where members can link their accounts'),
    failedLater: lateFailureShape,
    recorded: z
      .object({
        checks: z.enum(CHECK_STATES),
        commit: z.string().nullable(),
        results: z.array(checkShape),
      })
      .nullable()
      .describe('The same at its review or delivery'),
    awaitsChecks: z.boolean().describe('It goes to the client by itself once they pass'),
    review: z
      .object({
        decision: z.enum(REVIEW_DECISIONS),
        notes: z.string().nullable().describe('Null for the client'),
        criteria: z.array(findingShape).describe('Those that the reviewer checked'),
        override: z.string().nullable(),
        reviewer: z.string().nullable(),
        createdAt: instant,
      })
      .nullable(),
  })
  .meta({ id: 'Submission' });
export type Submission = z.infer<typeof submissionShape>;

interface Reader {
  viewerSide: ViewerSide;
  partyId: string | undefined;
  settings: Settings;
}

/** A party sees its own submissions and not an earlier party's. A client sees those that were delivered. */
export const seesSubmission = (
  viewerSide: ViewerSide,
  partyId: string | undefined,
  row: typeof submissions.$inferSelect,
): boolean =>
  ({
    staff: true,
    party: row.partyId === partyId,
    client: row.deliveredAt !== null,
    onlooker: false,
  })[viewerSide];

export const submissionsSeenBy = (reader: Reader, rows: SubmissionRow[]): Submission[] =>
  rows
    .filter((row) => seesSubmission(reader.viewerSide, reader.partyId, row))
    .map((row) => toSubmission(reader, row, row === rows.at(-1)));

function toSubmission(
  { viewerSide, settings }: Reader,
  row: SubmissionRow,
  isLatest: boolean,
): Submission {
  const seesNotes = isPartyOrStaff(viewerSide);
  // The latest submission shows the pull request's present checks. Earlier ones show what was recorded.
  const checks = isLatest ? currentChecks(settings, row) : row;
  const seesAuthor = isLatest && viewerSide === 'staff' && hasGitHubSignIn(settings);
  return {
    id: row.id,
    url: row.url,
    notes: row.notes,
    previewUrl: row.previewUrl,
    howToCheck: row.howToCheck,
    howToGoLive: row.howToGoLive,
    files: row.files,
    createdAt: row.createdAt,
    deliveredAt: row.deliveredAt,
    checks: checks.recordedChecks ?? 'NONE',
    commit: checks.recordedCommit,
    results: checks.recordedResults ?? [],
    checksObstacle: isLatest && seesNotes ? obstacleToChecks(settings, row) : null,
    author: seesAuthor && row.pull?.counts ? row.pull.author : null,
    failedLater: row.failedLater,
    recorded: row.recordedChecks && {
      checks: row.recordedChecks,
      commit: row.recordedCommit,
      results: row.recordedResults ?? [],
    },
    awaitsChecks: row.awaitsChecks,
    review: reviewOf(row, seesNotes),
  };
}

function reviewOf(row: SubmissionRow, seesNotes: boolean): Submission['review'] {
  if (!row.reviewDecision || !row.reviewedAt) return null;
  const findings = row.reviewCriteria ?? [];
  return {
    decision: row.reviewDecision,
    notes: seesNotes ? row.reviewNotes : null,
    criteria: seesNotes ? findings : findings.map((finding) => ({ ...finding, note: null })),
    override: row.checksOverride,
    reviewer: row.reviewer,
    createdAt: row.reviewedAt,
  };
}
