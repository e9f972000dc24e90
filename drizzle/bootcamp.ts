import { sql } from 'drizzle-orm';
import { check, index, integer, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';

/** For each detail that an admin has corrected, the value that the bootcamp had given. */
export type Corrections = Partial<Record<'name' | 'bootcampStudentId' | 'cohort', string | null>>;

export const bootcampLinks = sqliteTable(
  'bootcamp_links',
  {
    userId: text('user_id')
      .primaryKey()
      .references(() => users.id, { onDelete: 'cascade' }),
    /** Null for a student from a roster without ids. Their email address identifies them until they get one. */
    bootcampStudentId: text('bootcamp_student_id').unique(),
    /** One of the guild's tracks at the time. An admin can change those, so no constraint lists them. */
    bootcampTrack: text('bootcamp_track').notNull(),
    bootcampWeek: integer('bootcamp_week').notNull(),
    cohort: text('cohort'),
    /** A key that is equal for every spelling of one cohort. Null in old rows until an upgrade fills it. */
    cohortKey: text('cohort_key'),
    corrections: text('corrections', { mode: 'json' }).$type<Corrections>().notNull().default({}),
    enrolledAt: text('enrolled_at').notNull(),
    graduatedAt: text('graduated_at'),
    tutorialQuest1Complete: integer('tutorial_quest_1_complete', { mode: 'boolean' }).notNull(),
    tutorialQuest2Complete: integer('tutorial_quest_2_complete', { mode: 'boolean' }).notNull(),
    eligibleForRealQuests: integer('eligible_for_real_quests', { mode: 'boolean' })
      .notNull()
      .generatedAlwaysAs(sql`tutorial_quest_1_complete and tutorial_quest_2_complete`),
    createdAt: text('created_at').notNull(),
    updatedAt: text('updated_at').notNull(),
  },
  (t) => [
    index('bootcamp_links_cohort_key').on(t.cohortKey),
    index('bootcamp_links_cohort').on(sql`cohort collate nocase`),
    check('bootcamp_links_week_in_range', sql`bootcamp_week >= 1`),
  ],
);

export const DELIVERY_OUTCOMES = [
  'CREATED',
  'LINKED',
  'UPDATED',
  'UNCHANGED',
  'REPEATED',
  'REFUSED',
] as const;

export const webhookDeliveries = sqliteTable(
  'webhook_deliveries',
  {
    id: text('id').primaryKey(),
    webhookId: text('webhook_id'),
    outcome: text('outcome', { enum: DELIVERY_OUTCOMES }).notNull(),
    status: integer('status').notNull(),
    reason: text('reason'),
    bootcampStudentId: text('bootcamp_student_id'),
    /** The student. Of the deliveries that share a `webhook-id`, only the one that was applied has this. */
    userId: text('user_id').references(() => users.id, { onDelete: 'cascade' }),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    uniqueIndex('webhook_deliveries_applied_once')
      .on(t.webhookId)
      .where(sql`${t.userId} is not null`),
    index('webhook_deliveries_user').on(t.userId, t.createdAt),
  ],
);
