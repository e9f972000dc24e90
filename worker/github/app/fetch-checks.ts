import { lte } from 'drizzle-orm';
import * as z from 'zod';
import { commitVerdicts, pullRequests, type Findings } from '../../../drizzle/checks.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { clip } from '../../platform/input/fields.ts';
import type { Scope } from '../../platform/scope.ts';
import { findingsIn } from '../findings.ts';
import type { Judged } from '../judge-commit.ts';
import {
  pullPayload,
  reportOfRun,
  reportOfStatus,
  reportOfWorkflow,
  runPayload,
  statusPayload,
  workflowPayload,
} from '../payloads.ts';
import { factsOfPull, ROLLBACK_COLUMNS } from '../record-event.ts';
import type { PullKey } from '../repositories.ts';
import { verdictWithRequired, withExpected, type Expected } from '../verdict.ts';
import { ignoreStatus } from './client.ts';
import type { OpenRepository } from './installation.ts';

const pullAnswer = pullPayload.extend({ base: z.object({ ref: z.string() }) });

const branchAnswer = z.object({
  protection: z
    .object({
      required_status_checks: z.object({ contexts: z.array(z.string()).default([]) }).nullish(),
    })
    .nullish(),
});

const ruleAnswer = z.object({
  parameters: z
    .object({ required_status_checks: z.array(z.object({ context: z.string() })).default([]) })
    .nullish(),
});

interface PullQuery extends PullKey {
  /** The commit that went to the client, if one has. */
  delivered: string | null;
  expected: Expected;
}

interface FetchedPull {
  head: Judged;
  /** The verdict on the delivered commit, if there have been pushes since. */
  earlier?: Judged;
  writes: Statement[];
}

/** Fetches a pull request and judges its checks. Throws a GitHubError unless every request was answered. */
export async function fetchPull(
  scope: Scope,
  open: OpenRepository,
  { repository, number, delivered, expected }: PullQuery,
): Promise<FetchedPull> {
  const askedAt = Date.now();
  const pull = await open.github.ask(pullAnswer, 'GET /repos/{owner}/{repo}/pulls/{pull_number}', {
    ...open.at,
    pull_number: number,
  });
  const { sha } = pull.head;
  const [findings, required] = await Promise.all([
    fetchFindings(scope, open, sha),
    fetchRequired(open, pull.base.ref),
  ]);
  const names = expected.names.filter((name) => !required.includes(name));
  const awaited = withExpected(findings, { ...expected, names }, scope.now);
  const head = { ...verdictWithRequired(awaited, required), repository, sha };
  // After a force push, GitHub may no longer have the delivered commit.
  const before =
    delivered && delivered !== sha
      ? await fetchFindings(scope, open, delivered).catch(ignoreStatus(404, 422))
      : undefined;
  const earlier =
    delivered && before
      ? { ...verdictWithRequired(before, []), repository, sha: delivered }
      : undefined;
  const facts = { ...factsOfPull(pull), headSha: sha, updatedAt: pull.updated_at, askedAt };
  const writes = [
    scope.db
      .insert(pullRequests)
      .values({ ...facts, ...ROLLBACK_COLUMNS, repository, number })
      .onConflictDoUpdate({
        target: [pullRequests.repository, pullRequests.number],
        set: facts,
        setWhere: lte(pullRequests.askedAt, askedAt),
      }),
    ...[head, ...(earlier ? [earlier] : [])].map((judged) => saveVerdict(scope, judged, askedAt)),
  ];
  return { head, earlier, writes };
}

async function fetchFindings(
  { now }: Scope,
  { github, at }: OpenRepository,
  sha: string,
): Promise<Findings> {
  const commit = { ...at, ref: sha };
  const [runs, statuses = [], workflows = []] = await Promise.all([
    github.list(
      runPayload,
      'GET /repos/{owner}/{repo}/commits/{ref}/check-runs',
      commit,
      'check_runs',
    ),
    github
      .list(statusPayload, 'GET /repos/{owner}/{repo}/commits/{ref}/status', commit, 'statuses')
      .catch(ignoreStatus(404)),
    // A server without Actions has no such route.
    github
      .list(
        workflowPayload,
        'GET /repos/{owner}/{repo}/actions/runs',
        { ...at, head_sha: sha },
        'workflow_runs',
      )
      .catch(ignoreStatus(404)),
  ]);
  return findingsIn(
    [
      ...runs.map((run) => reportOfRun(run, now)),
      ...statuses.map(reportOfStatus),
      ...workflows.filter((run) => run.head_sha === sha).map(reportOfWorkflow),
    ],
    [],
  );
}

/**
 * The checks that branch protection or a ruleset requires. On GitHub's free plan, a private
 * repository answers 403 for rulesets.
 */
async function fetchRequired({ github, at }: OpenRepository, branch: string): Promise<string[]> {
  const [found, rules = []] = await Promise.all([
    github
      .ask(branchAnswer, 'GET /repos/{owner}/{repo}/branches/{branch}', { ...at, branch })
      .catch(ignoreStatus(404)),
    github
      .list(ruleAnswer, 'GET /repos/{owner}/{repo}/rules/branches/{branch}', { ...at, branch })
      .catch(ignoreStatus(403, 404)),
  ]);
  return [
    ...(found?.protection?.required_status_checks?.contexts ?? []),
    ...rules
      .flatMap(({ parameters }) => parameters?.required_status_checks ?? [])
      .map(({ context }) => context),
  ].map((name) => clip(name, 200));
}

function saveVerdict(
  { db, now }: Scope,
  { repository, sha, state, checks }: Judged,
  revision: number,
): Statement {
  const verdict = { state, checks, revision, lastHeardAt: now, dueAt: null };
  return db
    .insert(commitVerdicts)
    .values({ ...verdict, repository, sha, onDefaultBranch: false, firstReportedAt: now })
    .onConflictDoUpdate({
      target: [commitVerdicts.repository, commitVerdicts.sha],
      set: verdict,
      setWhere: lte(commitVerdicts.revision, revision),
    });
}
