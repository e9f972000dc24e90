import { index, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import { questReference } from './quests.ts';
import { THREADS } from './vocabulary.ts';

export const SIDES = ['staff', 'party', 'client'] as const;

export const messages = sqliteTable(
  'messages',
  {
    id: integer('id').primaryKey({ autoIncrement: true }),
    questId: questReference(),
    thread: text('thread', { enum: THREADS }).notNull(),
    authorId: text('author_id')
      .notNull()
      .references(() => users.id),
    side: text('side', { enum: SIDES }).notNull(),
    /** The party that had the quest when this was written. */
    partyId: text('party_id'),
    body: text('body').notNull(),
    /** Recognises a repeated post. */
    postKey: text('post_key').notNull().unique(),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('messages_thread').on(t.questId, t.thread, t.id),
    index('messages_author').on(t.authorId),
  ],
);
