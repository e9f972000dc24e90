import { sql } from 'drizzle-orm';
import {
  check,
  index,
  integer,
  primaryKey,
  real,
  sqliteTable,
  text,
  uniqueIndex,
} from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import type { Address, Question, Speaker } from './documents.ts';
import { AUDIENCES, isOneOf, type EventRole } from './vocabulary.ts';

export const events = sqliteTable(
  'events',
  {
    /** Internal. The API knows an event by its slug, which it calls `id`, and its year. */
    key: text('key').primaryKey(),
    slug: text('slug').notNull(),
    year: integer('year').notNull(),
    name: text('name').notNull(),
    description: text('description'),
    startsAt: text('starts_at').notNull(),
    endsAt: text('ends_at').notNull(),
    timeZone: text('time_zone').notNull(),
    capacity: integer('capacity').notNull(),
    /** Kept by triggers on `registrations`. */
    seatsHeld: integer('seats_held').notNull().default(0),
    /** Paid tickets whose money is yet to be refunded or kept. Kept by triggers on `payments`. */
    unsettledTickets: integer('unsettled_tickets').notNull().default(0),
    published: integer('published', { mode: 'boolean' }).notNull().default(false),
    registrationDeadline: text('registration_deadline'),
    membersOnly: integer('members_only', { mode: 'boolean' }).notNull().default(false),
    requiresApproval: integer('requires_approval', { mode: 'boolean' }).notNull().default(false),
    /** Only scans advance the companion's quests. */
    verifiedProgressOnly: integer('verified_progress_only', { mode: 'boolean' })
      .notNull()
      .default(false),
    /** Zero, not null, if the event was made free again, because it may still have paid tickets. */
    price: integer('price'),
    memberPrice: integer('member_price'),
    /** A guest who cancels before this time is refunded. Null means until the event starts. */
    refundUntil: text('refund_until'),
    speakers: text('speakers', { mode: 'json' }).$type<Speaker[]>().notNull().default([]),
    questions: text('questions', { mode: 'json' }).$type<Question[]>().notNull().default([]),
    imageKey: text('image_key'),
    /** Shown only to organisers and to guests who have a place. */
    onlineUrl: text('online_url'),
    /** The lead is a column, not a row of `event_roles`, so an event always has exactly one. */
    leadId: text('lead_id')
      .notNull()
      .references(() => users.id),
    /** The calendar file's SEQUENCE. */
    sequence: integer('sequence').notNull().default(0),
    /** Cron sets this when the event has ended, so that listing upcoming events reads no past ones. */
    archived: integer('archived', { mode: 'boolean' }).notNull().default(false),
    cancelledAt: text('cancelled_at'),
    createdAt: text('created_at').notNull(),
    updatedAt: text('updated_at').notNull(),
  },
  (t) => [
    uniqueIndex('events_slug_year').on(t.slug, t.year),
    index('events_to_come').on(t.archived, t.published, t.startsAt, t.key),
    index('events_by_end').on(t.published, t.endsAt, t.key),
    index('events_to_archive').on(t.archived, t.endsAt),
    index('events_to_settle')
      .on(t.endsAt)
      .where(sql`${t.unsettledTickets} > 0`),
    index('events_lead').on(t.leadId),
    index('events_image')
      .on(t.imageKey)
      .where(sql`${t.imageKey} is not null`),
    check('events_seats_within_capacity', sql`${t.seatsHeld} between 0 and ${t.capacity}`),
    check('events_end_after_start', sql`${t.endsAt} > ${t.startsAt}`),
  ],
);

/** A reference for rows that are deleted with their event. */
export const eventReference = () =>
  text('event_key')
    .notNull()
    .references(() => events.key, { onDelete: 'cascade' });

/** A reference for rows that other people contributed, which prevent the event from being deleted. */
export const lastingEventReference = () =>
  text('event_key')
    .notNull()
    .references(() => events.key);

/** Roles that an organiser gave. The lead is a column of `events`, and registering makes a participant. */
export const eventRoles = sqliteTable(
  'event_roles',
  {
    eventKey: eventReference(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    role: text('role', { enum: ['ASSISTANT', 'PARTICIPANT'] }).notNull(),
    /** The DOOR role is stored as a participant with this flag, so older code grants it nothing. */
    isDoor: integer('is_door', { mode: 'boolean' }).notNull().default(false),
  },
  (t) => [
    primaryKey({ columns: [t.eventKey, t.userId] }),
    index('event_roles_user').on(t.userId),
    check('event_roles_known', isOneOf(t.role, ['ASSISTANT', 'PARTICIPANT'])),
  ],
);

/** The role as the API names it. */
export const givenRole = sql<EventRole | null>`(${sql`iif(${eventRoles.isDoor}, 'DOOR', ${eventRoles.role})`})`;

export const eventPhotos = sqliteTable(
  'event_photos',
  {
    id: text('id').primaryKey(),
    eventKey: eventReference(),
    imageKey: text('image_key').notNull().unique(),
    caption: text('caption'),
  },
  (t) => [index('event_photos_event').on(t.eventKey, t.id)],
);

export const venues = sqliteTable(
  'venues',
  {
    id: text('id').primaryKey(),
    eventKey: eventReference(),
    /** The venue with the lowest position is the primary one, so there is always exactly one. */
    position: integer('position').notNull(),
    /** Equal for two venues that are the same room of the same place. */
    fingerprint: text('fingerprint').notNull(),
    name: text('name').notNull(),
    address: text('address', { mode: 'json' }).$type<Address>().notNull(),
    room: text('room'),
    phone: text('phone'),
    latitude: real('latitude'),
    longitude: real('longitude'),
    placeId: text('place_id'),
    /** Google's position for `placeId`, for a venue with none of its own. Its terms allow 30 days. */
    googleLatitude: real('google_latitude'),
    googleLongitude: real('google_longitude'),
    /** When Google's answer, or its failure to give one, is forgotten. */
    googleExpiresAt: text('google_expires_at'),
  },
  (t) => [
    uniqueIndex('venues_in_order').on(t.eventKey, t.position),
    uniqueIndex('venues_linked_once').on(t.eventKey, t.fingerprint),
    index('venues_google_expiry')
      .on(t.googleExpiresAt)
      .where(sql`${t.googleExpiresAt} is not null`),
  ],
);

/** Every version of a form's questions. An answer refers to its version, so an edit cannot change its meaning. */
export const questionSets = sqliteTable(
  'question_sets',
  {
    version: text('version').primaryKey(),
    eventKey: eventReference(),
    questions: text('questions', { mode: 'json' }).$type<Question[]>().notNull(),
    createdAt: text('created_at').notNull(),
  },
  (t) => [index('question_sets_event').on(t.eventKey), index('question_sets_age').on(t.createdAt)],
);

export const eventMessages = sqliteTable(
  'event_messages',
  {
    id: integer('id').primaryKey({ autoIncrement: true }),
    eventKey: eventReference(),
    authorId: text('author_id')
      .notNull()
      .references(() => users.id),
    audience: text('audience', { enum: AUDIENCES }).notNull(),
    subject: text('subject').notNull(),
    body: text('body').notNull(),
    recipients: integer('recipients').notNull(),
    /** No longer read: see `appliedWrites.recordId`. The column must still be filled. */
    postKey: text('post_key')
      .notNull()
      .unique()
      .$defaultFn(() => crypto.randomUUID()),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('event_messages_event').on(t.eventKey, t.id),
    index('event_messages_author').on(t.authorId),
  ],
);
