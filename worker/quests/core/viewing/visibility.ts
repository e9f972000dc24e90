import { sql, type SQL } from 'drizzle-orm';
import { alias, type SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { partyMembers } from '../../../../drizzle/parties.ts';
import { quests } from '../../../../drizzle/quests.ts';
import { GUILD_ROLES, isStaff } from '../../../accounts/user.ts';
import { allow } from '../../../accounts/viewer.ts';
import type { Viewpoint } from '../../../accounts/viewpoint.ts';
import { isUnheld } from './holds.ts';
import { reachOf } from './reach.ts';

type QuestColumns = Record<
  'id' | 'companyId' | 'track' | 'rank' | 'tutorial' | 'learnerId' | 'holds',
  SQLiteColumn
>;

/** Every quest route starts with this. Guests of events have no access to quests. */
export const excludeGuests = allow(...GUILD_ROLES);

/** The one rule of who sees which quest. Whatever loads a quest for a person loads it through this. */
export function visibleTo(viewer: Viewpoint, quest: QuestColumns = quests): SQL {
  if (isStaff(viewer)) return sql`true`;
  if (viewer.company) return sql`${quest.companyId} = ${viewer.company.id}`;
  if (viewer.role !== 'ADVENTURER') return sql`false`;

  const { tracks, ranks } = reachOf(viewer);
  const isInReach = sql`${quest.tutorial} is null and ${quest.track} in ${tracks} and ${quest.rank} in ${ranks} and ${isUnheld(quest.holds)}`;
  const isOpenTutorial = sql`${quest.tutorial} is not null and ${quest.learnerId} is null`;
  const isOwn = sql`exists (select 1 from ${partyMembers} where ${partyMembers.questId} = ${quest.id} and ${partyMembers.userId} = ${viewer.id})`;
  return sql`((${isInReach}) or (${isOpenTutorial}) or ${isOwn})`;
}

const named = alias(quests, 'named');

/** The same rule, for a column that names a quest. */
export const seesQuest = (viewer: Viewpoint, questId: SQLiteColumn): SQL =>
  sql`exists (select 1 from ${quests} as ${named} where ${named.id} = ${questId} and ${visibleTo(viewer, named)})`;
