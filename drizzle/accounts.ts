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
    /** The name without case or accents. This and the next two are null in old rows until an upgrade fills them. */
    searchName: text('search_name'),
    /** A key that is equal for look-alike names, such as "Acme" and "Acrne". */
    likeness: text('likeness'),
    /** The name as the search index stores it. A trigger copies it to the company's quests. */
    searchWords: text('search_words'),
    /** While this is not APPROVED, triggers keep the company's open quests off the board. */
    standing: text('standing', { enum: COMPANY_STANDINGS }).notNull().default('APPROVED'),
    /** The reason for the standing, which the company's people can read. */
    standingReason: text('standing_reason'),
    /** Why nobody can sign in for the company. Triggers set it, and keep its open quests off the board meanwhile. */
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

/** When `active`, `role` or `company_id` changes, triggers in triggers.sql end the access that relied on it. */
export const users = sqliteTable(
  'users',
  {
    id: text('id').primaryKey(),
    name: text('name').notNull(),
    /** The name without case or accents, which SQLite cannot fold by itself. */
    searchName: text('search_name').notNull(),
    /** The user has set their own name, so the webhook and the roster do not overwrite it. */
    hasOwnName: integer('has_own_name', { mode: 'boolean' }).notNull().default(false),
    email: text('email').notNull().unique(),
    emailVerified: integer('email_verified', { mode: 'boolean' }).notNull().default(false),
    /** The email address that the bootcamp has for a student who has since changed their own. */
    bootcampEmail: text('bootcamp_email'),
    /** The address that an admin last corrected. A roster may still hold it. */
    mistypedEmail: text('mistyped_email'),
    passwordHash: text('password_hash'),
    role: text('role', { enum: ROLES }).notNull(),
    companyId: text('company_id').references(() => companies.id),
    /** The lowest rank, as set by an admin. The user's rank is the higher of this and the rank that XP earns. */
    grantedRank: text('granted_rank', { enum: RANKS }).notNull().default('F'),
    xp: integer('xp').notNull().default(0),
    active: integer('active', { mode: 'boolean' }).notNull().default(true),
    mutedMail: text('muted_mail', { mode: 'json' }).$type<MailTopic[]>().notNull().default([]),
    wantsNewQuests: integer('wants_new_quests', { mode: 'boolean' }).notNull().default(false),
    hasPublicCard: integer('has_public_card', { mode: 'boolean' }).notNull().default(false),
    /**
     * Marks a stand-in: a row that represents a ticket or a mailed offer, and is not an account.
     * The value is the `slug/year` of the event whose companion it may use.
     */
    ticketFor: text('ticket_for'),
    /** A deleted account keeps its row, without personal data, because history refers to it. */
    deletedAt: text('deleted_at'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    index('users_role').on(t.role, t.id),
    // The list of people passes over deleted accounts and the stand-ins of tickets.
    index('users_listed')
      .on(t.id)
      .where(sql`${t.deletedAt} is null and ${t.ticketFor} is null`),
    index('users_listed_by_role')
      .on(t.role, t.id)
      .where(sql`${t.deletedAt} is null and ${t.ticketFor} is null`),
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

/** A trigger deletes a user's keys when the user loses access. */
export const apiKeys = sqliteTable(
  'api_keys',
  {
    id: text('id').primaryKey(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    name: text('name').notNull(),
    hash: text('hash').notNull().unique(),
    /** The token's last characters, so that its owner can tell their keys apart. */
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
    /** For NEW_EMAIL, the address that the link was mailed to. Using the link gives the account that address. */
    newEmail: text('new_email'),
    /** The admin who was shown the link. It stops working if they lose their role. `unknown` in old rows. */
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
  /** Hashes of the recovery codes that are still unused. */
  recoveryHashes: text('recovery_hashes', { mode: 'json' }).$type<string[]>().notNull(),
  /** Hashes of new recovery codes, which replace the old ones once the user confirms saving them. */
  unsavedRecoveryHashes: text('unsaved_recovery_hashes', { mode: 'json' }).$type<string[]>(),
  enabledAt: text('enabled_at'),
});
