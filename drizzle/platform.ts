import { sql } from 'drizzle-orm';
import { check, index, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';

/** Always empty: writing to it is how a batch aborts itself. See `precondition`. */
export const preconditions = sqliteTable(
  'preconditions',
  { holds: integer('holds').notNull() },
  (t) => [check('precondition_holds', sql`${t.holds} = 1`)],
);

export interface Attachment {
  filename: string;
  type: string;
  text: string;
}

export const outbox = sqliteTable(
  'outbox',
  {
    id: integer('id').primaryKey({ autoIncrement: true }),
    recipient: text('recipient').notNull(),
    subject: text('subject').notNull(),
    body: text('body').notNull(),
    linkLabel: text('link_label').notNull(),
    /** Erased once sent, since it may hold a token. */
    linkUrl: text('link_url'),
    attachment: text('attachment', { mode: 'json' }).$type<Attachment>(),
    createdAt: text('created_at').notNull(),
    attempts: integer('attempts').notNull(),
    /** Null once sent or given up on. */
    nextAttemptAt: text('next_attempt_at'),
    lastError: text('last_error'),
    sentAt: text('sent_at'),
  },
  (t) => [
    index('outbox_due')
      .on(t.nextAttemptAt)
      .where(sql`${t.nextAttemptAt} is not null`),
    index('outbox_sent').on(t.sentAt),
  ],
);

/** Writes that came with an Idempotency-Key. Each row commits with its write. */
export const appliedWrites = sqliteTable(
  'applied_writes',
  {
    id: text('id').primaryKey(),
    /** Encrypted, as it may hold a token. Null until the answer has been given. */
    answer: text('answer'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [index('applied_writes_age').on(t.createdAt)],
);
