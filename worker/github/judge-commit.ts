import { isDeepStrictEqual } from 'node:util';
import { and, asc, desc, eq, inArray, or, sql, type SQL } from 'drizzle-orm';
import { checkReports, checkSuites, commitVerdicts, type Findings } from '../../drizzle/checks.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Database } from '../platform/database/drizzle.ts';
import type { Scope } from '../platform/scope.ts';
import { after } from '../platform/time.ts';
import { findingsIn, type Suite } from './findings.ts';
import type { Report } from './payloads.ts';
import { QUIET_AFTER, verdictFromHistory, type Verdict } from './verdict.ts';

/** How many earlier commits show which checks to wait for. A check that is dropped is soon forgotten. */
const EARLIER_COMMITS = 5;

type Commit = typeof commitVerdicts.$inferSelect;

/** The reads that `judge` needs: the commit and its neighbours, its reports and its suites. */
export function selectEvidence(db: Database, repository: SQL | string, sha: string) {
  const { arrival, firstReportedAt, onDefaultBranch } = commitVerdicts;
  const place = sql`(${firstReportedAt}, ${arrival})`;
  const own = sql`(select first_reported_at, arrival from ${commitVerdicts} as own where own.repository = ${repository} and own.sha = ${sha})`;
  const some = (isOnDefault: boolean, side: SQL, order: typeof asc, limit: number) =>
    db
      .select({ arrival })
      .from(commitVerdicts)
      .where(and(eq(commitVerdicts.repository, repository), eq(onDefaultBranch, isOnDefault), side))
      .orderBy(order(firstReportedAt), order(arrival))
      .limit(limit);
  return [
    db
      .select()
      .from(commitVerdicts)
      .where(
        or(
          and(eq(commitVerdicts.repository, repository), eq(commitVerdicts.sha, sha)),
          inArray(arrival, some(false, sql`${place} < ${own}`, desc, EARLIER_COMMITS)),
          inArray(arrival, some(true, sql`${place} < ${own}`, desc, EARLIER_COMMITS)),
          inArray(arrival, some(false, sql`${place} > ${own}`, asc, EARLIER_COMMITS)),
        ),
      )
      .orderBy(firstReportedAt, arrival),
    db
      .select()
      .from(checkReports)
      .where(and(eq(checkReports.repository, repository), eq(checkReports.sha, sha))),
    db
      .select()
      .from(checkSuites)
      .where(and(eq(checkSuites.repository, repository), eq(checkSuites.headSha, sha))),
  ] as const;
}

export type Evidence = [commits: Commit[], reports: Report[], suites: Suite[]];

export interface Judged extends Verdict {
  repository: string;
  sha: string;
}

/**
 * Returns the commit's verdict and the writes that save it. The next few commits wait for the
 * checks that this commit ran, so they are judged again too.
 */
export function judge(
  scope: Scope,
  sha: string,
  [stored, reports, suites]: Evidence,
): { judged?: Judged; writes: Statement[] } {
  const commits = stored.map((each) =>
    each.sha === sha ? { ...each, findings: findingsIn(reports, suites) } : each,
  );
  const from = commits.findIndex((each) => each.sha === sha);
  const verdicts = commits.flatMap((commit, index) =>
    from !== -1 && index >= from && commit.findings
      ? [
          {
            commit,
            verdict: verdictFromHistory(
              commit.findings,
              precedentsIn(commits.slice(0, index)),
              quietAt(commit) <= scope.now,
            ),
          },
        ]
      : [],
  );
  const [own] = verdicts;
  return {
    judged: own && { ...own.verdict, repository: own.commit.repository, sha },
    writes: verdicts
      .filter(
        ({ commit, verdict }) =>
          commit.sha === sha || !isDeepStrictEqual(verdict.checks, commit.checks),
      )
      .map(({ commit, verdict }) => save(scope, commit, verdict)),
  };
}

/** Commits on the default branch also run deployments, so they are used only if there are no others. */
function precedentsIn(earlier: Commit[]): Findings[] {
  const others = earlier.filter(({ onDefaultBranch }) => !onDefaultBranch);
  return (others.length > 0 ? others : earlier)
    .slice(-EARLIER_COMMITS)
    .flatMap(({ findings }) => findings ?? []);
}

const quietAt = ({ lastHeardAt }: Commit) => after(lastHeardAt, QUIET_AFTER);

const save = ({ db, now }: Scope, commit: Commit, verdict: Verdict) =>
  db
    .update(commitVerdicts)
    .set({
      ...verdict,
      findings: commit.findings,
      dueAt: verdict.state === 'PENDING' && quietAt(commit) > now ? quietAt(commit) : null,
    })
    .where(
      and(eq(commitVerdicts.arrival, commit.arrival), eq(commitVerdicts.revision, commit.revision)),
    );
