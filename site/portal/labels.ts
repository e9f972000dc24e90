import {
  RANKS,
  type Audience,
  type EventRole,
  type FormType,
  type Hold,
  type MailTopic,
  type QuestionType,
  type QuestStatus,
  type RevisionStatus,
  type Role,
  type Thread,
  type Track,
} from '../../drizzle/vocabulary.ts';
import {
  LEVELS,
  type Concern,
  type Remark,
  type Step,
  type StudentState,
  type User,
} from '../../worker/public.ts';
import type { IconName } from '../components/ui/icons.ts';
import type { Tone } from '../components/ui/tone.ts';

export const STATUS_LABELS: Record<QuestStatus, string> = {
  OPEN: 'Open',
  IN_PROGRESS: 'In progress',
  SUBMITTED: 'Waiting for senior review',
  DELIVERED: 'Waiting for the client',
  REVISION_REQUESTED: 'Changes requested',
  ESCALATED: 'With the review team',
  COMPLETED: 'Completed',
  CANCELLED: 'Cancelled',
};

export const REVISION_LABELS: Record<RevisionStatus, string> = {
  PENDING: 'Not started',
  IN_PROGRESS: 'Being worked on',
  ESCALATED: 'With the review team',
  RESOLVED: 'Closed',
};

export const TRACK_LABELS: Record<Track, string> = { INTERN: 'Intern', BOOTCAMP: 'Bootcamp' };

/** A rank never stands alone: "F: A small fix". */
export const rankOptions = RANKS.map((rank) => ({
  value: rank,
  label: `${rank}: ${LEVELS[rank].work}`,
}));

export const sizeInWords = (bytes: number): string =>
  bytes < 1_000_000 ? `${Math.ceil(bytes / 1000)} kB` : `${(bytes / 1_000_000).toFixed(1)} MB`;

export const ROLE_LABELS: Record<Role, string> = {
  GUEST: 'Guest',
  ADVENTURER: 'Adventurer',
  COMPANY: 'Company',
  REVIEWER: 'Reviewer',
  ADMIN: 'Admin',
};

/** An admin names the tracks, so a label is made from the name: `ai_safety` is "AI safety". */
export const bootcampTrackLabel = (track: string): string =>
  track
    .replaceAll('_', ' ')
    .replace(/\b(ai|ml|qa|ui|ux)\b/g, (initials) => initials.toUpperCase())
    .replace(/^./u, (letter) => letter.toUpperCase());

export const STEP_LABELS: Record<Step | Remark, string> = {
  POSTED: 'Posted',
  EDITED: 'Brief edited',
  JOINED: 'A member joined',
  LEFT: 'A member left',
  REMOVED: 'A member was taken out',
  LEAD_PASSED: 'The lead passed on',
  DEADLINE_EXTENDED: 'Deadline extended',
  CHECKS_PASSED: 'Checks passed, so delivered',
  AUTO_ACCEPTED: 'Accepted after 14 days without an answer',
  CLAIMED: 'Claimed',
  RELEASED: 'Released to the board',
  SUBMITTED: 'Submitted for review',
  RESUBMITTED: 'Revised work delivered',
  PASSED: 'Passed senior review',
  SIGNED_OFF: 'Passed and completed',
  RETURNED: 'Returned for more work',
  ACCEPTED: 'Accepted',
  REVISION_REQUESTED: 'Changes requested',
  ESCALATED: 'Escalated to the review team',
  REVISION_STARTED: 'Revision started',
  RULED_REVISE: 'One more revision granted',
  RULED_COMPLETE: 'Ruled complete',
  RULED_NEW_SCOPE: 'Ruled complete; the request is new scope',
  RULED_REASSIGN: 'Reopened for another party',
  RULED_CANCEL: 'Cancelled by the review team',
  WITHDRAWN: 'Withdrawn',
  TRIAGED: 'Sized by a senior',
  RESIZED: 'Resized by a senior',
  RETRIAGED: 'Taken off the board to be sized again',
  READMITTED: 'Its earlier party may take it again',
  PARTS_COMPLETED: 'Completed, as its last part ended',
  PARTS_CANCELLED: 'Every part was cancelled',
  PART_RESUMED: 'Open again, as a part is unfinished',
  PARENT_CANCELLED: 'Cancelled with the larger quest',
  SUBMISSION_CORRECTED: 'Submission corrected',
  EXTENSION_ASKED: 'More time asked for',
  CANCELLATION_ASKED: 'Cancellation asked for',
  REQUEST_DECLINED: 'Request declined',
  REQUEST_WITHDRAWN: 'Request withdrawn',
  RERANKED: 'Rank changed',
  PASS_TAKEN_BACK: 'Pass taken back',
  SIGN_OFF_UNDONE: 'Pass taken back, with its XP',
  REOPENED: 'Reopened',
  CANCELLED: 'Cancelled',
};

export const THREAD_LABELS: Record<Thread, string> = {
  CLIENT: 'With the client',
  INTERNAL: 'Internal',
};

export const ENROLMENT_LOOKS = {
  CREATED: { label: 'New student', tone: 'good' },
  LINKED: { label: 'Account linked', tone: 'good' },
  UPDATED: { label: 'Updated', tone: 'info' },
  UNCHANGED: { label: 'No change', tone: 'plain' },
  REPEATED: { label: 'Already applied', tone: 'plain' },
  REFUSED: { label: 'Refused', tone: 'bad' },
} as const;

export const STANDING_LOOKS = {
  PENDING: { label: 'Waiting for approval', tone: 'warn', icon: 'Hourglass' },
  APPROVED: { label: 'Approved', tone: 'good', icon: 'Check' },
  SUSPENDED: { label: 'Suspended', tone: 'bad', icon: 'Ban' },
} as const;

export const HOLD_LOOKS: Record<Hold, { label: string; icon: IconName }> = {
  APPROVAL: { label: 'Held for approval', icon: 'Hourglass' },
  HIDDEN: { label: 'Hidden by staff', icon: 'EyeOff' },
  TRIAGE: { label: 'Waiting to be sized', icon: 'Scale' },
  FUNDING: { label: 'Waiting for payment', icon: 'Wallet' },
  CLIENT_AWAY: { label: 'Held while its client is away', icon: 'Hourglass' },
};

export const STUDENT_LOOKS: Record<StudentState, { label: string; tone: Tone }> = {
  STUCK: { label: 'Stuck', tone: 'bad' },
  INVITED: { label: 'Invited', tone: 'warn' },
  TUTORIALS: { label: 'On tutorials', tone: 'info' },
  IDLE: { label: 'Between quests', tone: 'plain' },
  WORKING: { label: 'Working', tone: 'good' },
  GRADUATED: { label: 'Graduated', tone: 'plain' },
};

export const CONCERN_LABELS: Record<Concern, string> = {
  ASKED_FOR_HELP: 'Has asked for help',
  OVERDUE: 'Past the deadline',
  RETURNED_TWICE: 'Work returned more than once',
  SILENT: 'Silent on a quest for a week or more',
  INVITATION_UNDELIVERED: 'The invitation could not be delivered. Check the address',
  NOT_SIGNED_IN: 'Has not signed in. Is the address right?',
  INACTIVE: 'Nothing started for a week or more',
};

export const REGISTRATION_LOOKS = {
  PENDING: { label: 'Awaiting approval', tone: 'warn', icon: 'Hourglass' },
  REGISTERED: { label: 'Registered', tone: 'good', icon: 'Ticket' },
  WAITLISTED: { label: 'On the waitlist', tone: 'warn', icon: 'Clock' },
  CHECKED_IN: { label: 'Checked in', tone: 'info', icon: 'CircleCheck' },
  DECLINED: { label: 'Declined', tone: 'bad', icon: 'X' },
  CANCELLED: { label: 'Cancelled', tone: 'plain', icon: 'Ban' },
} as const;

export const EVENT_ROLE_LABELS: Record<EventRole, string> = {
  LEAD: 'Lead',
  ASSISTANT: 'Assistant',
  DOOR: 'Door volunteer',
  PARTICIPANT: 'Participant',
};

export const AUDIENCE_LABELS: Record<Audience, string> = {
  ALL: 'Everyone who is coming or waiting',
  REGISTERED: 'Those with a place',
  CHECKED_IN: 'Those who have checked in',
  WAITLISTED: 'The waitlist',
  PENDING: 'Those awaiting approval',
  PARTNERS: 'Partners',
};

export const MAIL_TOPIC_LABELS: Record<MailTopic, { label: string; hint: string }> = {
  QUESTS: { label: 'Quest updates', hint: 'Claims, submissions, reviews and deliveries.' },
  MESSAGES: { label: 'Messages', hint: "From a quest's conversation." },
  REMINDERS: { label: 'Reminders', hint: 'Deadlines, overdue revisions and silent parties.' },
  STANDING: {
    label: 'Guild news',
    hint: 'Changes to your standing, and for admins new applications.',
  },
  EVENTS: {
    label: 'Event news',
    hint: "Reminders and organisers' messages. Tickets and changes are always sent.",
  },
  NEW_QUESTS: { label: 'New quests', hint: 'Each one that opens within your reach.' },
};

export const FORM_TYPE_LABELS: Record<FormType, string> = {
  attendee: 'Attendee',
  partner: 'Partner',
};

export const QUESTION_TYPE_LABELS: Record<QuestionType, string> = {
  SHORT_TEXT: 'Short text',
  LONG_TEXT: 'Long text',
  MULTIPLE_CHOICE: 'One choice',
  CHECKBOXES: 'Several choices',
  LINEAR_SCALE: 'A scale',
};

/** From `2030-01`. */
export const monthName = (month: string): string =>
  new Date(month).toLocaleDateString('en-GB', { month: 'short', year: 'numeric', timeZone: 'UTC' });

/** What someone is, more exactly than their role says. */
export function titleOf({ role, bootcamp }: User): string {
  if (role !== 'ADVENTURER') return ROLE_LABELS[role];
  if (!bootcamp) return 'Intern';
  return bootcamp.graduatedAt ? 'Graduate' : 'Student';
}

export const figure = (value: number): string => value.toLocaleString('en');

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${figure(count)} ${count === 1 ? noun : plural}`;

export const optionsOf = (labels: Record<string, string>) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

const ORDINAL_ENDINGS: Record<string, string> = { one: 'st', two: 'nd', few: 'rd' };
const ordinals = new Intl.PluralRules('en', { type: 'ordinal' });

export const placeName = (place: number): string =>
  `${place}${ORDINAL_ENDINGS[ordinals.select(place)] ?? 'th'}`;
