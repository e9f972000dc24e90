import { sql } from 'drizzle-orm';
import { index, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import { outboxColumns } from './platform.ts';
import { ENDPOINT_FORMATS, type EndpointEvent } from './vocabulary.ts';

/** Where the guild's outgoing webhooks go. */
export const endpoints = sqliteTable('endpoints', {
  id: text('id').primaryKey(),
  url: text('url').notNull(),
  events: text('events', { mode: 'json' }).$type<EndpointEvent[]>().notNull(),
  format: text('format', { enum: ENDPOINT_FORMATS }).notNull(),
  /** A paused endpoint's events are kept, and sent when it resumes. */
  isPaused: integer('is_paused', { mode: 'boolean' }).notNull().default(false),
  /** Nothing is sent to the endpoint before this time, which comes from its `Retry-After` header. */
  restsUntil: text('rests_until'),
  encryptedSecret: text('encrypted_secret').notNull(),
  /** After a rotation, the former secret also signs each event until `formerSecretUntil`. */
  encryptedFormerSecret: text('encrypted_former_secret'),
  formerSecretUntil: text('former_secret_until'),
  /** The admin who last chose its address. */
  setBy: text('set_by')
    .notNull()
    .references(() => users.id),
  createdAt: text('created_at').notNull(),
});

/** The outbox of webhooks, and their log. */
export const endpointDeliveries = sqliteTable(
  'endpoint_deliveries',
  {
    ...outboxColumns(),
    endpointId: text('endpoint_id')
      .notNull()
      .references(() => endpoints.id, { onDelete: 'cascade' }),
    /** The `webhook-id`, which every try repeats. */
    messageId: text('message_id').notNull(),
    type: text('type').$type<EndpointEvent | 'ping'>().notNull(),
    data: text('data', { mode: 'json' }).$type<Record<string, unknown>>().notNull(),
    /** The student that the event is about. Deleting their account deletes the delivery. */
    userId: text('user_id').references(() => users.id),
    lastStatus: integer('last_status'),
  },
  (t) => [
    index('endpoint_deliveries_due')
      .on(t.nextAttemptAt)
      .where(sql`${t.nextAttemptAt} is not null`),
    index('endpoint_deliveries_waiting')
      .on(t.endpointId, t.id)
      .where(sql`${t.nextAttemptAt} is not null`),
    index('endpoint_deliveries_log').on(t.endpointId, t.id),
    index('endpoint_deliveries_tried')
      .on(t.endpointId, t.id)
      .where(sql`coalesce(${t.sentAt}, ${t.lastError}) is not null`),
    index('endpoint_deliveries_age').on(t.createdAt),
    index('endpoint_deliveries_user')
      .on(t.userId)
      .where(sql`${t.userId} is not null`),
  ],
);
