import { and, lte } from 'drizzle-orm';
import { payments, payoutAccounts } from '../../../drizzle/money.ts';
import type { Job } from '../../platform/background.ts';
import { commit } from '../../platform/database/batch.ts';
import { hasStripe } from '../../platform/money-rules.ts';
import { AT_ONCE } from '../../platform/time.ts';
import { closeCheckouts } from '../billing.ts';
import type { MoneyConsequences } from '../consequences.ts';
import { allWith } from '../payment.ts';
import { sendStripeCalls } from './calls.ts';
import { checkAccounts } from './onboarding.ts';
import { reconcileDue } from './reconcile.ts';

/** After a response, makes the Stripe calls that the request queued. */
export const runStripeErrand =
  (consequences: MoneyConsequences): Job =>
  async (scope) => {
    if (!hasStripe(scope.settings)) return;
    await reconcileDue(scope, consequences, AT_ONCE);
    await sendStripeCalls(scope, consequences);
  };

/** For cron. It goes before seats are freed, so that their checkouts are expired first. */
export const checkWithStripe =
  (consequences: MoneyConsequences): Job =>
  async (scope) => {
    const { now, settings } = scope;
    if (!hasStripe(settings)) return;
    await commit(
      scope,
      closeCheckouts(scope, and(allWith('DUE', 'TICKET'), lte(payments.dueAt, now))),
    );
    await reconcileDue(scope, consequences, now);
    await checkAccounts(scope, lte(payoutAccounts.checkAt, now));
  };
