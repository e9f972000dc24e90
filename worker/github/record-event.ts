import { lte, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type * as z from 'zod';
import {
  checkReports,
  checkSuites,
  commitVerdicts,
  pullHeads,
  pullRequests,
} from '../../drizzle/checks.ts';
import type { Statement } from '../platform/database/commit.ts';
import { insertFrom } from '../platform/database/bulk.ts';
import type { Scope } from '../platform/scope.ts';
import type { GitHubEvent } from './parse-event.ts';
import { outcomeOfGroup, type pullPayload, type Report } from './payloads.ts';
import { keyOfRepository } from './repositories.ts';

/**
 * Events may come twice or out of order, so each write is an upsert in which the newer event wins.
 * Nothing is written unless `isTrusted` is true inside the batch.
 */
export function recordEvent(scope: Scope, event: GitHubEvent, isTrusted: SQL): Statement[] {
  const { repository, pull, suite, report, sha, branches } = event;
  const target = {
    scope,
    repository: keyOfRepository(repository.full_name),
    ifTrusted: sql`(select 1) where ${isTrusted}`,
  };
  if (pull) return recordPull(target, pull);
  const at = suite?.updated_at ?? report?.startedAt;
  if (!sha || !at) return [];
  const onDefaultBranch =
    repository.default_branch !== undefined &&
    Boolean(branches?.includes(repository.default_branch));
  return [
    ...(suite ? [recordSuite(target, suite, onDefaultBranch)] : []),
    ...(report ? [recordReport(target, sha, report)] : []),
    markUnjudged(target, sha, at, onDefaultBranch),
  ];
}

interface Target {
  scope: Scope;
  repository: SQL<string>;
  /** A FROM clause with one row if the event is trusted, and otherwise none. */
  ifTrusted: SQL;
}

export const factsOfPull = ({
  user,
  merged,
  merged_at,
  updated_at,
}: z.infer<typeof pullPayload>) => ({
  authorId: user?.id,
  authorLogin: user?.login,
  mergedAt: merged_at ?? (merged ? updated_at : undefined),
});

/** Required columns that only an earlier release reads, after a rollback. */
export const ROLLBACK_COLUMNS = { formerHeads: [], checks: 'PENDING' as const };

function recordPull(
  { scope: { db }, repository, ifTrusted }: Target,
  pull: NonNullable<GitHubEvent['pull']>,
): Statement[] {
  const { number, updated_at: at, head } = pull;
  const ofPull = (name: string) => sql`${pullHeads} as ${sql.raw(name)}
    where ${sql.raw(name)}.repository = ${pullRequests.repository} and ${sql.raw(name)}.number = ${number}`;
  const balance = sql`select total(other.to_sha = seen.to_sha) - total(other.from_sha = seen.to_sha) from ${ofPull('other')}`;
  // GitHub's times are whole seconds. Among the events of one second, the head is the commit that
  // was pushed more often than it was replaced. That is true even if a push returns to an earlier
  // commit.
  const newest = sql`(select to_sha from (
      select seen.to_sha, seen.arrival, (${balance} and other.at = seen.at) as lately, (${balance}) as ever
      from ${ofPull('seen')} and seen.at = (select max(at) from ${ofPull('latest')})
    ) order by lately desc, ever desc, arrival desc limit 1)`;
  return [
    insertFrom(
      db,
      pullHeads,
      { repository, number, at, fromSha: pull.from, toSha: head.sha },
      ifTrusted,
    ).onConflictDoNothing(),
    insertFrom(
      db,
      pullRequests,
      {
        repository,
        number,
        headSha: head.sha,
        updatedAt: at,
        ...factsOfPull(pull),
        ...ROLLBACK_COLUMNS,
      },
      ifTrusted,
    ).onConflictDoUpdate({
      target: [pullRequests.repository, pullRequests.number],
      set: {
        ...factsOfPull(pull),
        headSha: newest,
        updatedAt: sql`max(${pullRequests.updatedAt}, ${at})`,
      },
    }),
  ];
}

function recordSuite(
  { scope: { db }, repository, ifTrusted }: Target,
  { id, head_sha, app, conclusion, updated_at }: NonNullable<GitHubEvent['suite']>,
  onDefaultBranch: boolean,
): Statement {
  const outcome = outcomeOfGroup('completed', conclusion);
  const result = {
    passed: outcome === 'PASSED',
    wasCancelled: outcome === 'CANCELLED',
    awaitsApproval: outcome === 'HELD',
    completedAt: updated_at,
  };
  return insertFrom(
    db,
    checkSuites,
    {
      repository,
      headSha: head_sha,
      suiteId: id,
      appId: app.id,
      appName: app.name,
      onDefaultBranch,
      firstCompletedAt: updated_at,
      ...result,
    },
    ifTrusted,
  ).onConflictDoUpdate({
    target: [checkSuites.repository, checkSuites.headSha, checkSuites.suiteId],
    set: result,
    setWhere: lte(checkSuites.completedAt, updated_at),
  });
}

function recordReport(
  { scope: { db }, repository, ifTrusted }: Target,
  sha: string,
  report: Report,
): Statement {
  const { kind, githubId, name, attempt, reportedAt, outcome } = checkReports;
  return insertFrom(db, checkReports, { ...report, repository, sha }, ifTrusted).onConflictDoUpdate(
    {
      target: [checkReports.repository, checkReports.sha, kind, githubId, name],
      set: report,
      setWhere: sql`(${attempt}, ${reportedAt}, ${progressOf(outcome)})
      <= (${report.attempt}, ${report.reportedAt}, ${progressOf(report.outcome)})`,
    },
  );
}

/** Orders two reports of the same second. */
const progressOf = (outcome: SQLWrapper | string) =>
  sql`(case ${outcome} when 'PENDING' then 0 when 'HELD' then 1 else 2 end)`;

/** Sets the commit back to pending, so that no work passes on the old verdict before the new one is saved. */
function markUnjudged(
  { scope: { db, now }, repository, ifTrusted }: Target,
  sha: string,
  at: string,
  onDefaultBranch: boolean,
): Statement {
  const unjudged = { state: 'PENDING' as const, findings: null, lastHeardAt: now, dueAt: now };
  return insertFrom(
    db,
    commitVerdicts,
    { ...unjudged, repository, sha, revision: 1, onDefaultBranch, firstReportedAt: at },
    ifTrusted,
  ).onConflictDoUpdate({
    target: [commitVerdicts.repository, commitVerdicts.sha],
    set: {
      ...unjudged,
      revision: sql`${commitVerdicts.revision} + 1`,
      onDefaultBranch: sql`min(on_default_branch, excluded.on_default_branch)`,
      firstReportedAt: sql`min(first_reported_at, excluded.first_reported_at)`,
    },
  });
}
