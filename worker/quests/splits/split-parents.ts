import { and, eq, inArray, isNull, ne, not, or, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import type { QuestStatus } from '../../../drizzle/vocabulary.ts';
import { STAFF } from '../../accounts/user.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { hasRow } from '../../platform/database/guards.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { takeStepForEach } from '../core/lifecycle/steps.ts';
import { isEnd, isIn, UNFINISHED } from '../core/lifecycle/transitions.ts';
import type { Change } from '../core/part.ts';
import { hasHold, withoutHold } from '../core/viewing/holds.ts';
import type { SplitParent } from '../core/viewing/split-progress.ts';
import { refundEach } from '../funding/settling.ts';
import { holdLeftoverSubQuests } from './sub-quests.ts';

const hasSubQuest = (statuses: readonly QuestStatus[]) =>
  sql`exists (select 1 from ${quests} as part where part.parent_quest_id = ${quests.id} and part.status in ${statuses})`;

const hasNothingLeft = and(
  eq(quests.isSplit, true),
  eq(quests.status, 'OPEN'),
  not(hasSubQuest(UNFINISHED)),
);
const isDone = and(hasNothingLeft, hasSubQuest(['COMPLETED']));
const isAbandoned = and(hasNothingLeft, not(hasSubQuest(['COMPLETED'])));

/** Completes, resumes or unsplits the parent when a sub-quest's status changes. */
export function updateSplitParent(change: Change): Statement[] {
  const { scope, quest, to } = change;
  if (!to || !quest.parentQuestId) return [];
  const isParent = eq(quests.id, quest.parentQuestId);
  if (!isIn(UNFINISHED, quest))
    return [markSplit(scope, isParent), ...resumeSplitParent(scope, isParent)];
  if (!quest.splitParent) return [];
  if (to === 'OPEN') return holdLeftoverSubQuests(scope, eq(quests.id, quest.id));
  return isEnd(to)
    ? [...announceEnd(change, quest.splitParent), ...endSplitParents(scope, isParent)]
    : [];
}

/** For when staff give an unfinished sub-quest to a quest that waits for triage. */
export const markSplit = ({ db }: Scope, which: SQL): Statement =>
  db
    .update(quests)
    .set({ isSplit: true })
    .where(and(which, eq(quests.status, 'OPEN'), hasHold('TRIAGE'), isNull(quests.price)));

/** Completes a split parent whose last sub-quest has ended. If all were cancelled, it waits for triage again. */
export const endSplitParents = (scope: Scope, which: SQL): Statement[] => [
  // The client may have priced the parent after the split, and nobody has earned that money.
  ...refundEach(scope, and(which, isDone)),
  ...takeStepForEach(scope, and(which, isDone), 'PARTS_COMPLETED', {
    price: null,
    holds: withoutHold('FUNDING'),
  }),
  ...takeStepForEach(scope, and(which, isAbandoned), 'PARTS_CANCELLED', { isSplit: false }),
];

/** Reopens a completed split parent. Goes after a sub-quest is added, reopened or sent back to review. */
export const resumeSplitParent = (scope: Scope, which: SQL): Statement[] =>
  takeStepForEach(scope, and(which, eq(quests.isSplit, true)), 'PART_RESUMED');

/** Goes after a split parent is reopened. If it has no unfinished sub-quest, it waits for triage again. */
export const unsplitIfEmpty = ({ db }: Scope, id: string): Statement =>
  db
    .update(quests)
    .set({ isSplit: false })
    .where(and(eq(quests.id, id), hasNothingLeft));

function announceEnd({ scope, viewer, quest }: Situation, { id, title }: SplitParent): Statement[] {
  const client = quest.companyId ? eq(users.companyId, quest.companyId) : undefined;
  const parentIs = (condition: SQL | undefined) => hasRow(quests, eq(quests.id, id), condition);
  return [
    ...notify(scope, client && and(client, parentIs(isDone)), {
      kind: 'PARTS_COMPLETED',
      questId: id,
      text: `“${title}” is complete, now that its last part has ended.`,
      detail: 'Each completed part has its own handover. The quest’s page lists them.',
    }),
    ...notify(
      scope,
      and(or(client, inArray(users.role, STAFF)), ne(users.id, viewer.id), parentIs(isAbandoned)),
      {
        kind: 'PARTS_CANCELLED',
        questId: id,
        text: `Every part of “${title}” is cancelled, so it is back with the review team.`,
        detail: 'The review team can size it or split it again. If it is not needed, cancel it.',
      },
    ),
  ];
}
