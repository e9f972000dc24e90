import { sql, type SQLWrapper } from 'drizzle-orm';
import {
  index,
  integer,
  primaryKey,
  sqliteTable,
  text,
  uniqueIndex,
} from 'drizzle-orm/sqlite-core';
import { companies, users } from './accounts.ts';
import type { Check } from './documents.ts';
import { outboxColumns } from './platform.ts';
import { submissions } from './submissions.ts';
import { CHECK_STATES } from './vocabulary.ts';

// `repository` is everywhere a key, which outlasts a change of name: see worker/github/repositories.ts.

export const repositoryNames = sqliteTable(
  'repository_names',
  {
    /** `owner/name`, in lower case. */
    name: text('name').primaryKey(),
    repository: text('repository').notNull(),
    githubId: integer('github_id').notNull(),
  },
  (t) => [
    index('repository_names_key').on(t.repository),
    index('repository_names_github').on(t.githubId),
  ],
);

export const pullRequests = sqliteTable(
  'pull_requests',
  {
    repository: text('repository').notNull(),
    number: integer('number').notNull(),
    headSha: text('head_sha').notNull(),
    /** This and `checks` are read only by an earlier release, after a rollback. */
    formerHeads: text('former_heads', { mode: 'json' }).$type<string[]>().notNull(),
    updatedAt: text('updated_at').notNull(),
    checks: text('checks', { enum: CHECK_STATES }).notNull(),
    authorId: integer('author_id'),
    authorLogin: text('author_login'),
    mergedAt: text('merged_at'),
    /** When the App began the request that this row answers, in milliseconds. An older answer is dropped. */
    askedAt: integer('asked_at').notNull().default(0),
    commentId: integer('comment_id'),
    commentDigest: text('comment_digest'),
    /** A lock on writing the pull request's comment. Two writers at once would post two comments. */
    commentingUntil: text('commenting_until'),
  },
  (t) => [
    primaryKey({ columns: [t.repository, t.number] }),
    index('pull_requests_head').on(t.repository, t.headSha),
    index('pull_requests_recent').on(t.repository, t.updatedAt),
    index('pull_requests_age').on(t.updatedAt),
  ],
);

/** The latest result of each suite that has completed. */
export const checkSuites = sqliteTable(
  'check_suites',
  {
    arrival: integer('arrival').primaryKey(),
    repository: text('repository').notNull(),
    headSha: text('head_sha').notNull(),
    suiteId: integer('suite_id').notNull(),
    appId: integer('app_id').notNull(),
    onDefaultBranch: integer('on_default_branch', { mode: 'boolean' }).notNull(),
    passed: integer('passed', { mode: 'boolean' }).notNull(),
    firstCompletedAt: text('first_completed_at').notNull(),
    completedAt: text('completed_at').notNull(),
    appName: text('app_name'),
    wasCancelled: integer('was_cancelled', { mode: 'boolean' }).notNull().default(false),
    /** The suite has not run, because GitHub holds it until someone approves it. */
    awaitsApproval: integer('awaits_approval', { mode: 'boolean' }).notNull().default(false),
  },
  (t) => [
    uniqueIndex('check_suites_commit').on(t.repository, t.headSha, t.suiteId),
    index('check_suites_order').on(t.repository, t.firstCompletedAt),
    index('check_suites_age').on(t.completedAt),
  ],
);

/** One row for each GitHub event that reported a pull request's head commit. */
export const pullHeads = sqliteTable(
  'pull_heads',
  {
    arrival: integer('arrival').primaryKey(),
    repository: text('repository').notNull(),
    number: integer('number').notNull(),
    at: text('at').notNull(),
    /** Empty when the pull request opens. Equal to `toSha` if the event did not move the head. */
    fromSha: text('from_sha').notNull(),
    toSha: text('to_sha').notNull(),
  },
  (t) => [
    uniqueIndex('pull_heads_once').on(t.repository, t.number, t.at, t.fromSha, t.toSha),
    index('pull_heads_age').on(t.at),
  ],
);

/** The latest state of each check run, workflow run and commit status. */
export const checkReports = sqliteTable(
  'check_reports',
  {
    repository: text('repository').notNull(),
    sha: text('sha').notNull(),
    kind: text('kind', { enum: ['RUN', 'WORKFLOW', 'STATUS'] }).notNull(),
    githubId: integer('github_id').notNull(),
    name: text('name').notNull(),
    /** A run's app, or a workflow's id. */
    source: integer('source').notNull(),
    /** What started a workflow, such as `push`. */
    cause: text('cause').notNull(),
    suiteId: integer('suite_id'),
    /** HELD is a workflow that GitHub will not run until someone approves it. */
    outcome: text('outcome', {
      enum: ['PENDING', 'HELD', 'PASSED', 'FAILED', 'CANCELLED'],
    }).notNull(),
    url: text('url'),
    startedAt: text('started_at').notNull(),
    reportedAt: text('reported_at').notNull(),
    attempt: integer('attempt').notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.repository, t.sha, t.kind, t.githubId, t.name] }),
    index('check_reports_age').on(t.reportedAt),
  ],
);

/** A summary of a commit's reports. It also tells later commits which checks to wait for. */
export interface Findings {
  checks: Check[];
  /** Each entry is a report's kind, a space, and the report's name. */
  names: string[];
  /** By app: the suites that have completed, and those of them that came with no name. */
  suites: Record<string, number>;
  nameless: Record<string, number>;
}

/** Whether GitHub holds any of a commit's checks until the repository's owner approves the run. */
export const awaitsApproval = (checks: SQLWrapper) =>
  sql`instr(${checks}, '"awaitsApproval":true') > 0`;

export const commitVerdicts = sqliteTable(
  'commit_verdicts',
  {
    arrival: integer('arrival').primaryKey(),
    repository: text('repository').notNull(),
    sha: text('sha').notNull(),
    state: text('state', { enum: CHECK_STATES }).notNull(),
    checks: text('checks', { mode: 'json' }).$type<Check[]>().notNull().default([]),
    /** Null between an event and its verdict, and for results that the App fetched itself. */
    findings: text('findings', { mode: 'json' }).$type<Findings>(),
    /** Rises with each event, so that a verdict on older reports is not saved. */
    revision: integer('revision').notNull(),
    onDefaultBranch: integer('on_default_branch', { mode: 'boolean' }).notNull(),
    /** By GitHub's clock. Commits are ordered by this. */
    firstReportedAt: text('first_reported_at').notNull(),
    /** By our own clock. */
    lastHeardAt: text('last_heard_at').notNull(),
    /** When cron should evaluate the commit's checks again. */
    dueAt: text('due_at'),
  },
  (t) => [
    uniqueIndex('commit_verdicts_commit').on(t.repository, t.sha),
    index('commit_verdicts_order').on(t.repository, t.onDefaultBranch, t.firstReportedAt),
    index('commit_verdicts_due')
      .on(t.dueAt)
      .where(sql`${t.dueAt} is not null`),
    index('commit_verdicts_age').on(t.lastHeardAt),
    index('commit_verdicts_held').on(t.repository).where(awaitsApproval(t.checks)),
  ],
);

/** A repository that the App reads, and the company that has proved it owns it. */
export const githubConnections = sqliteTable(
  'github_connections',
  {
    id: text('id').primaryKey(),
    repository: text('repository').notNull().unique(),
    githubId: integer('github_id').notNull(),
    name: text('name').notNull(),
    installationId: integer('installation_id').notNull(),
    /** Null for a repository of the guild itself. */
    companyId: text('company_id').references(() => companies.id),
    isPrivate: integer('is_private', { mode: 'boolean' }).notNull(),
    commentsInPublic: integer('comments_in_public', { mode: 'boolean' }).notNull().default(false),
    /** GitHub's rate limit lasts until then. */
    pausedUntil: text('paused_until'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [index('github_connections_company').on(t.companyId, t.id)],
);

/** The outbox of requests to GitHub: a row for each submission that the App follows or has followed. */
export const githubSyncs = sqliteTable(
  'github_syncs',
  {
    ...outboxColumns(),
    submissionId: text('submission_id')
      .notNull()
      .unique()
      .references(() => submissions.id, { onDelete: 'cascade' }),
  },
  (t) => [
    index('github_syncs_due')
      .on(t.nextAttemptAt)
      .where(sql`${t.nextAttemptAt} is not null`),
  ],
);

export const githubAccounts = sqliteTable('github_accounts', {
  userId: text('user_id')
    .primaryKey()
    .references(() => users.id),
  githubId: integer('github_id').notNull().unique(),
  login: text('login').notNull(),
});
