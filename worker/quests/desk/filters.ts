import { and, eq, gt, lt, not, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { quests } from '../../../drizzle/quests.ts';
import { reviewTakes } from '../../../drizzle/submissions.ts';
import { TRACKS } from '../../../drizzle/vocabulary.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import { blankable, choice } from '../../platform/input/fields.ts';
import { visibleTo } from '../core/viewing/visibility.ts';

export const deskFilters = z.object({
  kind: blankable(choice(['WORK', 'TUTORIAL'])).describe('WORK is all that is not a tutorial'),
  track: blankable(choice(TRACKS)),
  taken: blankable(choice(['NOBODY', 'ME', 'OTHERS'])).describe('By whom'),
});
export type DeskFilters = z.infer<typeof deskFilters>;

/** Sorts between the last `deskPlace` of real work and the first of a tutorial. */
const FIRST_TUTORIAL = '1';

/** Submitted work that passes the filters, from a place in the desk's order onwards. */
export function isOnDesk(
  viewer: Viewpoint,
  { kind, track, taken, now, after = '' }: DeskFilters & { now: string; after?: string },
): SQL | undefined {
  const takenBy = (who: SQL) =>
    sql`${quests.id} in (select ${reviewTakes.questId} from ${reviewTakes} where ${reviewTakes.lapsesAt} > ${now} and ${who})`;
  const isMine = eq(reviewTakes.userId, viewer.id);
  const isTaken = taken === 'ME' || taken === 'OTHERS';
  return and(
    // Written out for the desk's partial indexes. The + has SQLite start from the few takes instead.
    isTaken ? sql`+${quests.status} = 'SUBMITTED'` : sql`${quests.status} = 'SUBMITTED'`,
    visibleTo(viewer),
    gt(quests.deskPlace, sql`max(${after}, ${kind === 'TUTORIAL' ? FIRST_TUTORIAL : ''})`),
    kind === 'WORK' ? lt(quests.deskPlace, FIRST_TUTORIAL) : undefined,
    track && eq(quests.track, track),
    taken &&
      { NOBODY: not(takenBy(sql`true`)), ME: takenBy(isMine), OTHERS: takenBy(not(isMine)) }[taken],
  );
}
