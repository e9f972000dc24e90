import { sql } from 'drizzle-orm';
import * as z from 'zod';
import { quests } from '../../../../drizzle/quests.ts';
import type { QuestStatus } from '../../../../drizzle/vocabulary.ts';
import { UNDER_WAY } from '../lifecycle/transitions.ts';

// Staff can answer a triage by splitting the quest into sub-quests. The split parent keeps its TRIAGE
// hold for good, and has no party, XP or earnings of its own.

export const partCountsShape = z
  .object({ open: z.int(), underWay: z.int(), completed: z.int(), cancelled: z.int() })
  .meta({ id: 'PartCounts' });
export type PartCounts = z.infer<typeof partCountsShape>;

/** For a query on `quests`. Null unless the quest is split. */
export const partCounts = sql`iif(${quests.isSplit}, (
  select json_object(
    'open', count(*) filter (where part.status = 'OPEN'),
    'underWay', count(*) filter (where part.status in ${UNDER_WAY}),
    'completed', count(*) filter (where part.status = 'COMPLETED'),
    'cancelled', count(*) filter (where part.status = 'CANCELLED'))
  from ${quests} as part where part.parent_quest_id = ${quests.id}), null)`.mapWith(
  (json: string) => JSON.parse(json) as PartCounts | null,
);

export interface SplitParent {
  id: string;
  title: string;
  status: QuestStatus;
}

/** For a query on `quests`: the split parent of this sub-quest. The viewer may not be allowed to see it. */
export const splitParentOf = sql`iif(${quests.parentQuestId} is null, null, (
  select json_object('id', whole.id, 'title', whole.title, 'status', whole.status)
  from ${quests} as whole where whole.id = ${quests.parentQuestId} and whole.is_split))`.mapWith(
  (json: string) => JSON.parse(json) as SplitParent | null,
);
