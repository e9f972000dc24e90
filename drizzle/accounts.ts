import { sql } from 'drizzle-orm';
import { check, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import {
  COMPANY_ABSENCES,
  COMPANY_STANDINGS,
  isOneOf,
  RANKS,
  ROLES,
  type MailTopic,
} from './vocabulary.ts';

export const companies = sqliteTable(
  'companies',
  {
    id: text('id').primaryKey(),
    name: text('name').notNull(),
    /** The name without case or accents. This and the next two are null until an upgrade reaches the row. */
    searchName: text('search_name'),
    /** The same for names that could be taken for each other. */
    likeness: text('likeness'),
    /** As the search index holds it. A trigger copies it to the company's quests. */
    searchWords: text('search_words'),
    /** Triggers hold its open quests while this is not APPROVED. */
    standing: text('standing', { enum: COMPANY_STANDINGS }).notNull().default('APPROVED'),
    /** What its people are told about that standing. */
    standingReason: text('standing_reason'),
    /** Triggers keep this from its accounts, and hold its open quests while it is set. */
    absence: text('absence', { enum: COMPANY_ABSENCES }),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('companies_standing').on(t.standing, t.id),
    index('companies_absent')
      .on(t.absence)
      .where(sql`${t.absence} is not null`),
    index('companies_likeness').on(t.likeness, t.id),
  ],
);

/** Triggers end what a person holds or issued when `active`, `role` or `company_id` changes: see migration 0009. */
export const users = sqliteTable(
  'users',
  {
    id: text('id').primaryKey(),
    name: text('name').notNull(),
    /** The name without case or accents, which SQLite cannot fold by itself. */
    searchName: text('search_name').notNull(),
    /** They have set it themselves, so the webhook and the roster leave it alone. */
    hasOwnName: integer('has_own_name', { mode: 'boolean' }).notNull().default(false),
    email: text('email').notNull().unique(),
    emailVerified: integer('email_verified', { mode: 'boolean' }).notNull().default(false),
    /** The address that the bootcamp knows a student by, once they have moved to another themselves. */
    bootcampEmail: text('bootcamp_email'),
    /** The address that an admin last corrected. A roster may still hold it. */
    mistypedEmail: text('mistyped_email'),
    passwordHash: text('password_hash'),
    role: text('role', { enum: ROLES }).notNull(),
    companyId: text('company_id').references(() => companies.id),
    /** The floor that an admin set. The rank in force is this or the one that XP earns. */
    grantedRank: text('granted_rank', { enum: RANKS }).notNull().default('F'),
    xp: integer('xp').notNull().default(0),
    active: integer('active', { mode: 'boolean' }).notNull().default(true),
    mutedMail: text('muted_mail', { mode: 'json' }).$type<MailTopic[]>().notNull().default([]),
    wantsNewQuests: integer('wants_new_quests', { mode: 'boolean' }).notNull().default(false),
    hasPublicCard: integer('has_public_card', { mode: 'boolean' }).notNull().default(false),
    /** Set on a ticket's stand-in, which is no account: the `slug/year` whose companion it may use. The stand-in that holds a mailed offer has it too. */
    ticketFor: text('ticket_for'),
    /** The row stays, without anything personal, for the history that points at it. */
    deletedAt: text('deleted_at'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('users_role').on(t.role, t.id),
    index('users_company').on(t.companyId),
    index('users_want_new_quests')
      .on(t.role)
      .where(sql`${t.wantsNewQuests} = 1`),
    index('users_bootcamp_email')
      .on(t.bootcampEmail)
      .where(sql`${t.bootcampEmail} is not null`),
    index('users_mistyped_email')
      .on(t.mistypedEmail)
      .where(sql`${t.mistypedEmail} is not null`),
    index('users_xp').on(t.role, t.xp, t.id),
    index('users_granted_rank').on(t.role, t.grantedRank),
    check('users_role_known', isOneOf(t.role, ROLES)),
    check('users_rank_known', isOneOf(t.grantedRank, RANKS)),
    check(
      'users_company_matches_role',
      sql`(${t.role} = 'COMPANY') = (${t.companyId} is not null)`,
    ),
  ],
);

export const sessions = sqliteTable(
  'sessions',
  {
    id: text('id').primaryKey(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    userAgent: text('user_agent'),
    createdAt: text('created_at').notNull(),
    expiresAt: text('expires_at').notNull(),
  },
  (t) => [index('sessions_user').on(t.userId), index('sessions_expiry').on(t.expiresAt)],
);

/** A trigger ends them with their owner's access. */
export const apiKeys = sqliteTable(
  'api_keys',
  {
    id: text('id').primaryKey(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    name: text('name').notNull(),
    hash: text('hash').notNull().unique(),
    /** The end of the token, by which its owner can tell it from another. */
    ending: text('ending').notNull(),
    readOnly: integer('read_only', { mode: 'boolean' }).notNull(),
    expiresAt: text('expires_at'),
    lastUsedAt: text('last_used_at'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [index('api_keys_user').on(t.userId, t.id)],
);

export const linkTokens = sqliteTable(
  'link_tokens',
  {
    hash: text('hash').primaryKey(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    purpose: text('purpose', { enum: ['CONFIRM', 'PASSWORD', 'NEW_EMAIL'] }).notNull(),
    /** For NEW_EMAIL, the address that it was mailed to, which the account takes when it is used. */
    newEmail: text('new_email'),
    /** The admin who was shown it, whose standing it dies with. `unknown` if it is older than this column. */
    issuedBy: text('issued_by'),
    expiresAt: text('expires_at').notNull(),
  },
  (t) => [
    index('link_tokens_user').on(t.userId),
    index('link_tokens_expiry').on(t.expiresAt),
    index('link_tokens_issuer').on(t.issuedBy),
  ],
);

/** An account at an OpenID Connect provider. */
export const identities = sqliteTable(
  'identities',
  {
    issuer: text('issuer').notNull(),
    subject: text('subject').notNull(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    createdAt: text('created_at').notNull(),
  },
  (t) => [primaryKey({ columns: [t.issuer, t.subject] }), index('identities_user').on(t.userId)],
);

/** An authenticator app. Sign-in asks for its code once `enabledAt` is set. */
export const secondSteps = sqliteTable('second_steps', {
  userId: text('user_id')
    .primaryKey()
    .references(() => users.id, { onDelete: 'cascade' }),
  encryptedSecret: text('encrypted_secret').notNull(),
  /** The 30-second period of the last code that was accepted. Only a later one is accepted next. */
  lastPeriod: integer('last_period').notNull(),
  /** Of the recovery codes that are still unused. */
  recoveryHashes: text('recovery_hashes', { mode: 'json' }).$type<string[]>().notNull(),
  /** Of new codes that take the place of those once their owner has saved them. */
  unsavedRecoveryHashes: text('unsaved_recovery_hashes', { mode: 'json' }).$type<string[]>(),
  enabledAt: text('enabled_at'),
});
