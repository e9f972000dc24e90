import { sql } from 'drizzle-orm';
import { check, index, integer, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import { profiles } from './companion.ts';
import { messages } from './conversations.ts';
import { events } from './events.ts';
import { quests } from './quests.ts';

const goesWithIt = { onDelete: 'cascade' } as const;

/** What staff have hidden. Showing something again deletes its row, and the audit log keeps the history. */
export const hidings = sqliteTable(
  'hidings',
  {
    number: integer('number').primaryKey({ autoIncrement: true }),
    questId: text('quest_id')
      .references(() => quests.id, goesWithIt)
      .unique(),
    messageId: integer('message_id')
      .references(() => messages.id, goesWithIt)
      .unique(),
    eventKey: text('event_key')
      .references(() => events.key, goesWithIt)
      .unique(),
    profileId: text('profile_id')
      .references(() => profiles.profileId, goesWithIt)
      .unique(),
    reason: text('reason').notNull(),
    hiddenAt: text('hidden_at').notNull(),
  },
  (t) => [
    check(
      'hidings_of_one_thing',
      sql`(${t.questId} is not null) + (${t.messageId} is not null) + (${t.eventKey} is not null) + (${t.profileId} is not null) = 1`,
    ),
  ],
);

export const REPORT_STATUSES = ['OPEN', 'UPHELD', 'DISMISSED'] as const;

export const reports = sqliteTable(
  'reports',
  {
    id: text('id').primaryKey(),
    questId: text('quest_id').references(() => quests.id, goesWithIt),
    eventKey: text('event_key').references(() => events.key, goesWithIt),
    reporterId: text('reporter_id')
      .notNull()
      .references(() => users.id, goesWithIt),
    reason: text('reason').notNull(),
    status: text('status', { enum: REPORT_STATUSES }).notNull().default('OPEN'),
    createdAt: text('created_at').notNull(),
    settledAt: text('settled_at'),
  },
  (t) => [
    uniqueIndex('reports_once_a_quest').on(t.questId, t.reporterId),
    uniqueIndex('reports_once_an_event').on(t.eventKey, t.reporterId),
    index('reports_status').on(t.status, t.id),
    index('reports_reporter').on(t.reporterId),
    check('reports_of_one_thing', sql`(${t.questId} is null) != (${t.eventKey} is null)`),
  ],
);
