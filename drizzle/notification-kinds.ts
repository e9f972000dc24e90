import type { MailTopic } from './vocabulary.ts';

// The catalogue of everything that the guild tells people. It sits beside the schema because it
// types `notifications.kind` and `outbox.cause`, and because every layer of the Worker sends mail.
// Programs read these names from the API, so never rename a kind.

/** How a kind is delivered. A sender overrides a term only where one kind has two uses. */
export interface Terms {
  /** People can turn off the mail of a topic. Mail with no topic is always sent. */
  topic?: MailTopic;
  /** The words on the mail's button. The default is "Open in", then the guild's name. */
  linkLabel?: string;
  /** Account mail is sent first and bulk mail last. The default is `notice`. */
  priority?: 'account' | 'notice' | 'bulk';
  /** Anyone who signs up could cause this mail, so it has a cap of its own and can be turned off. */
  isUnsolicited?: boolean;
  /** The last mail about an event. It reaches even those who turned off that event's mail. */
  isFinal?: boolean;
  /** Repeats all that earlier mail of its kind said, so the text of a held mail can be dropped. */
  supersedes?: boolean;
  /** Is added under a mail that is already held, which keeps its own subject, link and file. */
  joinsHeld?: boolean;
  /** Is listed in the inbox, and not mailed. */
  isInboxOnly?: boolean;
  /** Is mailed, and not listed in the inbox. */
  isMailOnly?: boolean;
}

/** No topic, so nobody can turn the mail off. */
const ALWAYS = {};
const QUESTS = { topic: 'QUESTS' } as const;
const MESSAGES = { topic: 'MESSAGES' } as const;
const REMINDERS = { topic: 'REMINDERS' } as const;
const STANDING = { topic: 'STANDING' } as const;
const EVENTS = { topic: 'EVENTS' } as const;
const ACCOUNT_NEWS = { linkLabel: 'Open your account', priority: 'account' } as const;

/** Anyone can host an event and type any address into its guest list. */
export const TO_GUESTS = { isUnsolicited: true, linkLabel: 'See your registration' } as const;
const WITH_TICKET = { ...TO_GUESTS, linkLabel: 'Show your ticket' } as const;
const TO_ALL_GUESTS = { ...TO_GUESTS, ...EVENTS, priority: 'bulk' } as const;

const NOTIFICATIONS = {
  // Posting and sizing a quest
  TRIAGE_NEEDED: { ...QUESTS, linkLabel: 'Size this quest' },
  QUEST_TRIAGED: QUESTS,
  QUEST_EDITED: QUESTS,
  QUEST_SPLIT: QUESTS,
  PARTS_COMPLETED: QUESTS,
  PARTS_CANCELLED: QUESTS,
  NEW_QUEST: { topic: 'NEW_QUESTS' },

  // Parties
  QUEST_CLAIMED: QUESTS,
  QUEST_RELEASED: QUESTS,
  QUEST_STRANDED: QUESTS,
  PARTY_INVITATION: QUESTS,
  PARTY_INVITATION_CLOSED: QUESTS,
  PARTY_DECLINED: QUESTS,
  PARTY_JOINED: QUESTS,
  PARTY_LEFT: QUESTS,
  PARTY_LEAD_PASSED: QUESTS,

  // Conversations and requests
  MESSAGE: { ...MESSAGES, linkLabel: 'Read and answer' },
  QUESTION_ASKED: { ...MESSAGES, linkLabel: 'Answer the question' },
  QUESTION_ANSWERED: MESSAGES,
  ACCESS_NOTES: QUESTS,
  ACCESS_NOTES_READ: ALWAYS,
  HELP_NEEDED: { ...QUESTS, linkLabel: 'Read and answer' },
  HELP_CLOSED: QUESTS,
  EXTENSION_ASKED: { ...QUESTS, linkLabel: 'Answer the request' },
  DEADLINE_EXTENDED: QUESTS,
  CANCELLATION_ASKED: QUESTS,
  REQUEST_WITHDRAWN: QUESTS,
  REQUEST_DECLINED: QUESTS,

  // Review, checks and revisions
  QUEST_SUBMITTED: QUESTS,
  SUBMISSION_CORRECTED: QUESTS,
  CHECKS_AWAIT_APPROVAL: QUESTS,
  CHECKS_FAILED: QUESTS,
  CHECKS_FAILED_LATER: QUESTS,
  QUEST_RETURNED: { ...QUESTS, linkLabel: 'Continue the work' },
  QUEST_PASSED: QUESTS,
  QUEST_DELIVERED: QUESTS,
  REVISION_REQUESTED: { ...QUESTS, linkLabel: 'Make the changes' },
  REVISION_STARTED: QUESTS,
  QUEST_ESCALATED: QUESTS,
  ESCALATION_SETTLED: QUESTS,

  // The end of a quest
  QUEST_ACCEPTED: { ...QUESTS, isInboxOnly: true },
  QUEST_AUTO_ACCEPTED: ALWAYS,
  QUEST_COMPLETED: QUESTS,
  QUEST_CANCELLED: QUESTS,
  HANDOVER: { linkLabel: 'Open the handover' },
  RATED: QUESTS,
  LOW_RATING: QUESTS,
  INTRODUCTION_ASKED: { ...QUESTS, linkLabel: 'Decide' },
  INTRODUCTION_ACCEPTED: { ...QUESTS, linkLabel: 'See their name and address' },

  // A quest's clocks
  ACCEPTANCE_WARNING: { linkLabel: 'Check the work' },
  DEADLINE_REMINDER: REMINDERS,
  DEADLINE_LAPSED: REMINDERS,
  REVISION_OVERDUE: REMINDERS,
  PARTY_NUDGE: REMINDERS,
  PARTY_SILENT: REMINDERS,
  QUEST_UNCLAIMED: REMINDERS,

  // Corrections by the staff
  PASS_TAKEN_BACK: QUESTS,
  QUEST_READMITTED: QUESTS,
  QUEST_REOPENED: QUESTS,
  QUEST_RERANKED: QUESTS,
  QUEST_RETRIAGED: QUESTS,

  // Members and students
  ENROLLED: ALWAYS,
  STAFF_MESSAGE: ALWAYS,
  APPLICATION_RECEIVED: STANDING,
  APPLICATION_DECIDED: ALWAYS,
  QUESTS_UNLOCKED: STANDING,
  RANK_REACHED: STANDING,
  XP_ADJUSTED: STANDING,
  DUES_OWED: { linkLabel: 'See the invoice' },
  MEMBERSHIP_LAPSED: ALWAYS,

  // Companies and invitations
  COMPANY_PENDING: ALWAYS,
  COMPANY_APPROVED: ALWAYS,
  COMPANY_SUSPENDED: ALWAYS,
  COMPANY_RENAMED: STANDING,
  COMPANY_REMOVED: ALWAYS,
  COMPANY_LEFT: QUESTS,
  CLIENT_SUSPENDED: QUESTS,
  CLIENT_LEFT: QUESTS,
  OFFER: { isUnsolicited: true, linkLabel: 'See the invitation' },
  OFFER_ANSWERED: STANDING,
  // Not mailed, since mail may be what is broken.
  INVITATION_UNDELIVERED: { isInboxOnly: true },

  // Money
  PAYMENT_DUE: ALWAYS,
  PAYMENT_RECEIVED: ALWAYS,
  PAYMENT_UNDONE: ALWAYS,
  FUNDS_DISPUTED: ALWAYS,
  FUNDS_REDUCED: ALWAYS,
  FUNDS_TAKEN_BACK: ALWAYS,
  HELD_LONG: ALWAYS,
  EARNED: STANDING,
  PAID_OUT: ALWAYS,
  REFUND_OWED: ALWAYS,
  REFUND_BY_HAND: ALWAYS,
  REFUND_SENT: ALWAYS,
  REFUND_FAILED: ALWAYS,
  DISPUTED: ALWAYS,
  DISPUTE_ENDED: ALWAYS,
  TRANSFER_FAILED: ALWAYS,
  TRANSFER_REVERSED: ALWAYS,
  STRIPE_STUCK: ALWAYS,

  // To an event's organisers and judges
  EVENT_ROLE: EVENTS,
  JUDGE_WANTED: { ...EVENTS, isUnsolicited: true },
  APPROVAL_WANTED: EVENTS,
  DOOR_REPORT: EVENTS,
  EVENT_LEADERLESS: EVENTS,

  // To one guest of an event
  REGISTRATION_REGISTERED: WITH_TICKET,
  REGISTRATION_WAITLISTED: TO_GUESTS,
  REGISTRATION_PENDING: TO_GUESTS,
  REGISTRATION_DECLINED: TO_GUESTS,
  REGISTRATION_CANCELLED: TO_GUESTS,
  REGISTRATION_MOVED: TO_GUESTS,
  WAITLIST_PROMOTED: WITH_TICKET,
  // A stranger can ask for this again and again, which would flood an inbox.
  TICKET_RESENT: { ...TO_GUESTS, isMailOnly: true },
  TICKET_UNPAID: TO_GUESTS,
  TICKET_REFUNDED: TO_GUESTS,
  REFUND_DATE_CHANGED: TO_GUESTS,
  TEAM_REMOVED: { ...TO_GUESTS, ...EVENTS },
  TEAM_MEMBER_REMOVED: { ...TO_GUESTS, ...EVENTS },

  // To many guests of an event
  EVENT_CHANGED: { ...TO_GUESTS, priority: 'bulk', supersedes: true },
  EVENT_CANCELLED: { ...TO_GUESTS, priority: 'bulk', isFinal: true },
  EVENT_MESSAGE: { ...TO_ALL_GUESTS, joinsHeld: true },
  EVENT_REMINDER: { ...TO_ALL_GUESTS, linkLabel: 'Show your ticket' },
  RESULTS_PUBLISHED: { ...TO_ALL_GUESTS, linkLabel: 'Open your ticket' },
  FEEDBACK_WANTED: { ...TO_ALL_GUESTS, linkLabel: 'Give feedback' },

  // Moderation
  REPORT: QUESTS,
  REPORT_SETTLED: STANDING,
  QUEST_HIDDEN: ALWAYS,
  QUEST_UNHIDDEN: ALWAYS,
  MESSAGE_HIDDEN: ALWAYS,
  MESSAGE_UNHIDDEN: ALWAYS,
  EVENT_HIDDEN: ALWAYS,
  EVENT_UNHIDDEN: ALWAYS,
  PROFILE_HIDDEN: ALWAYS,
  PROFILE_UNHIDDEN: ALWAYS,

  // Running the guild
  ADDRESS_COLLISION: ALWAYS,
  ENDPOINT_ORPHANED: ALWAYS,
  WEBHOOK_GIVEN_UP: ALWAYS,
} satisfies Record<string, Terms>;

/** Mail that has no notification. */
const MAILS = {
  INVITATION: { linkLabel: 'Set your password' },
  RESET: { linkLabel: 'Choose a new password' },
  CONFIRMATION: { linkLabel: 'Confirm your address' },
  NEW_EMAIL: { linkLabel: 'Confirm your new address' },
  ADDRESS_CHANGE_ASKED: ACCOUNT_NEWS,
  ADDRESS_CHANGED: ACCOUNT_NEWS,
  KEY_MADE: ACCOUNT_NEWS,
  TWO_STEP_CHANGED: ACCOUNT_NEWS,
  TWO_STEP_RESET: ACCOUNT_NEWS,
  REVIEW_DIGEST: { ...QUESTS, linkLabel: 'Open the review desk' },
  TEST_MAIL: { linkLabel: 'Say that it arrived', priority: 'account' },
} satisfies Record<string, Terms>;

export type NotificationKind = keyof typeof NOTIFICATIONS;

/** Why a mail is sent. A notification's mail has the notification's kind as its cause. */
export type MailCause = NotificationKind | keyof typeof MAILS;

export const TERMS: Record<MailCause, Terms> = { ...NOTIFICATIONS, ...MAILS };
