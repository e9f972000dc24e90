import { eq, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { bootcampLinks } from '../../../drizzle/bootcamp.ts';
import { announceEligible } from '../../accounts/student-events.ts';
import { notify } from '../../notifications/notify.ts';
import type { QuestPart } from '../core/part.ts';

/** Records a completed tutorial on the student's bootcamp link, and tells them when real quests open. */
export const tutorialsPart = {
  onStep({ scope, quest: { tutorial, learnerId }, step, to }) {
    if (!tutorial || !learnerId || (to !== 'COMPLETED' && step !== 'SIGN_OFF_UNDONE')) return [];
    const isComplete = to === 'COMPLETED';
    const isLink = eq(bootcampLinks.userId, learnerId);
    const progress =
      tutorial === 1
        ? { tutorialQuest1Complete: isComplete }
        : { tutorialQuest2Complete: isComplete };
    const mark = scope.db
      .update(bootcampLinks)
      .set({ ...progress, updatedAt: scope.now })
      .where(isLink);
    if (!isComplete) return [mark];
    const isUnlocked = sql`${users.id} in (select ${bootcampLinks.userId} from ${bootcampLinks} where ${isLink} and ${bootcampLinks.eligibleForRealQuests})`;
    return [
      mark,
      announceEligible(scope, [learnerId]),
      ...notify(scope, isUnlocked, {
        kind: 'QUESTS_UNLOCKED',
        text: 'Both tutorials are done. Real quests are now open to you.',
        url: '/quests',
      }),
    ];
  },
} satisfies QuestPart;
