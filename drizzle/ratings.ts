import { sql } from 'drizzle-orm';
import { check, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { companies, users } from './accounts.ts';
import { questReference } from './quests.ts';
import type { CardSection } from './vocabulary.ts';

export const RATERS = ['client', 'party'] as const;

export const ratings = sqliteTable(
  'ratings',
  {
    questId: questReference(),
    /** The side that gave the rating. */
    side: text('side', { enum: RATERS }).notNull(),
    authorId: text('author_id')
      .notNull()
      .references(() => users.id),
    companyId: text('company_id')
      .notNull()
      .references(() => companies.id),
    stars: integer('stars').notNull(),
    comment: text('comment'),
    mayPublish: integer('may_publish', { mode: 'boolean' }).notNull(),
    /** Until then, only its own side and staff can read the rating. The second rating reveals both at once. */
    revealedAt: text('revealed_at').notNull(),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.questId, t.side] }),
    index('ratings_company').on(t.companyId, t.side, t.revealedAt),
    index('ratings_author').on(t.authorId),
    check('ratings_stars_in_range', sql`${t.stars} between 1 and 5`),
  ],
);

/** A client has asked to meet this member of its party. */
export const introductions = sqliteTable(
  'introductions',
  {
    questId: questReference(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id),
    message: text('message'),
    /** Null until they answer. */
    isAccepted: integer('is_accepted', { mode: 'boolean' }),
    createdAt: text('created_at').notNull(),
  },
  (t) => [primaryKey({ columns: [t.questId, t.userId] }), index('introductions_user').on(t.userId)],
);

/** What a member has chosen for their guild card. Whether it is public is on `users`. */
export const guildCards = sqliteTable('guild_cards', {
  userId: text('user_id')
    .primaryKey()
    .references(() => users.id),
  headline: text('headline'),
  links: text('links', { mode: 'json' }).$type<string[]>().notNull().default([]),
  hiddenSections: text('hidden_sections', { mode: 'json' })
    .$type<CardSection[]>()
    .notNull()
    .default([]),
  /** By quest id. If the member has not chosen, the number of stars decides whether it is shown. */
  shownTestimonials: text('shown_testimonials', { mode: 'json' })
    .$type<Record<string, boolean>>()
    .notNull()
    .default({}),
  hiddenQuestIds: text('hidden_quest_ids', { mode: 'json' })
    .$type<string[]>()
    .notNull()
    .default([]),
});
