import { sql } from 'drizzle-orm';
import { check, index, integer, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core';
import { companies, users } from './accounts.ts';
import { events } from './events.ts';
import { isOneOf, OFFER_KINDS } from './vocabulary.ts';

const STORED_KINDS = ['COLLEAGUE', 'LEAD', 'ASSISTANT', 'PARTICIPANT'] as const;

/** An invitation that has not been accepted yet. Until it is, the invitee has no role and is not named. */
export const offers = sqliteTable(
  'offers',
  {
    id: text('id').primaryKey(),
    kind: text('kind', { enum: STORED_KINDS }).notNull(),
    /** As on `event_roles`. */
    isDoor: integer('is_door', { mode: 'boolean' }).notNull().default(false),
    /** An invitation to judge, which gives no role in the team. The offer's stand-in has the row in `judges`. */
    isJudge: integer('is_judge', { mode: 'boolean' }).notNull().default(false),
    /** The address as the inviter typed it. Null if they gave an account's id. */
    email: text('email'),
    /** The name that the inviter typed. It is never put in a mail. */
    name: text('name'),
    /** For an event's offer: the account, or a stand-in if the address has none. A company's offer has only `email`. */
    userId: text('user_id').references(() => users.id, { onDelete: 'cascade' }),
    eventKey: text('event_key').references(() => events.key, { onDelete: 'cascade' }),
    companyId: text('company_id').references(() => companies.id),
    tokenHash: text('token_hash').unique(),
    issuedBy: text('issued_by')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    createdAt: text('created_at').notNull(),
    /** Null for an event's offer to an account, which lasts as long as the event. */
    expiresAt: text('expires_at'),
  },
  (t) => [
    uniqueIndex('offers_one_an_event').on(t.eventKey, t.userId),
    uniqueIndex('offers_one_a_company').on(t.companyId, t.email),
    index('offers_user').on(t.userId),
    index('offers_email').on(t.email),
    index('offers_issuer').on(t.issuedBy),
    index('offers_expiry').on(t.expiresAt),
    check('offers_kind_known', isOneOf(t.kind, STORED_KINDS)),
    check(
      'offers_of_one_place',
      sql`iif(${t.kind} = 'COLLEAGUE', ${t.companyId} || ${t.email}, ${t.eventKey} || ${t.userId}) is not null`,
    ),
  ],
);

/** The kind as the API names it. */
export const offerKind = sql<
  (typeof OFFER_KINDS)[number]
>`(${sql`case when ${offers.isJudge} then 'JUDGE' when ${offers.isDoor} then 'DOOR' else ${offers.kind} end`})`;
