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
import type { RubricLine, Market } from './documents.ts';
import { eventReference } from './events.ts';
import { registrations } from './registrations.ts';

// Team places and purses belong to a registration, so its account and its ticket share one of each.

const flag = (name: string, initial: boolean) =>
  integer(name, { mode: 'boolean' }).notNull().default(initial);

export const contests = sqliteTable('contests', {
  eventKey: eventReference().primaryKey(),
  enabled: integer('enabled', { mode: 'boolean' }).notNull(),
  teamSize: integer('team_size').notNull(),
  rubric: text('rubric', { mode: 'json' }).$type<RubricLine[]>().notNull(),
  market: text('market', { mode: 'json' }).$type<Market>(),
  round: integer('round').notNull().default(1),
  isRoundOpen: flag('is_round_open', true),
  isMarketOpen: flag('is_market_open', true),
  /** The id of the team on stage. If that team has left the round, the stage counts as empty. */
  onStage: text('on_stage'),
  /** How many places of the podium the projector shows, from third to first. */
  revealed: integer('revealed').notNull().default(0),
  isPublished: flag('is_published', false),
});

export const teams = sqliteTable(
  'teams',
  {
    /** Ids sort by time, which gives the running order. */
    id: text('id').primaryKey(),
    eventKey: eventReference(),
    name: text('name').notNull(),
    /** The name without case or accents. Null for a removed team, whose row stays so that its shares can be sold. */
    nameKey: text('name_key'),
    joinCode: text('join_code').notNull().unique(),
    pitch: text('pitch'),
    links: text('links', { mode: 'json' }).$type<string[]>().notNull().default([]),
    imageKey: text('image_key'),
    /** The team takes part in every round up to this one. */
    lastRound: integer('last_round').notNull().default(1),
    /** Written when the results are published. */
    place: integer('place'),
    prize: text('prize'),
    shares: integer('shares').notNull().default(0),
    raised: integer('raised').notNull().default(0),
  },
  (t) => [
    uniqueIndex('teams_name').on(t.eventKey, t.nameKey),
    index('teams_image')
      .on(t.imageKey)
      .where(sql`${t.imageKey} is not null`),
    check('teams_hold_what_was_paid', sql`${t.shares} >= 0 and ${t.raised} >= 0`),
  ],
);

const teamReference = () =>
  text('team_id')
    .notNull()
    .references(() => teams.id, { onDelete: 'cascade' });

const registrationReference = () =>
  text('registration_id')
    .notNull()
    .references(() => registrations.id);

/** A trigger removes a member whose registration is cancelled. */
export const teamMembers = sqliteTable(
  'team_members',
  {
    registrationId: registrationReference().primaryKey(),
    teamId: teamReference(),
    /** Set if the member has put the team's prize on their guild card. */
    cardOf: text('card_of').references(() => users.id),
  },
  (t) => [index('team_members_team').on(t.teamId), index('team_members_card').on(t.cardOf)],
);

/** Everyone who is or was in a team. They may neither score it nor invest in it. */
export const teamEntries = sqliteTable(
  'team_entries',
  {
    registrationId: registrationReference(),
    teamId: teamReference(),
    /** Leaving before this time counts as undoing a mistake, and deletes the row. Null for the team's founder. */
    undoUntil: text('undo_until'),
  },
  (t) => [
    primaryKey({ columns: [t.registrationId, t.teamId] }),
    index('team_entries_team').on(t.teamId),
  ],
);

export const judges = sqliteTable(
  'judges',
  {
    /** The API shows this instead of the account's id until the judge has scored. */
    id: text('id').primaryKey(),
    eventKey: eventReference(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id),
    /** The judge's email address, if the organiser typed one. */
    email: text('email'),
  },
  (t) => [uniqueIndex('judges_once').on(t.eventKey, t.userId), index('judges_user').on(t.userId)],
);

export const scores = sqliteTable(
  'scores',
  {
    eventKey: eventReference(),
    round: integer('round').notNull(),
    teamId: teamReference(),
    judgeId: text('judge_id')
      .notNull()
      .references(() => users.id),
    /** From 1 to 10, by criterion. */
    marks: text('marks', { mode: 'json' }).$type<Record<string, number>>().notNull(),
    comment: text('comment'),
  },
  (t) => [
    primaryKey({ columns: [t.teamId, t.round, t.judgeId] }),
    index('scores_event').on(t.eventKey, t.judgeId),
    index('scores_judge').on(t.judgeId),
  ],
);

/** A guest's purse is not stored: it is the starting amount less the `spent` of their holdings. */
export const holdings = sqliteTable(
  'holdings',
  {
    registrationId: registrationReference(),
    teamId: teamReference(),
    shares: integer('shares').notNull(),
    spent: integer('spent').notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.registrationId, t.teamId] }),
    index('holdings_team').on(t.teamId),
    check('holdings_never_short', sql`${t.shares} >= 0`),
  ],
);

/** An investment is a trade of no shares. */
export const trades = sqliteTable(
  'trades',
  {
    number: integer('number').primaryKey({ autoIncrement: true }),
    id: text('id').notNull().unique(),
    eventKey: eventReference(),
    teamId: teamReference(),
    registrationId: registrationReference(),
    shares: integer('shares').notNull(),
    /** Negative for a sale. */
    cost: integer('cost').notNull(),
    comment: text('comment'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('trades_event').on(t.eventKey, t.number),
    index('trades_team').on(t.teamId),
    index('trades_registration').on(t.registrationId),
  ],
);
