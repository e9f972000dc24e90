import { sql } from 'drizzle-orm';
import { check, index, integer, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import type { Check } from './documents.ts';
import { questReference, type Criterion } from './quests.ts';
import { CHECK_STATES, isOneOf, REVIEW_DECISIONS, REVISION_STATUSES } from './vocabulary.ts';

/** What a reviewer found of one acceptance criterion. */
export interface Finding extends Criterion {
  met: boolean;
  note: string | null;
}

interface LateFailure {
  at: string;
  checks: Check[];
  passedAgainAt: string | null;
}

export const submissions = sqliteTable(
  'submissions',
  {
    id: text('id').primaryKey(),
    questId: questReference(),
    /** The quest's version once submitted, which orders submissions exactly. */
    questVersion: integer('quest_version').notNull(),
    partyId: text('party_id').notNull(),
    url: text('url').notNull(),
    notes: text('notes'),
    previewUrl: text('preview_url'),
    howToCheck: text('how_to_check'),
    howToGoLive: text('how_to_go_live'),
    createdAt: text('created_at').notNull(),
    reviewDecision: text('review_decision', { enum: REVIEW_DECISIONS }),
    reviewNotes: text('review_notes'),
    reviewCriteria: text('review_criteria', { mode: 'json' }).$type<Finding[]>(),
    reviewerId: text('reviewer_id').references(() => users.id),
    reviewedAt: text('reviewed_at'),
    deliveredAt: text('delivered_at'),

    /** Set where the URL is a pull request. */
    pullRepository: text('pull_repository'),
    pullNumber: integer('pull_number'),
    /** The quest's repository, if the pull request seems to be in a different one. Its checks then do not count. */
    pullOutside: text('pull_outside'),
    /** Replaced by `github_syncs`. Only an earlier release reads it, after a rollback. */
    askAt: text('ask_at'),
    wasAsked: integer('was_asked', { mode: 'boolean' }).notNull().default(false),
    /** Why the App's latest request to GitHub failed. */
    askFailure: text('ask_failure'),
    /** A resubmission that goes to the client by itself once its checks pass. */
    awaitsChecks: integer('awaits_checks', { mode: 'boolean' }).notNull().default(false),
    /** A tutorial submission that no mail to staff has mentioned yet. */
    awaitsDigest: integer('awaits_digest', { mode: 'boolean' }).notNull().default(false),
    digestedAt: text('digested_at'),
    // The checks as they were at the review or delivery. The receipt is made from these.
    recordedChecks: text('recorded_checks', { enum: CHECK_STATES }),
    recordedCommit: text('recorded_commit'),
    recordedResults: text('recorded_results', { mode: 'json' }).$type<Check[]>(),
    checksOverride: text('checks_override'),
    checksConfirmed: integer('checks_confirmed', { mode: 'boolean' }).notNull().default(false),
    // What has happened to the delivered commit since.
    failedLater: text('failed_later', { mode: 'json' }).$type<LateFailure>(),
    mergedAt: text('merged_at'),
    mergedCommit: text('merged_commit'),
  },
  (t) => [
    uniqueIndex('submissions_quest').on(t.questId, t.questVersion),
    index('submissions_pull')
      .on(t.pullRepository, t.pullNumber)
      .where(sql`${t.pullRepository} is not null`),
    index('submissions_outside')
      .on(t.pullOutside)
      .where(sql`${t.pullOutside} is not null`),
    index('submissions_to_ask')
      .on(t.askAt)
      .where(sql`${t.askAt} is not null`),
    index('submissions_undigested')
      .on(t.awaitsDigest)
      .where(sql`${t.awaitsDigest} = 1`),
    index('submissions_digested')
      .on(t.digestedAt)
      .where(sql`${t.digestedAt} is not null`),
    index('submissions_awaiting')
      .on(t.pullRepository)
      .where(sql`${t.awaitsChecks} = 1`),
  ],
);

/** Who is reviewing a submitted quest. A trigger on `users` deletes the row if they stop being staff. */
export const reviewTakes = sqliteTable(
  'review_takes',
  {
    questId: questReference().primaryKey(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id),
    lapsesAt: text('lapses_at').notNull(),
  },
  (t) => [
    index('review_takes_user').on(t.userId, t.lapsesAt),
    index('review_takes_end').on(t.lapsesAt),
  ],
);

export const revisions = sqliteTable(
  'revisions',
  {
    id: text('id').primaryKey(),
    questId: questReference(),

    unmetCriteria: text('unmet_criteria', { mode: 'json' }).$type<Criterion[]>().notNull(),
    description: text('description').notNull(),
    isNewScope: integer('is_new_scope', { mode: 'boolean' }).notNull(),
    status: text('status', { enum: REVISION_STATUSES }).notNull(),
    deadline: text('deadline'),
    createdAt: text('created_at').notNull(),
    resolvedAt: text('resolved_at'),
  },
  (t) => [
    index('revisions_deadline')
      .on(t.deadline)
      .where(sql`${t.resolvedAt} is null`),
    index('revisions_quest').on(t.questId, t.id),
    uniqueIndex('revisions_one_open')
      .on(t.questId)
      .where(sql`${t.resolvedAt} is null`),
    check('revisions_status_known', isOneOf(t.status, REVISION_STATUSES)),
    check(
      'revisions_resolved_has_time',
      sql`(${t.status} = 'RESOLVED') = (${t.resolvedAt} is not null)`,
    ),
  ],
);
