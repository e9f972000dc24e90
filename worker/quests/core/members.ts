import { and, desc, eq, inArray, isNull, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { parties, partyInvitations, partyMembers } from '../../../drizzle/parties.ts';
import { questHistory } from '../../../drizzle/quests.ts';
import { rankOf } from '../../accounts/ranks.ts';
import type { Database } from '../../platform/database/drizzle.ts';

/** A quest's present party, the leader first. */
export const selectMembers = (db: Database, questId: string) =>
  db
    .select({
      id: users.id,
      name: users.name,
      isAway: partyMembers.isAway,
      xp: users.xp,
      grantedRank: users.grantedRank,
      leader: partyMembers.leader,
    })
    .from(partyMembers)
    .innerJoin(users, eq(users.id, partyMembers.userId))
    .where(eq(partyMembers.questId, questId))
    .orderBy(desc(partyMembers.leader), partyMembers.joinedAt);

export const toMember = (row: Awaited<ReturnType<typeof selectMembers>>[number]) => ({
  ...row,
  rank: rankOf(row.xp, row.grantedRank),
});

export type Member = ReturnType<typeof toMember>;

export const selectInvitees = (db: Database, questId: string) =>
  db
    .select({ id: users.id, name: users.name })
    .from(partyInvitations)
    .innerJoin(users, eq(users.id, partyInvitations.userId))
    .where(eq(partyInvitations.questId, questId));

/** All who have been in any of a quest's parties. */
export const selectEverMembers = (db: Database, questId: string | SQL) =>
  db
    .select({ id: users.id, name: users.name, email: users.email })
    .from(questHistory)
    .innerJoin(users, eq(users.id, questHistory.actorId))
    .where(
      and(eq(questHistory.questId, questId), inArray(questHistory.step, ['CLAIMED', 'JOINED'])),
    );

export const selectParty = (db: Database, questId: string | SQL) =>
  db
    .select()
    .from(parties)
    .where(and(eq(parties.questId, questId), isNull(parties.disbandedAt)));
