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
import type { GitHubNews } from './parse-event.ts';
import { outcomeOfGroup, type pullPayload, type Report } from './payloads.ts';
import { keyOfRepository } from './repositories.ts';

/**
 * Events may come twice or out of order, so each is an upsert that only a newer one can win. Nothing
 * is written for a repository unless `isHeard` holds inside the batch.
 */
export function recordNews(scope: Scope, news: GitHubNews, isHeard: SQL): Statement[] {
  const { repository, pull, suite, report, sha, branches } = news;
  const place = {
    scope,
    repository: keyOfRepository(repository.full_name),
    once: sql`(select 1) where ${isHeard}`,
  };
  if (pull) return recordPull(place, pull);
  const at = suite?.updated_at ?? report?.startedAt;
  if (!sha || !at) return [];
  const onDefaultBranch =
    repository.default_branch !== undefined &&
    Boolean(branches?.includes(repository.default_branch));
  return [
    ...(suite ? [recordSuite(place, suite, onDefaultBranch)] : []),
    ...(report ? [recordReport(place, sha, report)] : []),
    awaitVerdict(place, sha, at, onDefaultBranch),
  ];
}

interface Place {
  scope: Scope;
  repository: SQL<string>;
  once: SQL;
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

export const FOR_A_ROLLBACK = { formerHeads: [], checks: 'PENDING' as const };

function recordPull(
  { scope: { db }, repository, once }: Place,
  pull: NonNullable<GitHubNews['pull']>,
): Statement[] {
  const { number, updated_at: at, head } = pull;
  const ofPull = (name: string) => sql`${pullHeads} as ${sql.raw(name)}
    where ${sql.raw(name)}.repository = ${pullRequests.repository} and ${sql.raw(name)}.number = ${number}`;
  const balance = sql`select total(other.to_sha = seen.to_sha) - total(other.from_sha = seen.to_sha) from ${ofPull('other')}`;
  // GitHub's times are whole seconds. Within one, the head is the commit that was pushed once more
  // than it was replaced, which holds even if a push goes back to an earlier commit.
  const newest = sql`(select to_sha from (
      select seen.to_sha, seen.arrival, (${balance} and other.at = seen.at) as lately, (${balance}) as ever
      from ${ofPull('seen')} and seen.at = (select max(at) from ${ofPull('latest')})
    ) order by lately desc, ever desc, arrival desc limit 1)`;
  return [
    insertFrom(
      db,
      pullHeads,
      { repository, number, at, fromSha: pull.from, toSha: head.sha },
      once,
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
        ...FOR_A_ROLLBACK,
      },
      once,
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
  { scope: { db }, repository, once }: Place,
  { id, head_sha, app, conclusion, updated_at }: NonNullable<GitHubNews['suite']>,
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
    once,
  ).onConflictDoUpdate({
    target: [checkSuites.repository, checkSuites.headSha, checkSuites.suiteId],
    set: result,
    setWhere: lte(checkSuites.completedAt, updated_at),
  });
}

function recordReport(
  { scope: { db }, repository, once }: Place,
  sha: string,
  report: Report,
): Statement {
  const { kind, githubId, name, attempt, reportedAt, outcome } = checkReports;
  return insertFrom(db, checkReports, { ...report, repository, sha }, once).onConflictDoUpdate({
    target: [checkReports.repository, checkReports.sha, kind, githubId, name],
    set: report,
    setWhere: sql`(${attempt}, ${reportedAt}, ${progressOf(outcome)})
      <= (${report.attempt}, ${report.reportedAt}, ${progressOf(report.outcome)})`,
  });
}

/** Orders two reports of the same second. */
const progressOf = (outcome: SQLWrapper | string) =>
  sql`(case ${outcome} when 'PENDING' then 0 when 'HELD' then 1 else 2 end)`;

/** Until it has been judged, nothing passes on what was known before. */
function awaitVerdict(
  { scope: { db, now }, repository, once }: Place,
  sha: string,
  at: string,
  onDefaultBranch: boolean,
): Statement {
  const unjudged = { state: 'PENDING' as const, findings: null, lastHeardAt: now, dueAt: now };
  return insertFrom(
    db,
    commitVerdicts,
    { ...unjudged, repository, sha, revision: 1, onDefaultBranch, firstReportedAt: at },
    once,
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
