import type { MiddlewareHandler } from 'hono';
import { selectEndpointsDue, sendDueWebhooks } from './endpoints/sending.ts';
import { fetchPositions, lookForUnplaced } from './events/venues/places/positions.ts';
import { sendStripeCalls } from './money/stripe/calls.ts';
import { runStripeErrand } from './money/stripe/jobs.ts';
import { sendDueMail } from './notifications/mail/outbox.ts';
import { PAID_FOR } from './paid-for.ts';
import { dueJob, inBackground, runJobs, type Job } from './platform/background/jobs.ts';
import { commit, startsErrand } from './platform/database/commit.ts';
import { openScope, type Errand, type Scope, type Scoped } from './platform/scope.ts';
import { lookForHeldChecks, notifyOfHeldChecks } from './quests/checks/held-checks.ts';
import { runQueuedSyncs } from './quests/checks/github-sync.ts';

// An errand is work that a batch leaves for after the response. It runs only if a statement marked
// with `startsErrand` shows that there is some. Each finds its own work in the database.
const ERRANDS: Record<Errand, Job> = {
  github: runQueuedSyncs,
  heldChecks: notifyOfHeldChecks,
  mail: sendDueMail,
  positions: fetchPositions,
  stripe: runStripeErrand(PAID_FOR),
  webhooks: sendDueWebhooks,
};

export const runErrandsAfterwards: MiddlewareHandler<Scoped> = async (c, next) => {
  await next();
  const errands = takeErrands(c.env);
  if (errands.length > 0) inBackground(c, [(scope) => runErrands(scope, errands)]);
};

/** For cron: the errands that its earlier jobs have left, and those whose run was lost or whose retry is due. */
export const runDueErrands = dueJob(async (scope) => {
  await commit(scope, [
    startsErrand('mail', sendDueMail.selectDue(scope)),
    startsErrand('stripe', sendStripeCalls(PAID_FOR).selectDue(scope)),
    startsErrand('webhooks', selectEndpointsDue(scope)),
    ...lookForHeldChecks(scope),
    ...lookForUnplaced(scope),
  ]);
  return [...scope.errands];
}, runErrands);

/**
 * Errands run side by side, so a slow one holds up no other. One errand can leave another, as when
 * passed checks deliver a quest and its client is mailed.
 */
async function runErrands(parent: Scope, errands: Errand[]): Promise<void> {
  await Promise.all(
    errands.map(async (errand) => {
      const scope = openScope(parent.bindings, parent.now);
      await runJobs(scope, [ERRANDS[errand]]);
      await runErrands(scope, takeErrands(scope));
    }),
  );
}

function takeErrands({ errands }: Scope): Errand[] {
  const taken = [...errands];
  errands.clear();
  return taken;
}
