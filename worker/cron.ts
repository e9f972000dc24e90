import { sweepOffers } from './accounts/offers.ts';
import { sweepTokens } from './accounts/sessions/sessions.ts';
import { sweepDeliveries } from './bootcamp/deliveries.ts';
import { sweepWebhooks } from './endpoints/sending.ts';
import { runDueErrands } from './errands.ts';
import { archivePastEvents } from './events/listing.ts';
import { remindGuests } from './events/messages/reminders.ts';
import { freeUnpaidSeats, keepTicketMoney } from './events/prices/ticket-payments.ts';
import { sweepQuestionSets } from './events/questions/question-sets.ts';
import { eraseExpiredPositions } from './events/venues/places/positions.ts';
import { askForFeedback } from './feedback/feedback-requests.ts';
import { sweepFiles } from './files/attaching.ts';
import { hasApp } from './github/app/client.ts';
import { sweepChecks } from './github/retention.ts';
import { closeFinishedChecklist } from './guild/checklist.ts';
import { keepDuesMoney, lapseAndBillDues } from './members/dues.ts';
import { warnOfLongHolds } from './money/settling.ts';
import { stripeJobs } from './money/stripe/jobs.ts';
import { sweepNotifications } from './notifications/inbox.ts';
import { sweepMail } from './notifications/mail/outbox.ts';
import { PAID_FOR } from './paid-for.ts';
import { onlyWhenDue, runJobs, type DueJob } from './platform/background/jobs.ts';
import { refreshBranding } from './platform/guild-settings/branding-cache.ts';
import { commit } from './platform/database/commit.ts';
import { sweepFormSaves } from './platform/forms/turns.ts';
import { sweepUnsentForms } from './platform/forms/unsent-forms.ts';
import { sweepAppliedWrites } from './platform/http/idempotency.ts';
import { sweepUnusedImages } from './platform/images/unused-images.ts';
import { releaseHeldMail } from './platform/mail/gate.ts';
import { hasStripe } from './platform/guild-settings/money-rules.ts';
import { sweepImportMarks } from './platform/rosters/marks.ts';
import type { Scope } from './platform/scope.ts';
import { readsChecks } from './platform/settings.ts';
import { actOnMissedResults, judgeDueCommits } from './quests/checks/github-events.ts';
import { queuePlannedSyncs } from './quests/checks/github-sync.ts';
import { runClocks } from './quests/clocks/clocks.ts';
import { sendDigest } from './quests/desk/digest.ts';
import { settleAbandoned } from './quests/claims/abandoned.ts';
import { runUpgrades } from './upgrades/run.ts';

/** Each job does a bounded amount, and leaves the rest for the next minute. */
export async function runCron(scope: Scope): Promise<void> {
  // With nothing to do, that is two trips: one for the branding and every job's read, and one to sweep.
  await Promise.all([
    runJobs(scope, [refreshBranding]),
    runJobs(scope, [...onlyWhenDue(jobsFor(scope)), sweepAll, sweepUnusedImages, sweepUnsentForms]),
  ]);
}

/** In order: the errands come after the jobs that leave them mail to send. */
const jobsFor = ({ settings }: Scope): DueJob[] => [
  runUpgrades,
  ...(readsChecks(settings) ? [judgeDueCommits, actOnMissedResults] : []),
  ...(hasApp(settings) ? [queuePlannedSyncs] : []),
  settleAbandoned,
  ...(hasStripe(settings) ? stripeJobs(PAID_FOR) : []),
  freeUnpaidSeats,
  keepTicketMoney,
  lapseAndBillDues,
  keepDuesMoney,
  warnOfLongHolds,
  runClocks,
  sendDigest,
  remindGuests,
  askForFeedback,
  releaseHeldMail,
  eraseExpiredPositions,
  runDueErrands,
  sweepFiles,
];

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
