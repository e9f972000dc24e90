import { sql } from 'drizzle-orm';
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import type { NotificationKind } from './notification-kinds.ts';
import { quests } from './quests.ts';

export const notifications = sqliteTable(
  'notifications',
  {
    id: integer('id').primaryKey({ autoIncrement: true }),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    /** Old rows may hold a kind that is no longer sent. */
    kind: text('kind').$type<NotificationKind>().notNull(),
    text: text('text').notNull(),
    url: text('url').notNull(),
    /** The notification shows only while its reader may see this quest. */
    questId: text('quest_id').references(() => quests.id, { onDelete: 'cascade' }),
    createdAt: text('created_at').notNull(),
    readAt: text('read_at'),
  },
  (t) => [
    index('notifications_user').on(t.userId, t.id),
    index('notifications_unread')
      .on(t.userId, t.readAt)
      .where(sql`${t.readAt} is null`),
    index('notifications_quest').on(t.questId, t.userId),
    index('notifications_age').on(t.createdAt),
  ],
);

/** How many unread notifications each person has. Kept by triggers, which delete a count of zero. */
export const unreadCounts = sqliteTable(
  'unread_counts',
  {
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    /** A quest's id, an empty text for notifications about no quest, or `*` for all of them. */
    about: text('about').notNull(),
    count: integer('count').notNull(),
  },
  (t) => [primaryKey({ columns: [t.userId, t.about] })],
);
