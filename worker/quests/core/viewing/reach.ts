import { and, not, or, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../../../drizzle/accounts.ts';
import { bootcampLinks } from '../../../../drizzle/bootcamp.ts';
import { quests } from '../../../../drizzle/quests.ts';
import { RANKS, TRACKS, type Rank, type Track } from '../../../../drizzle/vocabulary.ts';
import { ranksUpTo, thresholdOf, waysToMeet, type Threshold } from '../../../accounts/ranks.ts';
import type { Viewpoint } from '../../../accounts/viewpoint.ts';
import { entriesOf, entry } from '../../../platform/database/bulk.ts';
import { preparedRead } from '../../../platform/database/prepared-read.ts';
import { conflict } from '../../../platform/errors.ts';
import { blankable } from '../../../platform/input/fields.ts';
import type { Scope } from '../../../platform/scope.ts';
import { isUnheld } from './holds.ts';

// Reach is the real work that is open to a member. `reachOf` states the rule for one member, and
// `waysToReach` states it in SQL, to find members. reach.test.ts checks that the two agree.

/** The only track for a student who has done the tutorials and has not graduated. */
const STUDENT_TRACK: Track = 'BOOTCAMP';

export const reachShape = z
  .object({ tracks: z.array(z.enum(TRACKS)), ranks: z.array(z.enum(RANKS)) })
  .describe('The tracks and ranks of real work that are open to the viewer');

export function reachOf({ role, rank, bootcamp }: Viewpoint): {
  tracks: readonly Track[];
  ranks: readonly Rank[];
} {
  if (role !== 'ADVENTURER') return { tracks: TRACKS, ranks: RANKS };
  const ranks = ranksUpTo(rank);
  if (!bootcamp || bootcamp.graduatedAt) return { tracks: TRACKS, ranks };
  return { tracks: bootcamp.eligibleForRealQuests ? [STUDENT_TRACK] : [], ranks };
}

interface Size {
  rank: Rank;
  track: Track;
}

type Demands = Threshold & { track: SQL | Track };

const demandsOf = ({ rank, track }: Size) => ({ track, ...thresholdOf(rank) });

function waysToReach({ track, ...threshold }: Demands): SQL[] {
  const isOnTrack = sql`${users.role} = 'ADVENTURER' and ${users.active}
    and not exists (select 1 from ${bootcampLinks} where ${bootcampLinks.userId} = ${users.id} and ${bootcampLinks.graduatedAt} is null
      and (${track} != ${STUDENT_TRACK} or ${not(bootcampLinks.eligibleForRealQuests)}))`;
  return waysToMeet(threshold).map((hasRank) => sql`(${isOnTrack} and ${hasRank})`);
}

/** A condition on `users`, for the members who could claim such work. */
export const reaches = (size: Size) => or(...waysToReach(demandsOf(size)));

/** The search by XP starts from the top, because the many new students at the bottom reach nothing yet. */
function nobodyMeets(demands: Demands, among?: SQL): SQL {
  const [byXp, byGrant] = waysToReach(demands);
  return sql`((select 1 from ${users} where ${and(byXp, among)} order by ${users.xp} desc limit 1) is null
    and not exists (select 1 from ${users} where ${and(byGrant, among)}))`;
}

const OPEN_SHELVES = entriesOf(
  TRACKS.flatMap((track) =>
    RANKS.map((rank) => ({ shelf: `OPEN ${track} ${rank}`, ...demandsOf({ rank, track }) })),
  ),
);
const ofShelf = { track: entry('track'), xp: entry('xp'), ranks: entry('ranks') };
const isOnShelf = sql`${quests.shelf} = ${entry('shelf')} and ${isUnheld()}`;

/**
 * The ids of quests on the board that no member could claim. It searches the members once for each
 * shelf, and again for each quest that bars someone.
 */
export const selectOutOfReach = sql`
  select ${quests.id} as id from ${OPEN_SHELVES} cross join ${quests} indexed by quests_shelf_holds
  where iif(exists (select 1 from ${quests} where ${isOnShelf}), ${nobodyMeets(ofShelf)}, false) and ${isOnShelf}
  union
  select ${quests.id} from ${quests} indexed by quests_with_bars cross join ${OPEN_SHELVES}
  where ${quests.status} = 'OPEN' and ${quests.barredIds} != '[]' and ${isOnShelf}
    and ${nobodyMeets(ofShelf, sql`${users.id} not in (select value from json_each(${quests.barredIds}))`)}`;

export const checkReachField = blankable(z.boolean()).describe(
  'Refuses with 409 OUT_OF_REACH, and changes nothing, if no member can claim this rank and track',
);

const OUT_OF_REACH =
  'No member has reached this level yet, so nobody can take it for now. Smaller parts would be claimed sooner.';

/** The warning for a size that nobody can claim. With `checkReach`, it is a refusal. */
export async function outOfReachWarning(
  scope: Scope,
  { rank, track }: Size,
  checkReach = false,
): Promise<string | null> {
  const [[able]] = await readAble(scope, { rank, track });
  if (!able && checkReach) throw conflict('OUT_OF_REACH', `${OUT_OF_REACH} Nothing is saved yet.`);
  return able ? null : OUT_OF_REACH;
}

const readAble = preparedRead([], (db, size: Size) => [
  db.select({ id: users.id }).from(users).where(reaches(size)).limit(1),
]);
