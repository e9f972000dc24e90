import { and, eq, inArray, isNotNull, or, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { dueJob } from '../../platform/background/jobs.ts';
import { UNDER_WAY, WITH_THE_PARTY } from '../core/lifecycle/transitions.ts';
import { actUnattended } from '../core/lifecycle/unattended.ts';
import { removeMember } from '../parties/leaving-and-leading.ts';
import { release } from './claiming.ts';

const MOST_AT_ONCE = 8;

const hasOthers = sql`(select count(*) from ${partyMembers} as everyone where everyone.quest_id = ${quests.id}) > 1`;

/**
 * Takes deleted accounts out of their parties, and releases a quest whose only member is deleted. Work
 * that waits for a reviewer or a client is not released, since they may still accept it. Cron releases
 * it if it comes back to the party.
 */
export const settleAbandoned = dueJob(
  ({ db }) =>
    db
      .select({ id: quests.id, version: quests.version, userId: users.id })
      .from(partyMembers)
      .crossJoin(users)
      .crossJoin(quests)
      .where(
        and(
          // Every deleted account is away, and the few members who are away have an index.
          sql`${partyMembers.isAway} = 1`,
          inArray(partyMembers.questStatus, UNDER_WAY),
          eq(users.id, partyMembers.userId),
          isNotNull(users.deletedAt),
          eq(quests.id, partyMembers.questId),
          or(inArray(quests.status, WITH_THE_PARTY), hasOthers),
        ),
      )
      .limit(MOST_AT_ONCE),
  async (scope, abandoned) => {
    for (const due of abandoned)
      await actUnattended(scope, due, (situation) =>
        situation.members.length > 1 ? removeMember(situation, due.userId) : release(situation),
      );
  },
);
