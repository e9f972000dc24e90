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
import type { MailCause } from './notification-kinds.ts';
import { MAIL_TOPICS } from './vocabulary.ts';

/** Always empty. A guard runs as an insert into it: see worker/platform/database/guards.ts. */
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

/** The columns in which every outbox records its attempts. See worker/platform/background/outbox.ts. */
export const outboxColumns = () => ({
  id: integer('id').primaryKey({ autoIncrement: true }),
  createdAt: text('created_at').notNull(),
  attempts: integer('attempts').notNull(),
  /** Null once sent or given up on. */
  nextAttemptAt: text('next_attempt_at'),
  lastError: text('last_error'),
  sentAt: text('sent_at'),
});

/** The outbox of mail. */
export const outbox = sqliteTable(
  'outbox',
  {
    ...outboxColumns(),
    recipient: text('recipient').notNull(),
    subject: text('subject').notNull(),
    body: text('body').notNull(),
    linkLabel: text('link_label').notNull(),
    /** Erased once sent, since it may hold a token. */
    linkUrl: text('link_url'),
    attachment: text('attachment', { mode: 'json' }).$type<Attachment>(),
    /** The mail also shows its link as a QR code. */
    showsCode: integer('shows_code', { mode: 'boolean' }).notNull().default(false),
    /** What the mail is about, such as a quest or an event. Each has its own cap on mail. */
    about: text('about').notNull().default(''),
    cause: text('cause').$type<MailCause | ''>().notNull().default(''),
    topic: text('topic', { enum: MAIL_TOPICS }),
    /** Marks mail that anyone who signs up can cause to be sent to any address. */
    isUnsolicited: integer('is_unsolicited', { mode: 'boolean' }).notNull().default(false),
    /** The lowest is sent first. */
    priority: integer('priority').notNull().default(1),
    /** The mail is over a cap, and waits. Later mail about the same thing is merged with it. */
    isHeld: integer('is_held', { mode: 'boolean' }).notNull().default(false),
    /** The text of other held mail that was merged into this one. */
    merged: text('merged').notNull().default(''),
    /** The mail counts against the caps while it is being sent, and for an hour afterwards. */
    countsUntil: text('counts_until'),
    /** Who wrote it, or invited its recipient. Triggers stop unsolicited mail when they are deactivated. */
    senderId: text('sender_id'),
    /** For an invitation: the page that its sender is pointed to if it cannot be delivered. */
    failurePath: text('failure_path'),
  },
  (t) => [
    index('outbox_due_by_priority')
      .on(t.priority, t.nextAttemptAt)
      .where(sql`${t.nextAttemptAt} is not null`),
    index('outbox_sent').on(t.sentAt),
    index('outbox_unsent')
      .on(t.sentAt, t.about)
      .where(sql`${t.sentAt} is null`),
    index('outbox_sender')
      .on(t.sentAt, t.senderId)
      .where(sql`${t.sentAt} is null and ${t.senderId} is not null`),
    index('outbox_recipient').on(t.recipient, t.countsUntil),
    uniqueIndex('outbox_one_held')
      .on(t.about, t.recipient)
      .where(sql`is_held = 1`),
  ],
);

/** Mail that an address has turned off, whether or not it has an account. */
export const unsubscribes = sqliteTable(
  'unsubscribes',
  {
    address: text('address').notNull(),
    /** A topic, the `about` of unsolicited mail, or `UNSOLICITED` for all of that. */
    list: text('list').notNull(),
    createdAt: text('created_at').notNull(),
  },
  (t) => [primaryKey({ columns: [t.address, t.list] })],
);

/** Writes that came with an Idempotency-Key. Each row commits with its write. */
export const appliedWrites = sqliteTable(
  'applied_writes',
  {
    id: text('id').primaryKey(),
    /** Encrypted, as it may hold a token. Null until the answer has been given. */
    answer: text('answer'),
    /** The quest, message or feedback form that the write made, which a repeat is answered with. */
    recordId: text('record_id'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [index('applied_writes_age').on(t.createdAt)],
);

/** The last save of each record from a form in the past day. See worker/platform/forms/turns.ts. */
export const formSaves = sqliteTable(
  'form_saves',
  {
    record: text('record').primaryKey(),
    turn: integer('turn').notNull(),
    /** A keyed hash of what was posted, to recognise a double click. */
    post: text('post').notNull(),
    savedAt: text('saved_at').notNull(),
  },
  (t) => [index('form_saves_age').on(t.savedAt)],
);

/** The progress of each job in worker/upgrades. A job with no row has not begun. */
export const upgrades = sqliteTable('upgrades', {
  name: text('name').primaryKey(),
  /** The rowid of the last row that the job has processed. */
  reached: integer('reached').notNull(),
  finishedAt: text('finished_at'),
});

/** When each daily sweep last caught up. See `sweepDaily`. */
export const sweeps = sqliteTable('sweeps', {
  tableName: text('table_name').primaryKey(),
  finishedAt: text('finished_at').notNull(),
});
