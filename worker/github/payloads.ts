import * as z from 'zod';
import type { checkReports } from '../../drizzle/checks.ts';
import { clip, webLink } from '../platform/input/fields.ts';

// The fields that the guild reads of GitHub's objects, which are the same in webhook events and in
// the API.

const sha = z.string().max(64);
const time = z.iso.datetime({ offset: true }).transform((value) => new Date(value).toISOString());
const name = z.string().transform((given) => clip(given.toWellFormed(), 200));
/** Any app can report a check, so a link that is not a web address is dropped. */
const link = webLink.nullish().catch(null);

export const repositoryPayload = z.object({
  id: z.int().optional(),
  full_name: z.string().max(200),
  default_branch: z.string().optional(),
});

export const pullPayload = z.object({
  number: z.int(),
  head: z.object({ sha }),
  updated_at: time,
  merged_at: time.nullish(),
  merged: z.boolean().nullish(),
  user: z.object({ id: z.int(), login: name }).nullish().catch(null),
});

export const suitePayload = z.object({
  id: z.int(),
  head_sha: sha,
  head_branch: z.string().nullish(),
  conclusion: z.string().nullable(),
  app: z.object({ id: z.int(), name: name.nullish() }),
  updated_at: time,
});

export type Report = Omit<typeof checkReports.$inferSelect, 'repository' | 'sha'>;

const PASSING = ['success', 'neutral', 'skipped'];

function outcomeOf(status: string, conclusion?: string | null): Report['outcome'] {
  if (status !== 'completed') return 'PENDING';
  if (conclusion === 'cancelled') return 'CANCELLED';
  return PASSING.includes(conclusion ?? '') ? 'PASSED' : 'FAILED';
}

/**
 * For a suite or a workflow run, `action_required` means that it has not run: GitHub holds a first-time
 * contributor's workflows for approval. For a single check run it is that check's own verdict.
 */
export const outcomeOfGroup = (status: string, conclusion?: string | null): Report['outcome'] =>
  [status, conclusion].includes('action_required') ? 'HELD' : outcomeOf(status, conclusion);

export const runPayload = z.object({
  id: z.int(),
  name,
  head_sha: sha,
  status: z.string(),
  conclusion: z.string().nullish(),
  html_url: link,
  details_url: link,
  started_at: time.nullish(),
  completed_at: time.nullish(),
  app: z.object({ id: z.int() }).nullish(),
  check_suite: z.object({ id: z.int(), head_branch: z.string().nullish() }).nullish(),
});

export const reportOfRun = (run: z.infer<typeof runPayload>, now: string): Report => ({
  kind: 'RUN',
  githubId: run.id,
  name: run.name,
  source: run.app?.id ?? 0,
  cause: '',
  suiteId: run.check_suite?.id ?? null,
  outcome: outcomeOf(run.status, run.conclusion),
  url: run.html_url ?? run.details_url ?? null,
  startedAt: run.started_at ?? run.completed_at ?? now,
  // A queued run has no time yet. It gets the earliest, so that it cannot replace its own result.
  reportedAt: run.completed_at ?? run.started_at ?? new Date(0).toISOString(),
  attempt: 1,
});

export const workflowPayload = z.object({
  id: z.int(),
  name: name.nullish(),
  workflow_id: z.int().default(0),
  event: name.default(''),
  head_sha: sha,
  head_branch: z.string().nullish(),
  status: z.string().nullable(),
  conclusion: z.string().nullish(),
  check_suite_id: z.int().nullish(),
  html_url: link,
  run_attempt: z.int().default(1),
  run_started_at: time.nullish(),
  created_at: time.nullish(),
  updated_at: time,
});

export const reportOfWorkflow = (run: z.infer<typeof workflowPayload>): Report => ({
  kind: 'WORKFLOW',
  githubId: run.id,
  name: run.name ?? 'A workflow',
  source: run.workflow_id,
  cause: run.event,
  suiteId: run.check_suite_id ?? null,
  outcome: outcomeOfGroup(run.status ?? '', run.conclusion),
  url: run.html_url ?? null,
  startedAt: run.run_started_at ?? run.created_at ?? run.updated_at,
  reportedAt: run.updated_at,
  attempt: run.run_attempt,
});

export const statusPayload = z.object({
  id: z.int(),
  context: name,
  state: z.string(),
  target_url: link,
  updated_at: time,
});

export const reportOfStatus = (status: z.infer<typeof statusPayload>): Report => ({
  kind: 'STATUS',
  githubId: status.id,
  name: status.context,
  source: 0,
  cause: '',
  suiteId: null,
  outcome: outcomeOf(status.state === 'pending' ? '' : 'completed', status.state),
  url: status.target_url ?? null,
  startedAt: status.updated_at,
  reportedAt: status.updated_at,
  attempt: 1,
});
