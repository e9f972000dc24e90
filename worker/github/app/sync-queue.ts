import { sql, type SQL } from 'drizzle-orm';
import { githubSyncs } from '../../../drizzle/checks.ts';
import { submissions } from '../../../drizzle/submissions.ts';
import { startsErrand, type Statement } from '../../platform/database/commit.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import { dueNow } from '../../platform/background/outbox.ts';
import type { Scope } from '../../platform/scope.ts';
import { AT_ONCE } from '../../platform/time.ts';
import { hasApp } from './client.ts';

/** Has the App sync these submissions with GitHub, once the batch has committed. */
export function queueSync(scope: Scope, which: SQL | undefined): Statement[] {
  if (!hasApp(scope.settings)) return [];
  const upsert = insertFrom(
    scope.db,
    githubSyncs,
    { ...dueNow(scope), submissionId: submissions.id, nextAttemptAt: AT_ONCE },
    sql`${submissions} where ${which}`,
  ).onConflictDoUpdate({
    target: githubSyncs.submissionId,
    // The row takes a new id, so a sync that is already running cannot postpone this one when it ends.
    set: { id: sql`excluded.id`, nextAttemptAt: AT_ONCE },
  });
  return [startsErrand('github', upsert)];
}

/** A condition on `submissions`: another sync is planned. */
export const isStillSynced = sql`exists (select 1 from ${githubSyncs}
  where ${githubSyncs.submissionId} = ${submissions.id} and ${githubSyncs.nextAttemptAt} is not null)`;
