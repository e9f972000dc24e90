import { and, eq, sql, type SQL } from 'drizzle-orm';
import { quests } from '../../../drizzle/quests.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { takeStepForEach } from '../core/lifecycle/steps.ts';
import { withHold } from '../core/viewing/holds.ts';
import { refundEach } from '../funding/settling.ts';

/** Goes in the batch that cancels their parent. A claimed sub-quest carries on, since a party is working on it. */
export function cancelOpenSubQuests(scope: Scope, parentId: string): Statement[] {
  const isOpenPart = and(eq(quests.parentQuestId, parentId), eq(quests.status, 'OPEN'));
  return [
    ...refundEach(scope, isOpenPart),
    ...takeStepForEach(scope, isOpenPart, 'PARENT_CANCELLED'),
  ];
}

/** Sends a sub-quest back to triage if it reopens after its split parent was cancelled, since it may no longer be wanted. */
export const holdLeftoverSubQuests = ({ db }: Scope, which: SQL): Statement[] => [
  db
    .update(quests)
    .set({ holds: withHold('TRIAGE') })
    .where(
      and(
        which,
        eq(quests.status, 'OPEN'),
        sql`exists (select 1 from ${quests} as whole where whole.id = ${quests.parentQuestId} and whole.is_split and whole.status = 'CANCELLED')`,
      ),
    ),
];

export const isParentOf = (id: string): SQL =>
  sql`${quests.id} = (select child.parent_quest_id from ${quests} as child where child.id = ${id})`;
