import { sql } from 'drizzle-orm';
import {
  check,
  index,
  integer,
  primaryKey,
  real,
  sqliteTable,
  text,
  uniqueIndex,
  type AnySQLiteColumn,
} from 'drizzle-orm/sqlite-core';
import { companies, users } from './accounts.ts';
import { isOneOf, QUEST_STATUSES, RANKS, TRACKS, type Hold } from './vocabulary.ts';

export interface Criterion {
  id: string;
  description: string;
}

export const quests = sqliteTable(
  'quests',
  {
    /** The search index needs an integer key that never changes. */
    searchKey: integer('search_key').primaryKey(),
    id: text('id').notNull().unique(),
    /** The brief's words as the search index holds them. See worker/quests/board/search.ts. */
    searchText: text('search_text').notNull().default(''),
    companyWords: text('company_words'),
    version: integer('version').notNull(),
    status: text('status', { enum: QUEST_STATUSES }).notNull(),
    statusSince: text('status_since').notNull(),
    /** While a quest has any hold, adventurers outside its party cannot see it. See worker/quests/core/viewing/holds.ts. */
    holds: text('holds', { mode: 'json' }).$type<Hold[]>().notNull().default([]),

    title: text('title').notNull(),
    description: text('description').notNull(),
    rank: text('rank', { enum: RANKS }).notNull(),
    track: text('track', { enum: TRACKS }).notNull(),
    acceptanceCriteria: text('acceptance_criteria', { mode: 'json' })
      .$type<Criterion[]>()
      .notNull(),
    /** True from the first claim on, even if the quest is released. */
    criteriaFixed: integer('criteria_fixed', { mode: 'boolean' }).notNull().default(false),
    deliverables: text('deliverables', { mode: 'json' }).$type<string[]>().notNull(),
    techStack: text('tech_stack', { mode: 'json' }).$type<string[]>().notNull(),
    repoUrl: text('repo_url'),
    estimatedHours: real('estimated_hours'),
    deadline: text('deadline'),
    partySize: integer('party_size').notNull(),
    xpReward: integer('xp_reward').notNull(),
    /** A quest with a price has a row in `payments`. */
    price: integer('price'),

    /** The revision limit as posted. A reassigned quest goes back to it. */
    agreedRevisions: integer('agreed_revisions').notNull(),
    maxRevisions: integer('max_revisions').notNull(),
    revisionCount: integer('revision_count').notNull().default(0),

    companyId: text('company_id').references(() => companies.id),
    parentQuestId: text('parent_quest_id').references((): AnySQLiteColumn => quests.id),
    tutorial: integer('tutorial').$type<1 | 2>(),
    /** Whose copy of a tutorial this is; null on the two originals. */
    learnerId: text('learner_id').references(() => users.id),

    /** Whether the brief has ever had files, so that the board need not look them up for every quest. */
    hasFiles: integer('has_files', { mode: 'boolean' }).notNull().default(false),
    /** Staff split the quest into sub-quests instead of sizing it, so it no longer waits on the review desk. */
    isSplit: integer('is_split', { mode: 'boolean' }).notNull().default(false),
    /** The ids of members whom a ruling took off it. They cannot claim or join it until staff allow that. */
    barredIds: text('barred_ids', { mode: 'json' }).$type<string[]>().notNull().default([]),
    /** No member has been able to see it yet, so `quest.posted` is still to be sent. */
    awaitsBoard: integer('awaits_board', { mode: 'boolean' }).notNull().default(false),
    /** By clock, the occasion of its latest row in `clock_firings`. A trigger keeps this copy, which an index can use. */
    lastFired: text('last_fired'),
    /** Whether the client lets the title show on its party's guild cards. */
    isShowcased: integer('is_showcased', { mode: 'boolean' }).notNull().default(false),

    postedBy: text('posted_by').references(() => users.id),
    /** No longer read or written: see `appliedWrites.recordId`. */
    postKey: text('post_key'),
    /** The draft that was posted as this quest, and so cannot be posted again. */
    fromDraftId: text('from_draft_id'),
    /** The wording that `postedBy` acknowledged at `createdAt`. */
    acknowledgedWording: text('acknowledged_wording'),
    createdAt: text('created_at').notNull(),

    /** One key for status, track and rank, which the board filters by. See worker/quests/board/shelves.ts. */
    shelf: text('shelf')
      .notNull()
      .generatedAlwaysAs(
        sql`status || ' ' || iif(tutorial is null, track || ' ' || rank, 'TUTORIAL')`,
      ),
    /** Sorts the review desk: tutorials last, then by deadline and by time of waiting. */
    deskPlace: text('desk_place').generatedAlwaysAs(
      sql`iif(tutorial is null, '0 ', '1 ') || coalesce(deadline, '~') || ' ' || status_since || ' ' || id`,
    ),
  },
  (t) => [
    index('quests_shelf').on(t.shelf, t.id),
    index('quests_shelf_holds').on(t.shelf, t.holds, t.id),
    index('quests_track').on(t.track, t.id),
    index('quests_company').on(t.companyId, t.id),
    index('quests_company_shelf').on(t.companyId, t.shelf, t.id),
    index('quests_company_track').on(t.companyId, t.track, t.id),
    index('quests_waiting').on(t.status, t.statusSince, t.id),
    index('quests_company_waiting').on(t.companyId, t.status, t.statusSince, t.id),
    index('quests_desk')
      .on(t.status, t.deskPlace)
      .where(sql`${t.status} = 'SUBMITTED'`),
    index('quests_desk_track')
      .on(t.status, t.track, t.deskPlace)
      .where(sql`${t.status} = 'SUBMITTED'`),
    index('quests_triage')
      .on(t.status, t.statusSince)
      .where(sql`${t.holds} = '["TRIAGE"]' and ${t.isSplit} = 0`),
    // Cron's clocks read these four, so that they pass over the quests that need nothing.
    index('quests_to_announce')
      .on(t.status, t.statusSince)
      .where(
        sql`${t.status} = 'OPEN' and ${t.holds} = '[]' and ${t.lastFired} ->> 'ANNOUNCE' is not ${t.statusSince}`,
      ),
    index('quests_unclaimed')
      .on(t.status, t.statusSince)
      .where(
        sql`${t.status} = 'OPEN' and ${t.holds} = '[]' and ${t.lastFired} ->> 'UNCLAIMED' is not ${t.statusSince}`,
      ),
    index('quests_to_lapse')
      .on(t.status, t.deadline)
      .where(
        sql`${t.status} = 'OPEN' and ${t.isSplit} = 0 and ${t.lastFired} ->> 'LAPSED' is not ${t.deadline}`,
      ),
    index('quests_deadline')
      .on(t.status, t.deadline)
      .where(sql`${t.status} = 'IN_PROGRESS' and ${t.deadline} is not null`),
    index('quests_with_bars')
      .on(t.status)
      .where(sql`${t.barredIds} != '[]'`),
    index('quests_parent')
      .on(t.parentQuestId, t.id)
      .where(sql`${t.parentQuestId} is not null`),
    uniqueIndex('quests_place').on(t.id, t.status, t.shelf),
    uniqueIndex('quests_from_draft')
      .on(t.fromDraftId)
      .where(sql`${t.fromDraftId} is not null`),
    uniqueIndex('quests_post_key')
      .on(t.postKey)
      .where(sql`${t.postKey} is not null`),
    uniqueIndex('quests_one_copy_each')
      .on(t.learnerId, t.tutorial)
      .where(sql`${t.learnerId} is not null`),
    check('quests_status_known', isOneOf(t.status, QUEST_STATUSES)),
    check('quests_rank_known', isOneOf(t.rank, RANKS)),
    check('quests_track_known', isOneOf(t.track, TRACKS)),
    check('quests_revisions_within_limit', sql`${t.revisionCount} between 0 and ${t.maxRevisions}`),
  ],
);

/** Triggers keep these counts current, in the batch that changes a quest. See triggers.sql. */
export const questCounts = sqliteTable(
  'quest_counts',
  {
    /** A company's id, or `*` for the whole guild. */
    owner: text('owner').notNull(),
    status: text('status', { enum: QUEST_STATUSES }).notNull(),
    count: integer('count').notNull(),
  },
  (t) => [primaryKey({ columns: [t.owner, t.status] })],
);

export const questReference = () =>
  text('quest_id')
    .notNull()
    .references(() => quests.id, { onDelete: 'cascade' });

export const questHistory = sqliteTable(
  'quest_history',
  {
    questId: questReference(),
    version: integer('version').notNull(),
    step: text('step').notNull(),
    fromStatus: text('from_status', { enum: QUEST_STATUSES }),
    toStatus: text('to_status', { enum: QUEST_STATUSES }).notNull(),
    /** Null where the guild acted by itself. */
    actorId: text('actor_id').references(() => users.id),
    /** Set where the actor acted as a member of this party. */
    partyId: text('party_id'),
    notes: text('notes'),
    createdAt: text('created_at').notNull(),
  },
  // The version guard: of several batches that start from one version, one commits.
  (t) => [
    primaryKey({ columns: [t.questId, t.version] }),
    index('quest_history_members')
      .on(t.actorId, t.questId, t.partyId)
      .where(sql`${t.partyId} is not null`),
  ],
);

export const xpLedger = sqliteTable(
  'xp_ledger',
  {
    questId: text('quest_id')
      .notNull()
      .references(() => quests.id),
    userId: text('user_id')
      .notNull()
      .references(() => users.id),
    xp: integer('xp').notNull(),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.questId, t.userId] }),
    index('xp_ledger_user').on(t.userId, t.createdAt),
  ],
);

/** XP that an admin gave or took. A person's XP is the sum of these and their quests' rewards. */
export const xpAdjustments = sqliteTable(
  'xp_adjustments',
  {
    id: text('id').primaryKey(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id),
    xp: integer('xp').notNull(),
    /** Emptied when the account is deleted. */
    reason: text('reason').notNull(),
    createdAt: text('created_at').notNull(),
  },
  (t) => [index('xp_adjustments_user').on(t.userId, t.id)],
);

export const clockFirings = sqliteTable(
  'clock_firings',
  {
    questId: questReference(),
    clock: text('clock').notNull(),
    /** What started the timer. A new deadline or delivery is a new occasion. */
    occasion: text('occasion').notNull(),
    firedAt: text('fired_at').notNull(),
  },
  (t) => [primaryKey({ columns: [t.questId, t.clock, t.occasion] })],
);
