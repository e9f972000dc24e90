import { sql } from 'drizzle-orm';
import * as z from 'zod';
import type { Check } from '../../../drizzle/documents.ts';
import type { CheckState } from '../../../drizzle/vocabulary.ts';
import { hasApp } from '../../github/app/client.ts';
import { addressOnGitHub, keyOfRepository } from '../../github/repositories.ts';
import { instant } from '../../platform/input/fields.ts';
import { readsChecks, type Settings } from '../../platform/settings.ts';
import type { Pull } from '../core/pull-request.ts';
import type { SubmissionRow } from '../core/submissions.ts';

export const checkShape = z
  .object({
    name: z.string(),
    workflow: z.string().nullable(),
    state: z
      .enum(['NONE', 'PENDING', 'PASSED', 'FAILED'])
      .describe('NONE for one that was expected and never ran'),
    url: z.string().nullable(),
    at: instant.nullable(),
    awaitsApproval: z
      .literal(true)
      .optional()
      .describe("GitHub holds it until the repository's owner approves the run"),
  })
  .meta({ id: 'Check' });

export const lateFailureShape = z
  .object({ at: instant, checks: z.array(checkShape), passedAgainAt: instant.nullable() })
  .nullable()
  .describe('Checks that failed on the delivered commit after it was delivered');

export interface CheckedSubmission {
  pull: Pull | null;
  wasAsked: boolean | null;
  askFailure: string | null;
}

/** Whether work must pass its checks. In the demo, that applies only to the demo's own pull requests. */
export const isGateOn = (settings: Settings, submission?: CheckedSubmission): boolean =>
  readsChecks(settings) || (settings.DEMO_MODE && Boolean(submission?.pull?.headSha));

/** The connection through which the App reads a submission's checks, or null if the App does not. */
export const connectionFor = (settings: Settings, { pull }: CheckedSubmission) =>
  hasApp(settings) && pull?.counts ? pull.connection : null;

/** A submission's pull request, if the App reads it. */
export function connectedPullOf(settings: Settings, work: SubmissionRow) {
  const { pullRepository: repository, pullNumber: number } = work;
  const connection = connectionFor(settings, work);
  return connection && repository && number ? { connection, repository, number } : undefined;
}

/** The columns of a submission that follow from its link. */
export function pullColumnsFor(settings: Settings, url: string, repoUrl: string | null) {
  const { repository, kind, number } = addressOnGitHub(settings, url) ?? {};
  const within = repoUrl === null ? repository : addressOnGitHub(settings, repoUrl)?.repository;
  const unasked = { wasAsked: false, askFailure: null };
  if (!repository || !within || kind !== 'pull' || !number)
    return { ...unasked, pullRepository: null, pullNumber: null, pullOutside: null };
  return {
    ...unasked,
    pullRepository: keyOfRepository(repository),
    pullNumber: number,
    // The two names may later turn out to belong to one renamed repository.
    pullOutside: sql`nullif(${keyOfRepository(within)}, ${keyOfRepository(repository)})`,
  };
}

export function isSamePull(
  settings: Settings,
  url: string,
  { pull, pullRepository, pullNumber }: SubmissionRow,
): boolean {
  const { repository = '', kind, number } = addressOnGitHub(settings, url) ?? {};
  const names = pull?.names.length ? pull.names : [pullRepository];
  return (
    Boolean(pull?.counts) && kind === 'pull' && number === pullNumber && names.includes(repository)
  );
}

export interface CurrentChecks {
  recordedChecks: CheckState;
  recordedCommit: string | null;
  recordedResults: Check[];
}

/** A submission's checks as they stand now, in the form in which a review or a delivery records them. */
export function currentChecks(settings: Settings, submission: CheckedSubmission): CurrentChecks {
  const { pull, wasAsked, askFailure } = submission;
  const unread = (recordedChecks: CheckState) => ({
    recordedChecks,
    recordedCommit: null,
    recordedResults: [],
  });
  if (!pull?.counts || !isGateOn(settings, submission) || isUnconnected(settings, submission))
    return unread('NONE');
  if (connectionFor(settings, submission)) {
    if (askFailure) return { ...unread('UNKNOWN'), recordedCommit: pull.headSha };
    if (!wasAsked) return unread('PENDING');
  }
  return {
    recordedChecks: pull.state ?? 'PENDING',
    recordedCommit: pull.headSha,
    recordedResults: pull.checks ?? [],
  };
}

/** With the App but no shared webhook, the guild learns nothing of a repository that is not connected. */
const isUnconnected = (settings: Settings, { pull }: CheckedSubmission) =>
  hasApp(settings) && !settings.GITHUB_WEBHOOK_SECRET && !pull?.connection && !pull?.headSha;

/** Why the checks cannot be read, for the party and staff. */
export function obstacleToChecks(settings: Settings, submission: CheckedSubmission): string | null {
  if (!isGateOn(settings, submission)) return null;
  if (!submission.pull?.counts) return "The link is not a pull request in the quest's repository.";
  if (isUnconnected(settings, submission))
    return "The client has not connected this repository to the guild's GitHub App.";
  return connectionFor(settings, submission) ? submission.askFailure : null;
}
