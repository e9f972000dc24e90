import { sql } from 'drizzle-orm';
import {
  check,
  index,
  integer,
  primaryKey,
  sqliteTable,
  text,
  uniqueIndex,
} from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import type { Responses } from './documents.ts';
import { eventReference, lastingEventReference, questionSets } from './events.ts';
import { isOneOf, REGISTRATION_STATUSES } from './vocabulary.ts';

/** A new random ticket, to replace one that must stop working. */
export const freshTicket = sql`hex(randomblob(32))`;

export const registrations = sqliteTable(
  'registrations',
  {
    /** The order of arrival, which is the waitlist's order. */
    number: integer('number').primaryKey({ autoIncrement: true }),
    id: text('id').notNull().unique(),
    eventKey: lastingEventReference(),
    /** The account that registered with its own address. An account that later confirms the address has it too. */
    userId: text('user_id').references(() => users.id, { onDelete: 'set null' }),
    /** The account got this registration later, so someone else may have made it and still hold the ticket. */
    isTakenUp: integer('is_taken_up', { mode: 'boolean' }).notNull().default(false),
    /** The stand-in user for this ticket in the companion. A trigger ends its sessions when the ticket ends. */
    standInId: text('stand_in_id').references(() => users.id),
    /** The guest had chosen to be anonymous on the wall before the registration moved to another address. */
    staysUnnamed: integer('stays_unnamed', { mode: 'boolean' }).notNull().default(false),
    name: text('name').notNull(),
    /** The name and company without case or accents. */
    searchName: text('search_name').notNull(),
    /** Null for a guest who gave none, and once its holder has deleted their account. */
    email: text('email'),
    partner: integer('partner', { mode: 'boolean' }).notNull(),
    companyName: text('company_name'),
    questionsVersion: text('questions_version')
      .notNull()
      .references(() => questionSets.version),
    responses: text('responses', { mode: 'json' }).$type<Responses>().notNull(),
    status: text('status', { enum: REGISTRATION_STATUSES }).notNull(),
    /** Not hashed, because later mail and pages must show the ticket again, and it opens no account. */
    ticket: text('ticket').notNull().unique(),
    /** Its SHA-256, for the door's list. SQL cannot make one, so a trigger clears this when the ticket is replaced. */
    ticketHash: text('ticket_hash'),
    /** The price at the time of registering. The guest is billed once they have a seat. */
    price: integer('price'),
    isUnpaid: integer('is_unpaid', { mode: 'boolean' }).notNull().default(false),
    /** Set by a trigger once it has a payment. */
    isBilled: integer('is_billed', { mode: 'boolean' }).notNull().default(false),
    checkedInAt: text('checked_in_at'),
    /** The scan that last checked the guest in, so that a retry of that scan is recognised. */
    scanKey: text('scan_key'),
    /** The start time that the reminder was sent for, so that a rescheduled event sends another. */
    remindedFor: text('reminded_for'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    uniqueIndex('registrations_one_an_address')
      .on(t.eventKey, t.email)
      .where(sql`${t.status} != 'CANCELLED'`),
    index('registrations_event').on(t.eventKey, t.number),
    index('registrations_status').on(t.eventKey, t.status, t.number),
    index('registrations_to_bill')
      .on(t.eventKey, t.status, t.isBilled)
      .where(sql`${t.isUnpaid} = 1`),
    index('registrations_reminded')
      .on(t.eventKey, t.remindedFor)
      .where(sql`${t.status} = 'REGISTERED' and ${t.isUnpaid} = 0`),
    index('registrations_email').on(t.email, t.eventKey),
    index('registrations_user').on(t.userId),
    uniqueIndex('registrations_stand_in').on(t.standInId),
    index('registrations_questions').on(t.questionsVersion),
    check('registrations_status_known', isOneOf(t.status, REGISTRATION_STATUSES)),
    check(
      'registrations_partners_never_wait',
      sql`not (${t.partner} and ${t.status} = 'WAITLISTED')`,
    ),
  ],
);

/** Kept by triggers on `registrations`. */
export const registrationCounts = sqliteTable(
  'registration_counts',
  {
    eventKey: eventReference(),
    status: text('status', { enum: REGISTRATION_STATUSES }).notNull(),
    count: integer('count').notNull(),
  },
  (t) => [primaryKey({ columns: [t.eventKey, t.status] })],
);

/** A check-in from an offline door that turned out to be invalid: a used ticket, or one with no place. */
export const doorReports = sqliteTable(
  'door_reports',
  {
    scanKey: text('scan_key').primaryKey(),
    eventKey: eventReference(),
    registrationId: text('registration_id')
      .notNull()
      .references(() => registrations.id),
    /** When another door had let the same ticket in. Null if the ticket had no place. */
    firstAt: text('first_at'),
    admittedAt: text('admitted_at').notNull(),
  },
  (t) => [
    index('door_reports_event').on(t.eventKey, t.admittedAt),
    index('door_reports_registration').on(t.registrationId),
  ],
);
