import { sweepOffers } from './accounts/offers.ts';
import { sweepTokens } from './accounts/sessions/sessions.ts';
import { sweepDeliveries } from './bootcamp/deliveries.ts';
import { sweepWebhooks } from './endpoints/sending.ts';
import { runEveryErrand } from './errands.ts';
import { archivePastEvents } from './events/listing.ts';
import { remindGuests } from './events/messages/reminders.ts';
import { followTickets } from './events/prices/ticket-payments.ts';
import { sweepQuestionSets } from './events/questions/question-sets.ts';
import { refreshPositions } from './events/venues/places/positions.ts';
import { askForFeedback } from './feedback/feedback-requests.ts';
import { sweepFiles } from './files/attaching.ts';
import { sweepChecks } from './github/retention.ts';
import { closeFinishedChecklist } from './guild/checklist.ts';
import { followDues } from './members/dues.ts';
import { warnOfLongHolds } from './money/settling.ts';
import { checkWithStripe } from './money/stripe/jobs.ts';
import { sweepNotifications } from './notifications/inbox.ts';
import { releaseMail, sweepMail } from './notifications/mail/outbox.ts';
import { PAID_FOR } from './paid-for.ts';
import { runJobs } from './platform/background.ts';
import { refreshBranding } from './platform/branding-cache.ts';
import { commit } from './platform/database/batch.ts';
import { sweepFormSaves } from './platform/forms/turns.ts';
import { sweepUnsentForms } from './platform/forms/unsent-forms.ts';
import { sweepAppliedWrites } from './platform/http/idempotency.ts';
import { sweepUnusedImages } from './platform/images/unused-images.ts';
import { sweepImportMarks } from './platform/rosters/marks.ts';
import type { Scope } from './platform/scope.ts';
import { catchUpOnChecks } from './quests/checks/github-events.ts';
import { runClocks } from './quests/clocks/clocks.ts';
import { sendDigest } from './quests/desk/digest.ts';
import { settleAbandoned } from './quests/claims/abandoned.ts';
import { runUpgrades } from './upgrades/run.ts';

const sweepAll = (scope: Scope) =>
  commit(scope, [
    ...sweepTokens(scope),
    sweepOffers(scope),
    ...sweepMail(scope),
    sweepWebhooks(scope),
    ...sweepDeliveries(scope),
    sweepImportMarks(scope),
    sweepNotifications(scope),
    ...sweepChecks(scope),
    sweepQuestionSets(scope),
    sweepAppliedWrites(scope),
    sweepFormSaves(scope),
    archivePastEvents(scope),
    closeFinishedChecklist(scope),
  ]);

/** Each job does a bounded amount, and leaves the rest for the next minute. */
export const runCron = (scope: Scope): Promise<void> =>
  runJobs(scope, [
    refreshBranding,
    runUpgrades,
    catchUpOnChecks,
    settleAbandoned,
    checkWithStripe(PAID_FOR),
    followTickets,
    followDues,
    (each) => commit(each, warnOfLongHolds(each)),
    runClocks,
    sendDigest,
    remindGuests,
    askForFeedback,
    releaseMail,
    runEveryErrand,
    sweepAll,
    sweepUnusedImages,
    sweepFiles,
    sweepUnsentForms,
    refreshPositions,
  ]);
