import { sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';

export const ROLES = ['GUEST', 'ADVENTURER', 'COMPANY', 'REVIEWER', 'ADMIN'] as const;
export type Role = (typeof ROLES)[number];

/** Lowest first. */
export const RANKS = ['F', 'E', 'D', 'C', 'B', 'A', 'S'] as const;
export type Rank = (typeof RANKS)[number];

export const TRACKS = ['INTERN', 'BOOTCAMP'] as const;
export type Track = (typeof TRACKS)[number];

export const QUEST_STATUSES = [
  'OPEN',
  'IN_PROGRESS',
  'SUBMITTED',
  'DELIVERED',
  'REVISION_REQUESTED',
  'ESCALATED',
  'COMPLETED',
  'CANCELLED',
] as const;
export type QuestStatus = (typeof QUEST_STATUSES)[number];

/** What can keep a quest off the board. See worker/quests/core/viewing/holds.ts. */
export const HOLDS = ['APPROVAL', 'HIDDEN', 'TRIAGE', 'FUNDING', 'CLIENT_AWAY'] as const;
export type Hold = (typeof HOLDS)[number];

export const COMPANY_STANDINGS = ['PENDING', 'APPROVED', 'SUSPENDED'] as const;
export type CompanyStanding = (typeof COMPANY_STANDINGS)[number];

/** Why nobody can sign in for a company: its accounts are deactivated, or it has none. */
export const COMPANY_ABSENCES = ['PAUSED', 'LEFT'] as const;
export type CompanyAbsence = (typeof COMPANY_ABSENCES)[number];

export const REVISION_STATUSES = ['PENDING', 'IN_PROGRESS', 'ESCALATED', 'RESOLVED'] as const;
export type RevisionStatus = (typeof REVISION_STATUSES)[number];

export const REVIEW_DECISIONS = ['PASS', 'RETURN'] as const;

/** A guild's tracks until an admin names others. */
export const BOOTCAMP_TRACKS = [
  'animal_advocacy',
  'climate_action',
  'ai_safety',
  'hybrid',
] as const;

export const CHECK_STATES = ['NONE', 'PENDING', 'PASSED', 'FAILED', 'UNKNOWN'] as const;
export type CheckState = (typeof CHECK_STATES)[number];

export const THREADS = ['CLIENT', 'INTERNAL'] as const;
export type Thread = (typeof THREADS)[number];

/** What the party or the client can ask for while a quest is in progress. */
export const REQUEST_KINDS = ['HELP', 'EXTENSION', 'CANCELLATION'] as const;
export type RequestKind = (typeof REQUEST_KINDS)[number];

/** The parts of a guild card that its member can leave out. */
export const CARD_SECTIONS = ['skills', 'testimonials'] as const;
export type CardSection = (typeof CARD_SECTIONS)[number];

export const EVENT_ROLES = ['LEAD', 'ASSISTANT', 'DOOR', 'PARTICIPANT'] as const;
export type EventRole = (typeof EVENT_ROLES)[number];

/** What someone can be invited to: a company, or a role at an event. */
export const OFFER_KINDS = ['COLLEAGUE', ...EVENT_ROLES, 'JUDGE'] as const;

export const REGISTRATION_STATUSES = [
  'PENDING',
  'REGISTERED',
  'WAITLISTED',
  'CHECKED_IN',
  'DECLINED',
  'CANCELLED',
] as const;
export type RegistrationStatus = (typeof REGISTRATION_STATUSES)[number];

/** Whom an organiser's message is for. */
export const AUDIENCES = [
  'ALL',
  'REGISTERED',
  'CHECKED_IN',
  'WAITLISTED',
  'PENDING',
  'PARTNERS',
] as const;
export type Audience = (typeof AUDIENCES)[number];

export const QUESTION_TYPES = [
  'SHORT_TEXT',
  'LONG_TEXT',
  'MULTIPLE_CHOICE',
  'CHECKBOXES',
  'LINEAR_SCALE',
] as const;
export type QuestionType = (typeof QUESTION_TYPES)[number];

/** The fields of an event profile that its owner can show or hide. */
export const PROFILE_FIELDS = ['avatar', 'headline', 'major', 'year', 'skills', 'links'] as const;
export type ProfileField = (typeof PROFILE_FIELDS)[number];

export const EVENT_QUEST_TYPES = ['COUNTER', 'UNIQUE_SET'] as const;

export const HAPPENINGS = ['NEW_CONNECTION', 'RECOMMENDED_CONNECTION', 'COMPANY_TALK'] as const;
export type Happening = (typeof HAPPENINGS)[number];

export const FORM_TYPES = ['attendee', 'partner'] as const;
export type FormType = (typeof FORM_TYPES)[number];

/** The kinds of mail that a person can turn off. */
export const MAIL_TOPICS = [
  'QUESTS',
  'MESSAGES',
  'REMINDERS',
  'STANDING',
  'EVENTS',
  'NEW_QUESTS',
] as const;
export type MailTopic = (typeof MAIL_TOPICS)[number];

/** Who may publish an event. */
export const EVENT_HOSTS = ['ANYONE', 'MEMBERS', 'STAFF'] as const;

export const PAYMENT_MODES = ['OFF', 'MANUAL', 'STRIPE'] as const;

export const PURPOSES = ['QUEST', 'TICKET', 'MEMBERSHIP'] as const;
export type Purpose = (typeof PURPOSES)[number];

/** An invoice that is no longer to be paid is VOID, or LAPSED if its time ran out. */
export const PAYMENT_STATUSES = [
  'DUE',
  'PAID',
  'RELEASED',
  'REFUNDED',
  'DISPUTED',
  'LAPSED',
  'VOID',
] as const;
export type PaymentStatus = (typeof PAYMENT_STATUSES)[number];

export const MOVEMENT_KINDS = [
  'RECEIVED',
  'SETTLED',
  'RETURNED',
  'REFUNDED',
  'REFUND_FAILED',
  'DISPUTED',
  'DISPUTE_WON',
  'DISPUTE_LOST',
  'SENDING',
  'NOT_SENT',
  'PAID_OUT',
  'REVERSED',
] as const;
export type MovementKind = (typeof MOVEMENT_KINDS)[number];

export const ENDPOINT_EVENTS = [
  'student.eligible',
  'student.ranked_up',
  'student.graduated',
  'quest.posted',
  'quest.delivered',
  'quest.escalated',
  'quest.completed',
] as const;
export type EndpointEvent = (typeof ENDPOINT_EVENTS)[number];

export const ENDPOINT_FORMATS = ['json', 'slack', 'discord'] as const;
export type EndpointFormat = (typeof ENDPOINT_FORMATS)[number];

export const AUDIT_SUBJECTS = [
  'PERSON',
  'COMPANY',
  'GUILD',
  'QUEST',
  'MESSAGE',
  'EVENT',
  'PROFILE',
  'ENDPOINT',
  'REPOSITORY',
  'PAYMENT',
] as const;

/** For check constraints, which cannot hold bound parameters. */
export function isOneOf(column: SQLiteColumn, values: readonly string[]): SQL {
  return sql`${column} in (${sql.raw(values.map((value) => `'${value}'`).join(', '))})`;
}

export const MARKET_MODES = ['FUNDING', 'EXCHANGE'] as const;
export type MarketMode = (typeof MARKET_MODES)[number];

/** How many places of a contest are prizes. */
export const PODIUM = 3;
