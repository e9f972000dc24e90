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
import type { Statement } from '../platform/database/batch.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { sweep } from '../platform/database/sweep.ts';
import type { Scope } from '../platform/scope.ts';
import { after, DAY } from '../platform/time.ts';

const KEPT_FOR = 180 * DAY;

/** A pull request that was submitted stays, with the verdict on its head: its quest still shows that. */
export function sweepChecks({ db, now }: Scope): Statement[] {
  const longAgo = after(now, -KEPT_FOR);
  const wasSubmitted = sql`exists (select 1 from ${submissions}
    where ${submissions.pullRepository} = ${pullRequests.repository} and ${submissions.pullNumber} = ${pullRequests.number})`;
  const isAHead = (repository: SQLiteColumn, sha: SQLiteColumn) =>
    sql`exists (select 1 from ${pullRequests} where ${pullRequests.repository} = ${repository} and ${pullRequests.headSha} = ${sha})`;
  return [
    sweep(db, pullRequests, sql`${pullRequests.updatedAt} < ${longAgo} and not ${wasSubmitted}`),
    sweep(db, pullHeads, lt(pullHeads.at, longAgo)),
    sweep(
      db,
      checkSuites,
      sql`${checkSuites.completedAt} < ${longAgo} and not ${isAHead(checkSuites.repository, checkSuites.headSha)}`,
    ),
    sweep(
      db,
      checkReports,
      sql`${checkReports.reportedAt} < ${longAgo} and not ${isAHead(checkReports.repository, checkReports.sha)}`,
    ),
    sweep(
      db,
      commitVerdicts,
      sql`${commitVerdicts.lastHeardAt} < ${longAgo} and not ${isAHead(commitVerdicts.repository, commitVerdicts.sha)}`,
    ),
  ];
}

/** What is known of a repository goes when it changes hands, or its next owner could read it. */
export const forgetRepository = (db: Database, repository: SQL | string): Statement[] =>
  [pullRequests, pullHeads, checkSuites, checkReports, commitVerdicts].map((table) =>
    db.delete(table).where(eq(table.repository, repository)),
  );
