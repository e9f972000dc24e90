import { and, eq, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { bootcampLinks } from '../../../drizzle/bootcamp.ts';
import { xpLedger } from '../../../drizzle/quests.ts';
import { rankOf } from '../../accounts/ranks.ts';
import { announceRankUp } from '../../accounts/student-events.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/batch.ts';
import { conflict } from '../../platform/errors.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import type { Member } from '../core/members.ts';
import { creditTutorial } from '../tutorials/tutorials.ts';
import type { Situation } from '../core/lifecycle/situation.ts';

/** What completing a quest gives its party. The ledger's key makes it once a member. */
export function rewardParty(situation: Situation, detail?: string | null): Statement[] {
  const { quest, members } = situation;
  return [
    ...notifyOfQuest(situation, ['party'], {
      kind: 'QUEST_COMPLETED',
      text: `“${quest.title}” is complete. You earned ${quest.xpReward.toLocaleString('en')} XP.`,
      detail,
    }),
    ...members.flatMap((member) => reward(situation, member)),
    ...creditTutorial(situation),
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

export function takeBackRewards({ scope: { db, now }, quest, members }: Situation): Statement[] {
  if (members.some(({ xp }) => xp < quest.xpReward))
    throw conflict(
      'XP_ADJUSTED',
      'A member now has less XP than this quest paid. An admin can adjust that first.',
    );
  const isItsReward = eq(xpLedger.questId, quest.id);
  const undone =
    quest.tutorial === 1 ? { tutorialQuest1Complete: false } : { tutorialQuest2Complete: false };
  return [
    db
      .update(users)
      .set({ xp: sql`${users.xp} - ${xpLedger.xp}` })
      .from(xpLedger)
      .where(and(isItsReward, eq(xpLedger.userId, users.id))),
    db.delete(xpLedger).where(isItsReward),
    ...(quest.learnerId
      ? [
          db
            .update(bootcampLinks)
            .set({ ...undone, updatedAt: now })
            .where(eq(bootcampLinks.userId, quest.learnerId)),
        ]
      : []),
  ];
}
