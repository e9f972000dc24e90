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
    /** Zero once it has been made free again, since it may still have paid tickets. */
    price: integer('price'),
    memberPrice: integer('member_price'),
    /** For a guest who cancels. Null for until the start. */
    refundUntil: text('refund_until'),
    speakers: text('speakers', { mode: 'json' }).$type<Speaker[]>().notNull().default([]),
    questions: text('questions', { mode: 'json' }).$type<Question[]>().notNull().default([]),
    imageKey: text('image_key'),
    /** For organisers and those with a place alone. */
    onlineUrl: text('online_url'),
    /** A column and not a role's row, so that there cannot be none or two. */
    leadId: text('lead_id')
      .notNull()
      .references(() => users.id),
    /** The calendar file's SEQUENCE. */
    sequence: integer('sequence').notNull().default(0),
    /** Set by cron once it has ended, so that listing what is to come reads nothing of the past. */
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

/** For what goes when its event is erased. */
export const eventReference = () =>
  text('event_key')
    .notNull()
    .references(() => events.key, { onDelete: 'cascade' });

/** For what other people gave to an event, and which therefore forbids erasing it. */
export const lastingEventReference = () =>
  text('event_key')
    .notNull()
    .references(() => events.key);

/** The roles that were given. The lead is on the event, and a registration makes a participant. */
export const eventRoles = sqliteTable(
  'event_roles',
  {
    eventKey: eventReference(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    role: text('role', { enum: ['ASSISTANT', 'PARTICIPANT'] }).notNull(),
    /** The DOOR role is a participant with this set, so code that does not know it grants nothing. */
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
    /** The lowest is the primary, so that there cannot be none or two. */
    position: integer('position').notNull(),
    /** The same for the same room of the same place. */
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

/** Each wording that a form has had. Answers point at theirs, so an edit cannot change their meaning. */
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
