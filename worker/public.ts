// All that the portal may take from the Worker, besides the typed client. Nothing here decides who
// may do or see what: a page that needs such a decision reads it from an answer of the API.

// The types of answers.
export type { CompanyChoice } from './accounts/companies/choices.ts';
export type { Failure } from './accounts/openid/routes.ts';
export type { User } from './accounts/user.ts';
export type { AuditEntry } from './audit/audit-log.ts';
export type { RosterResult } from './bootcamp/roster/roster.ts';
export type { ListedStudent } from './bootcamp/students/listing.ts';
export type { Concern, StudentState } from './bootcamp/students/progress.ts';
export type { Connection } from './companion/connections/connection.ts';
export type { Overview } from './companion/overview.ts';
export type { Card, Profile } from './companion/profiles/profile.ts';
export type { QuizMix, WorkingStyle } from './companion/quiz/styles.ts';
export type { Contest } from './contest/contest.ts';
export type { TeamResult } from './contest/judging/results.ts';
export type { MarketView } from './contest/market/market.ts';
export type { Team } from './contest/teams/team.ts';
export type { EventPhoto } from './events/details/gallery.ts';
export type { DoorGuest } from './events/door/door-list.ts';
export type { GuildEvent } from './events/event.ts';
export type { GuestMessage } from './events/messages/messages.ts';
export type { LabelledAnswers } from './events/questions/answers.ts';
export type { Registration } from './events/registrations/registration.ts';
export type { VenuePhoto } from './events/venues/places/photo.ts';
export type { Place } from './events/venues/venue.ts';
export type { PublicForm } from './feedback/forms.ts';
export type { Result } from './feedback/summary.ts';
export type { AttachedFile } from './files/file.ts';
export type { GitHubConnection } from './github/app/connections.ts';
export type { ProofOutcome } from './github/app/proofs.ts';
export type { Endpoint } from './endpoints/endpoint.ts';
export type { Dues } from './members/dues.ts';
export type { Earnings } from './money/earnings.ts';
export type { Invoice, Payment } from './money/paying.ts';
export type { PaymentSummary } from './money/payment.ts';
export type { LedgerEntry } from './money/treasury/books.ts';
export type { Checklist } from './guild/checklist.ts';
export type { TestMail } from './guild/test-mail.ts';
export type { Figures } from './insight/figures.ts';
export type { GuildCard } from './members/guild-cards.ts';
export type { CompanyRecord } from './moderation/companies/company-record.ts';
export type { ModerationDesk } from './moderation/desk.ts';
export type { Subject } from './moderation/subjects.ts';
export type { Branding } from './platform/guild-settings/branding.ts';
export type { ErrorBody } from './platform/errors.ts';
export type { Call } from './quests/desk/open-requests.ts';
export type { DeskItem, QuestLine } from './quests/desk/desk.ts';
export type { Stalled } from './quests/desk/stalled.ts';
export type { SavedDraft } from './quests/briefs/drafts.ts';
export type { Message } from './quests/conversations/message.ts';
export type { QuestDetail } from './quests/detail.ts';
export type { Work } from './quests/homes/work-in-hand.ts';
export type { HistoryEntry } from './quests/core/lifecycle/history.ts';
export type { Quest } from './quests/core/viewing/quest.ts';
export type { Receipt } from './quests/review/receipt.ts';
export type { Submission } from './quests/review/submission.ts';
export type { Revision } from './quests/revisions/revision.ts';

// Vocabulary, beyond what drizzle/vocabulary.ts holds.
export { LEVELS, XP_FOR_RANK } from './accounts/ranks.ts';
export { GUILD_ROLES, MEMBERS_AND_STAFF, QUEST_POSTERS, STAFF } from './accounts/user.ts';
export { ROSTER_FIELDS, ROSTER_LABELS } from './platform/rosters/columns.ts';
export { DEMO_ACCOUNTS, DEMO_PASSWORD } from './demo/accounts.ts';
export type { Power } from './events/permissions.ts';
export { hasChoices, stepsOf } from './events/questions/questions.ts';
export { DEFAULT_RADIUS_KM } from './events/venues/distance.ts';
export { RATING, withoutRating } from './feedback/form.ts';
export { DEFAULT_BRANDING } from './platform/guild-settings/branding.ts';
export type { Action, Correction, Remark, Step } from './quests/core/lifecycle/transitions.ts';
export type { Ruling } from './quests/revisions/escalations.ts';
export { hasUnread } from './quests/detail.ts';
export { XP_REWARD } from './quests/core/terms.ts';

// Limits for forms to show. Each is defined where the API enforces it.
export { cohortKeyOf } from './accounts/people/student-fields.ts';
export { MOST_STUDENTS } from './bootcamp/students/listing.ts';
export { LONGEST_STUDENT_MESSAGE } from './bootcamp/students/bulk-actions.ts';
export { MOST_EVENT_QUESTS } from './companion/event-quests/event-quests.ts';
export { PRICE_STEP } from './contest/market/prices.ts';
export { MOST_CRITERIA } from './contest/settings.ts';
export { MOST_PHOTOS } from './events/details/gallery.ts';
export { MOST_IMPORTED_GUESTS, type GuestImport } from './events/guests/importing.ts';
export { LONGEST as LONGEST_IN_EVENT, MOST_SPEAKERS } from './events/details/details.ts';
export { LONGEST_MESSAGE } from './events/messages/messages.ts';
export { LONGEST_ANSWER } from './events/questions/answers.ts';
export {
  HIGHEST_SCALE,
  LONGEST_LABEL,
  MOST_CHOICES,
  MOST_QUESTIONS,
} from './events/questions/questions.ts';
export { FILE_MEBIBYTES, MOST_FILES } from './files/file.ts';
export { LONGEST_APPLICATION } from './members/applications/application.ts';
export { LONGEST_REASON } from './notifications/notify.ts';
export { IMAGE_MEBIBYTES } from './platform/images/images.ts';
export { MOST_MEBIBYTES, MOST_ROWS, MOST_UNPACKED_MEBIBYTES } from './platform/sheets/limits.ts';
export { LARGEST_PARTY, LONGEST as LONGEST_IN_QUEST } from './quests/core/terms.ts';

// Wording and formatting, so that a page says a thing as the API and its mail do.
export { ROLE_WORDS } from './events/organisers/appointing.ts';
export { addressLine, isGooglePlaceId, whereIs } from './events/venues/venue.ts';
export { momentIn, wallTimeOf, whenIs } from './events/zoned-time.ts';
export { formatAmount, plainAmount, readAmount } from './platform/currency.ts';
export { withAsciiDomain } from './platform/input/email-address.ts';
export { dateIn, deadlineIn, endsDayIn, formatIn, monthIn, timeIn } from './platform/time-zones.ts';
export { ACKNOWLEDGEMENT, NOTICE } from './quests/core/client-notice.ts';

// Helpers that know nothing of the guild.
export { boundedCache } from './platform/cache.ts';
export { isStillFresh } from './platform/http/revalidation.ts';
export { clip, shorten } from './platform/input/fields.ts';
export { fold } from './platform/input/search.ts';
export { sha256 } from './platform/secrets.ts';
export { DAY, HOUR, MINUTE } from './platform/time.ts';
