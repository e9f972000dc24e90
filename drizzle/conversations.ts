import { sql } from 'drizzle-orm';
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import { questReference } from './quests.ts';
import { REQUEST_KINDS, THREADS } from './vocabulary.ts';

/** Copied from the quest by a trigger, so that a company's home finds what waits for that company alone. */
const companyOfQuest = () => text('company_id');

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
    /** Withdrawing also empties the body. */
    withdrawnAt: text('withdrawn_at'),
    /** No longer read: see `appliedWrites.recordId`. The column must still be filled. */
    postKey: text('post_key')
      .notNull()
      .unique()
      .$defaultFn(() => crypto.randomUUID()),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('messages_thread').on(t.questId, t.thread, t.id),
    index('messages_author').on(t.authorId),
  ],
);

/** How far someone had read a quest's messages when they last opened it. */
export const readMarks = sqliteTable(
  'read_marks',
  {
    userId: text('user_id')
      .notNull()
      .references(() => users.id),
    questId: questReference(),
    messageId: integer('message_id').notNull(),
  },
  (t) => [primaryKey({ columns: [t.userId, t.questId] }), index('read_marks_quest').on(t.questId)],
);

/** Questions that members ask before claiming a quest. */
export const questQuestions = sqliteTable(
  'quest_questions',
  {
    id: text('id').primaryKey(),
    questId: questReference(),
    companyId: companyOfQuest(),
    askerId: text('asker_id')
      .notNull()
      .references(() => users.id),
    body: text('body').notNull(),
    answer: text('answer'),
    answeredBy: text('answered_by', { enum: ['client', 'staff'] }),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('quest_questions_quest').on(t.questId, t.id),
    index('quest_questions_unanswered')
      .on(t.questId)
      .where(sql`${t.answer} is null`),
    index('quest_questions_company')
      .on(t.companyId, t.questId)
      .where(sql`${t.answer} is null`),
    index('quest_questions_asker').on(t.askerId),
  ],
);

/** Holds only open requests. A trigger deletes those that a change of status makes pointless. */
export const questRequests = sqliteTable(
  'quest_requests',
  {
    questId: questReference(),
    companyId: companyOfQuest(),
    kind: text('kind', { enum: REQUEST_KINDS }).notNull(),
    reason: text('reason'),
    /** The deadline that an extension asks for. */
    deadline: text('deadline'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.questId, t.kind] }),
    index('quest_requests_company').on(t.companyId, t.kind),
    index('quest_requests_age').on(t.createdAt),
  ],
);

/** A trigger erases these when their quest ends. */
export const accessNotes = sqliteTable('access_notes', {
  questId: questReference().primaryKey(),
  encrypted: text('encrypted').notNull(),
  updatedAt: text('updated_at').notNull(),
});
