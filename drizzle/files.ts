import { sql } from 'drizzle-orm';
import { check, index, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import { quests } from './quests.ts';

export const FILE_HOLDERS = ['DRAFT', 'BRIEF', 'MESSAGE', 'SUBMISSION', 'REVISION'] as const;

/** The row is written before the bytes and deleted after them, so R2 holds no file that is not listed here. */
export const files = sqliteTable(
  'files',
  {
    id: text('id').primaryKey(),
    uploaderId: text('uploader_id')
      .notNull()
      .references(() => users.id),
    name: text('name').notNull(),
    size: integer('size').notNull(),
    type: text('type').notNull(),
    /** What the file is attached to, which decides who may see it. */
    holder: text('holder', { enum: FILE_HOLDERS }),
    holderId: text('holder_id'),
    questId: text('quest_id').references(() => quests.id, { onDelete: 'set null' }),
    /** When the file will be deleted, if it is still attached to nothing. */
    expiresAt: text('expires_at'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('files_holder').on(t.holderId, t.holder),
    index('files_quest').on(t.questId),
    index('files_uploader').on(t.uploaderId, t.createdAt),
    index('files_expiry')
      .on(t.expiresAt)
      .where(sql`${t.expiresAt} is not null`),
    check('files_held_or_expiring', sql`(${t.holder} is null) = (${t.expiresAt} is not null)`),
  ],
);
