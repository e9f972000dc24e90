import { sql } from 'drizzle-orm';
import { index, integer, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';

export const APPLICATION_STATUSES = ['PENDING', 'APPROVED', 'DECLINED'] as const;

export const applications = sqliteTable(
  'membership_applications',
  {
    id: text('id').primaryKey(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    message: text('message').notNull(),
    status: text('status', { enum: APPLICATION_STATUSES }).notNull(),
    reply: text('reply'),
    createdAt: text('created_at').notNull(),
    decidedAt: text('decided_at'),
  },
  (t) => [
    index('applications_user').on(t.userId, t.id),
    index('applications_status').on(t.status, t.id),
    uniqueIndex('applications_one_pending')
      .on(t.userId)
      .where(sql`${t.status} = 'PENDING'`),
  ],
);

/** One row for each member who was approved while the guild charged a membership fee. */
export const memberships = sqliteTable(
  'memberships',
  {
    userId: text('user_id')
      .primaryKey()
      .references(() => users.id),
    /** Starts as the time of the member's approval. */
    paidUntil: text('paid_until').notNull(),
    /** Cron sets this, so that checking what a member may do needs no clock. */
    isLapsed: integer('is_lapsed', { mode: 'boolean' }).notNull(),
    isWaived: integer('is_waived', { mode: 'boolean' }).notNull().default(false),
  },
  (t) => [
    index('memberships_end').on(t.paidUntil),
    index('memberships_to_lapse').on(t.isLapsed, t.paidUntil),
  ],
);
