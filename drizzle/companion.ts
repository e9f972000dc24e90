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
import { users } from './accounts.ts';
import type { EventQuest, Responses } from './documents.ts';
import { eventReference, lastingEventReference } from './events.ts';
import type { ProfileField } from './vocabulary.ts';

const userReference = (name = 'user_id') =>
  text(name)
    .notNull()
    .references(() => users.id, { onDelete: 'cascade' });

/** Short enough to read aloud and type. */
export const freshConnectCode = sql`hex(randomblob(6))`;

export const profiles = sqliteTable('profiles', {
  userId: userReference().primaryKey(),
  profileId: text('profile_id').notNull().unique(),
  connectCode: text('connect_code').notNull().unique(),
  /** Never shown. It is combined with an event's key to make the person's node id on that event's wall. */
  wallSecret: text('wall_secret').notNull(),
  /** Null means the account's name. */
  name: text('name'),
  avatarKey: text('avatar_key'),
  headline: text('headline'),
  major: text('major'),
  year: text('year', { mode: 'json' }).$type<string | number>(),
  skills: text('skills', { mode: 'json' }).$type<string[]>().notNull().default([]),
  /** The skills without case or accents, in the same order. */
  skillKeys: text('skill_keys', { mode: 'json' }).$type<string[]>().notNull().default([]),
  links: text('links', { mode: 'json' }).$type<string[]>().notNull().default([]),
  visibility: text('visibility', { mode: 'json' }).$type<Record<ProfileField, boolean>>().notNull(),
  onWall: integer('on_wall', { mode: 'boolean' }).notNull().default(true),
  /** Null until the owner chooses. Until then, the profile is public from their first connection on. */
  chosePublic: integer('chose_public', { mode: 'boolean' }),
  sharesQuiz: integer('shares_quiz', { mode: 'boolean' }).notNull().default(false),
  /** The privacy settings that the owner has saved, so that a choice can be told from a default. */
  choices: text('choices', { mode: 'json' })
    .$type<Partial<Record<ProfileField | 'sharesQuiz', boolean>>>()
    .notNull()
    .default({}),
});

/** Each connection has two rows, one for each person's journal. */
export const connections = sqliteTable(
  'connections',
  {
    /** Rises in commit order. The wall reads new connections by it. */
    number: integer('number').primaryKey({ autoIncrement: true }),
    /** Shared by the two rows. */
    id: text('id').notNull(),
    eventKey: lastingEventReference(),
    userId: userReference(),
    otherId: userReference('other_id'),
    isScanner: integer('is_scanner', { mode: 'boolean' }).notNull(),
    note: text('note'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    uniqueIndex('connections_one_a_pair').on(t.userId, t.eventKey, t.otherId),
    uniqueIndex('connections_id').on(t.id, t.userId),
    index('connections_journal').on(t.userId, t.eventKey, t.number),
    index('connections_wall').on(t.eventKey, t.isScanner, t.number),
    index('connections_other').on(t.otherId),
    check('connections_of_two', sql`${t.userId} != ${t.otherId}`),
  ],
);

/** An event with no row has the five default quests. The first progress saves them here and fixes them. */
export const eventQuests = sqliteTable('event_quests', {
  eventKey: eventReference().primaryKey(),
  quests: text('quests', { mode: 'json' }).$type<EventQuest[]>().notNull(),
});

export const questProgress = sqliteTable(
  'quest_progress',
  {
    eventKey: eventReference(),
    userId: userReference(),
    questId: text('quest_id').notNull(),
    progress: integer('progress').notNull().default(0),
    target: integer('target').notNull(),
    /** The items of a UNIQUE_SET quest: each item's first spelling, by a key that all its spellings share. */
    items: text('items', { mode: 'json' })
      .$type<{ key: string; spelling: string }[]>()
      .notNull()
      .default([]),
    startedAt: text('started_at').notNull(),
    completedAt: text('completed_at'),
  },
  (t) => [
    primaryKey({ columns: [t.eventKey, t.userId, t.questId] }),
    index('quest_progress_user').on(t.userId),
    check('quest_progress_within_target', sql`${t.progress} between 0 and ${t.target}`),
    check(
      'quest_progress_complete_at_target',
      sql`(${t.progress} = ${t.target}) = (${t.completedAt} is not null)`,
    ),
  ],
);

/** The people already counted towards someone's event quests, so that nobody counts twice. */
export const countedProfiles = sqliteTable(
  'counted_profiles',
  { eventKey: eventReference(), userId: userReference(), profileId: text('profile_id').notNull() },
  (t) => [
    primaryKey({ columns: [t.userId, t.eventKey, t.profileId] }),
    index('counted_profiles_event').on(t.eventKey),
  ],
);

export const quizzes = sqliteTable('quizzes', {
  eventKey: eventReference().primaryKey(),
  enabled: integer('enabled', { mode: 'boolean' }).notNull(),
  /** The statements that its organisers have reworded, by question id. */
  wordings: text('wordings', { mode: 'json' }).$type<Record<string, string>>().notNull(),
});

export const quizAnswers = sqliteTable(
  'quiz_answers',
  {
    eventKey: eventReference(),
    userId: userReference(),
    responses: text('responses', { mode: 'json' }).$type<Responses>().notNull(),
    /** A letter for each axis. */
    type: text('type').notNull(),
    answeredAt: text('answered_at').notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.eventKey, t.userId] }),
    index('quiz_answers_user').on(t.userId, t.answeredAt),
  ],
);
