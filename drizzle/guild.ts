import { sql } from 'drizzle-orm';
import { check, index, integer, real, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import { AUDIT_SUBJECTS, EVENT_HOSTS, PAYMENT_MODES, type Rank } from './vocabulary.ts';

/** The guild's own settings. It has no row until an admin saves one, and null means the default. */
export const guild = sqliteTable(
  'guild',
  {
    id: integer('id').primaryKey(),
    name: text('name'),
    tagline: text('tagline'),
    contactEmail: text('contact_email'),
    logoImageKey: text('logo_image_key'),
    accent: text('accent'),
    timeZone: text('time_zone'),
    about: text('about'),
    terms: text('terms'),
    privacy: text('privacy'),
    bootcampTracks: text('bootcamp_tracks', { mode: 'json' }).$type<string[]>(),
    bootcampWeeks: integer('bootcamp_weeks'),
    companyApproval: integer('company_approval', { mode: 'boolean' }),
    eventHosts: text('event_hosts', { enum: EVENT_HOSTS }),
    staffTwoStep: integer('staff_two_step', { mode: 'boolean' }),
    reviewRevisions: integer('review_revisions', { mode: 'boolean' }),
    payments: text('payments', { enum: PAYMENT_MODES }),
    currency: text('currency'),
    feePercent: real('fee_percent'),
    membershipFee: integer('membership_fee'),
    suggestedPrices: text('suggested_prices', { mode: 'json' }).$type<
      Partial<Record<Rank, number>>
    >(),
    paymentDays: integer('payment_days'),
    invoiceDetails: text('invoice_details'),
    paymentInstructions: text('payment_instructions'),
    taxId: text('tax_id'),
    taxPercent: real('tax_percent'),
    /** The set-up page turns this on, so a guild that upgraded from an older release never sees the checklist. */
    showsChecklist: integer('shows_checklist', { mode: 'boolean' }),
    testMailArrivedAt: text('test_mail_arrived_at'),
  },
  (t) => [check('guild_is_one', sql`${t.id} = 1`)],
);

export type AuditValue = string | number | boolean | string[] | null;

export type AuditChanges = Record<string, { from: AuditValue; to: AuditValue }>;

export const auditEntries = sqliteTable(
  'audit_entries',
  {
    id: integer('id').primaryKey({ autoIncrement: true }),
    /** Null where the guild acted by itself. */
    actorId: text('actor_id').references(() => users.id),
    action: text('action').notNull(),
    subjectType: text('subject_type', { enum: AUDIT_SUBJECTS }).notNull(),
    subjectId: text('subject_id').notNull(),
    /** The subject's name at the time of the change. */
    subjectName: text('subject_name').notNull(),
    changes: text('changes', { mode: 'json' }).$type<AuditChanges>().notNull(),
    reason: text('reason'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('audit_entries_subject').on(t.subjectId, t.id),
    index('audit_entries_type').on(t.subjectType, t.id),
    index('audit_entries_actor').on(t.actorId),
  ],
);
