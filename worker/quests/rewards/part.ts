import { and, eq, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { xpLedger } from '../../../drizzle/quests.ts';
import { rankOf } from '../../accounts/ranks.ts';
import { announceRankUp } from '../../accounts/student-events.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { conflict } from '../../platform/errors.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import type { Member } from '../core/members.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import type { Change, QuestPart } from '../core/part.ts';

/** The XP and ranks that completing a quest gives its party. */
export const rewardsPart = {
  onStep(change) {
    if (change.step === 'SIGN_OFF_UNDONE') return takeBackRewards(change);
    return change.to === 'COMPLETED' ? rewardParty(change) : [];
  },
} satisfies QuestPart;

/** The key of the XP ledger makes sure that no member is rewarded twice for one quest. */
function rewardParty(change: Change): Statement[] {
  const { quest, members, feedback } = change;
  return [
    ...notifyOfQuest(change, ['party'], {
      kind: 'QUEST_COMPLETED',
      text: `“${quest.title}” is complete. You earned ${quest.xpReward.toLocaleString('en')} XP.`,
      detail: feedback,
    }),
    ...members.flatMap((member) => reward(change, member)),
  ];
}

function reward({ scope, quest }: Situation, member: Member): Statement[] {
  const { db, now } = scope;
  const isMember = eq(users.id, member.id);
  const rank = rankOf(member.xp + quest.xpReward, member.grantedRank);
  return [
    db
      .insert(xpLedger)
      .values({ questId: quest.id, userId: member.id, xp: quest.xpReward, createdAt: now }),
    announceRankUp(scope, member.id, { gain: quest.xpReward }),
    db
      .update(users)
      .set({ xp: sql`${users.xp} + ${quest.xpReward}` })
      .where(isMember),
    ...(rank === member.rank
      ? []
      : notify(scope, isMember, {
          kind: 'RANK_REACHED',
          text: `You have reached rank ${rank}.`,
          url: '/dashboard',
        })),
  ];
}

function takeBackRewards({ scope: { db }, quest, members }: Situation): Statement[] {
  if (members.some(({ xp }) => xp < quest.xpReward))
    throw conflict(
      'XP_ADJUSTED',
      'A member now has less XP than this quest paid. An admin can adjust that first.',
    );
  const isThisQuest = eq(xpLedger.questId, quest.id);
  return [
    db
      .update(users)
      .set({ xp: sql`${users.xp} - ${xpLedger.xp}` })
      .from(xpLedger)
      .where(and(isThisQuest, eq(xpLedger.userId, users.id))),
    db.delete(xpLedger).where(isThisQuest),
  ];
}
