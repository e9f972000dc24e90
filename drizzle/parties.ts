import { sql } from 'drizzle-orm';
import {
  foreignKey,
  index,
  integer,
  primaryKey,
  sqliteTable,
  text,
  uniqueIndex,
} from 'drizzle-orm/sqlite-core';
import { users } from './accounts.ts';
import { questReference, quests } from './quests.ts';
import { QUEST_STATUSES } from './vocabulary.ts';

export const parties = sqliteTable(
  'parties',
  {
    id: text('id').primaryKey(),
    questId: questReference(),
    name: text('name').notNull(),
    createdAt: text('created_at').notNull(),
    disbandedAt: text('disbanded_at'),
  },
  (t) => [
    index('parties_quest').on(t.questId),
    uniqueIndex('parties_one_a_quest')
      .on(t.questId)
      .where(sql`${t.disbandedAt} is null`),
  ],
);

/** The members of each quest's present party. */
export const partyMembers = sqliteTable(
  'party_members',
  {
    questId: text('quest_id').notNull(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id),
    partyId: text('party_id')
      .notNull()
      .references(() => parties.id, { onDelete: 'cascade' }),
    leader: integer('leader', { mode: 'boolean' }).notNull(),
    // The foreign key keeps these two current, so a member's quests of a kind are one index range.
    questStatus: text('quest_status', { enum: QUEST_STATUSES }).notNull(),
    questShelf: text('quest_shelf').notNull(),
    joinedAt: text('joined_at').notNull(),
    /** The member is deactivated or has left the guild. A trigger on `users` keeps this current. */
    isAway: integer('is_away', { mode: 'boolean' }).notNull().default(false),
  },
  (t) => [
    primaryKey({ columns: [t.questId, t.userId] }),
    foreignKey({
      columns: [t.questId, t.questStatus, t.questShelf],
      foreignColumns: [quests.id, quests.status, quests.shelf],
    })
      .onUpdate('cascade')
      .onDelete('cascade'),
    index('party_members_user').on(t.userId, t.questStatus, t.questId),
    index('party_members_shelf').on(t.userId, t.questShelf, t.questId),
    index('party_members_party').on(t.partyId),
    index('party_members_away')
      .on(t.questStatus, t.questId)
      .where(sql`${t.isAway} = 1`),
    uniqueIndex('party_members_one_leader')
      .on(t.questId)
      .where(sql`${t.leader} = 1`),
  ],
);

export const partyInvitations = sqliteTable(
  'party_invitations',
  {
    questId: questReference(),
    userId: text('user_id')
      .notNull()
      .references(() => users.id),
    /** The invitation ends when its sender leaves the party. */
    invitedBy: text('invited_by'),
    createdAt: text('created_at').notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.questId, t.userId] }),
    index('party_invitations_user').on(t.userId),
    index('party_invitations_inviter').on(t.invitedBy),
  ],
);
