import { eq } from 'drizzle-orm';
import { quests } from '../../drizzle/quests.ts';
import { isAmong } from '../platform/database/bulk.ts';
import { holdLeftoverSubQuests } from '../quests/splits/sub-quests.ts';
import { endSplitParents } from '../quests/splits/split-parents.ts';
import { rewriting } from './upgrade.ts';

/**
 * In earlier releases a split quest stayed open whatever became of its parts, and its parts stayed
 * on the board when it was cancelled.
 */
export const splitQuests = rewriting(quests, eq(quests.isSplit, true), (scope, wholes) => {
  const ids = wholes.map(({ id }) => id);
  return [
    ...endSplitParents(scope, isAmong(quests.id, ids)),
    ...holdLeftoverSubQuests(scope, isAmong(quests.parentQuestId, ids)),
  ];
});
