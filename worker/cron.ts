import { sweepTokens } from './accounts/sessions.ts';
import { sweepDeliveries } from './bootcamp/deliveries.ts';
import { sendDueMail, sweepSentMail } from './notifications/outbox.ts';
import { commit } from './platform/batch.ts';
import { withoutQuery } from './platform/database.ts';
import { logError } from './platform/log.ts';
import type { Scope } from './platform/scope.ts';

const sweepAll = (scope: Scope) =>
  commit(scope.db, [...sweepTokens(scope), sweepSentMail(scope), sweepDeliveries(scope)]);

/** Each job is bounded and safe to repeat, and one that fails does not hold up the rest. */
export async function runCron(scope: Scope): Promise<void> {
  for (const job of [sendDueMail, sweepAll]) {
    await job(scope).catch((error: unknown) => {
      logError('cron_failed', withoutQuery(error));
    });
  }
}
