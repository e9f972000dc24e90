import { eq, lt, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import {
  checkReports,
  checkSuites,
  commitVerdicts,
  pullHeads,
  pullRequests,
} from '../../drizzle/checks.ts';
import { submissions } from '../../drizzle/submissions.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { sweep, sweepDaily } from '../platform/database/sweep.ts';
import type { Scope } from '../platform/scope.ts';
import { after, DAY } from '../platform/time.ts';

const KEPT_FOR = 180 * DAY;

/** A submitted pull request is kept, with the checks on its latest commit, since its quest shows them. */
export function sweepChecks(scope: Scope): Statement[] {
  const longAgo = after(scope.now, -KEPT_FOR);
  const wasSubmitted = sql`exists (select 1 from ${submissions}
    where ${submissions.pullRepository} = ${pullRequests.repository} and ${submissions.pullNumber} = ${pullRequests.number})`;
  const sweepUnlessHead = (
    table: typeof checkSuites | typeof checkReports | typeof commitVerdicts,
    sha: SQLiteColumn,
    time: SQLiteColumn,
  ) =>
    sweepDaily(
      scope,
      table,
      sql`${time} < ${longAgo} and not exists (select 1 from ${pullRequests}
        where ${pullRequests.repository} = ${table.repository} and ${pullRequests.headSha} = ${sha})`,
    );
  return [
    ...sweepDaily(
      scope,
      pullRequests,
      sql`${pullRequests.updatedAt} < ${longAgo} and not ${wasSubmitted}`,
    ),
    sweep(scope.db, pullHeads, lt(pullHeads.at, longAgo)),
    ...sweepUnlessHead(checkSuites, checkSuites.headSha, checkSuites.completedAt),
    ...sweepUnlessHead(checkReports, checkReports.sha, checkReports.reportedAt),
    ...sweepUnlessHead(commitVerdicts, commitVerdicts.sha, commitVerdicts.lastHeardAt),
  ];
}

/** Erases a disconnected repository's data, or the next company to connect it could read that data. */
export const eraseRepository = (db: Database, repository: SQL | string): Statement[] =>
  [pullRequests, pullHeads, checkSuites, checkReports, commitVerdicts].map((table) =>
    db.delete(table).where(eq(table.repository, repository)),
  );
