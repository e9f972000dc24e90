import type { MiddlewareHandler } from 'hono';
import { sendDueWebhooks } from './endpoints/sending.ts';
import { runStripeErrand } from './money/stripe/jobs.ts';
import { sendDueMail } from './notifications/mail/outbox.ts';
import { PAID_FOR } from './paid-for.ts';
import { inBackground, runJobs, type Job } from './platform/background.ts';
import { openScope, type Errand, type Scope, type Scoped } from './platform/scope.ts';
import { askForApprovals } from './quests/checks/approvals.ts';
import { askWhatIsDue } from './quests/checks/github-sync.ts';

// Each finds its own work in the database, so cron makes up for a run that was lost.
const JOBS: Record<Errand, Job> = {
  github: (scope) => runJobs(scope, [askWhatIsDue, askForApprovals]),
  mail: sendDueMail,
  stripe: runStripeErrand(PAID_FOR),
  webhooks: sendDueWebhooks,
};

/** Starts what a request's writes have left to do. They run side by side, so a slow one holds up no other. */
export const runErrandsAfterwards: MiddlewareHandler<Scoped> = async (c, next) => {
  await next();
  const errands = takeErrands(c.env);
  if (c.res.status < 400 && errands.length > 0)
    inBackground(c, [(scope) => runErrands(scope, errands)]);
};

/** One errand can leave another, as when passed checks deliver a quest and its client is mailed. */
async function runErrands(parent: Scope, errands: Errand[]): Promise<void> {
  await Promise.all(
    errands.map(async (errand) => {
      const scope = openScope(parent.bindings, parent.now);
      await runJobs(scope, [JOBS[errand]]);
      await runErrands(scope, takeErrands(scope));
    }),
  );
}

export const runEveryErrand = (scope: Scope): Promise<void> =>
  runErrands(scope, Object.keys(JOBS) as Errand[]);

function takeErrands({ errands }: Scope): Errand[] {
  const taken = [...errands];
  errands.clear();
  return taken;
}
