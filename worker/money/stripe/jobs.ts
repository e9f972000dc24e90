import { lte, sql, type SQL } from 'drizzle-orm';
import { charges, payoutAccounts } from '../../../drizzle/money.ts';
import { dueJob, type DueJob, type Job } from '../../platform/background/jobs.ts';
import { commit } from '../../platform/database/commit.ts';
import { selectIfAny } from '../../platform/database/bulk.ts';
import { hasStripe } from '../../platform/guild-settings/money-rules.ts';
import type { Scope } from '../../platform/scope.ts';
import { AT_ONCE } from '../../platform/time.ts';
import { closeCheckouts, isOpenCheckoutOf } from '../billing.ts';
import type { MoneyConsequences } from '../consequences.ts';
import { isOverdueTicket } from '../payment.ts';
import { sendStripeCalls } from './calls.ts';
import { checkAccounts } from './onboarding.ts';
import { reconcileEach, selectChargesDue } from './reconcile.ts';

/** After a response, makes the Stripe calls that the request queued. */
export const runStripeErrand =
  (consequences: MoneyConsequences): Job =>
  async (scope) => {
    if (!hasStripe(scope.settings)) return;
    await reconcileEach(scope, consequences, await selectChargesDue(scope, AT_ONCE));
    await sendStripeCalls(consequences)(scope);
  };

/** For cron. These go before seats are freed, so that their checkouts are expired first. */
export const stripeJobs = (consequences: MoneyConsequences): DueJob[] => [
  dueJob(
    (scope) =>
      selectIfAny(scope.db, sql`${charges} where ${isOpenCheckoutOf(isOverdueTicket(scope))}`),
    (scope) => commit(scope, closeCheckouts(scope, isOverdueTicket(scope))),
  ),
  // Someone is waiting on each open checkout, so these do not queue behind the routine checks.
  checkCharges(consequences, isUnpaid),
  checkCharges(consequences),
  dueJob(
    (scope) => selectIfAny(scope.db, sql`${payoutAccounts} where ${isAccountDue(scope)}`),
    (scope) => checkAccounts(scope, isAccountDue(scope)),
  ),
];

const checkCharges = (consequences: MoneyConsequences, which?: SQL) =>
  dueJob(
    (scope) => selectChargesDue(scope, scope.now, which),
    (scope, due) => reconcileEach(scope, consequences, due),
  );

// Must match the index `charges_unpaid_to_check` word for word.
const isUnpaid = sql`${charges.state} != 'PAID'`;

const isAccountDue = ({ now }: Scope) => lte(payoutAccounts.checkAt, now);
