import { eq } from 'drizzle-orm';
import { quests } from '../../drizzle/quests.ts';
import { isAmong } from '../platform/database/bulk.ts';
import { holdLeftoverParts } from '../quests/splits/sub-quests.ts';
import { endWholes } from '../quests/splits/split-parents.ts';
import { rewriting } from './upgrade.ts';

/** A split quest once stayed open whatever became of its parts, and they stayed on the board when it was cancelled. */
export const splitQuests = rewriting(quests, eq(quests.isSplit, true), (scope, wholes) => {
  const ids = wholes.map(({ id }) => id);
  return [
    ...endWholes(scope, isAmong(quests.id, ids)),
    ...holdLeftoverParts(scope, isAmong(quests.parentQuestId, ids)),
  ];
});
