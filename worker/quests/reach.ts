import { and, not, or, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import { quests } from '../../drizzle/quests.ts';
import { RANKS, TRACKS, type Rank, type Track } from '../../drizzle/vocabulary.ts';
import { XP_FOR_RANK } from '../accounts/ranks.ts';
import { entriesOf, entry } from '../platform/database/bulk.ts';
import { preparedRead } from '../platform/database/prepared-read.ts';
import { conflict } from '../platform/errors.ts';
import { blankable } from '../platform/input/fields.ts';
import type { Scope } from '../platform/scope.ts';
import { isUnheld } from './holds.ts';

// `reachOf` says which work is open to a member. This is the other side: which members some work is open to.

interface Size {
  rank: Rank;
  track: Track;
}

/** What a size asks of a member. `ranks` is a JSON list of the granted ranks that are enough. */
const demandsOf = ({ rank, track }: Size) => ({
  track,
  xp: XP_FOR_RANK[rank],
  ranks: JSON.stringify(RANKS.slice(RANKS.indexOf(rank))),
});

type Demands = Record<keyof ReturnType<typeof demandsOf>, SQL | string | number>;

/** A member has a rank by XP or by an admin's grant, and each way has its own index. */
function waysToReach({ track, xp, ranks }: Demands): SQL[] {
  const isOnTrack = sql`${users.role} = 'ADVENTURER' and ${users.active}
    and not exists (select 1 from ${bootcampLinks} where ${bootcampLinks.userId} = ${users.id} and ${bootcampLinks.graduatedAt} is null
      and (${track} != 'BOOTCAMP' or ${not(bootcampLinks.eligibleForRealQuests)}))`;
  return [
    sql`(${isOnTrack} and ${users.xp} >= ${xp})`,
    sql`(${isOnTrack} and ${users.grantedRank} in (select value from json_each(${ranks})))`,
  ];
}

/** A condition on `users`, for the members who could claim such work. */
export const reaches = (size: Size) => or(...waysToReach(demandsOf(size)));

const nobodyMeets = (demands: Demands, among?: SQL) =>
  and(
    ...waysToReach(demands).map(
      (way) => sql`not exists (select 1 from ${users} where ${and(way, among)})`,
    ),
  );

const OPEN_SHELVES = entriesOf(
  TRACKS.flatMap((track) =>
    RANKS.map((rank) => ({ shelf: `OPEN ${track} ${rank}`, ...demandsOf({ rank, track }) })),
  ),
);
const ofShelf = { track: entry('track'), xp: entry('xp'), ranks: entry('ranks') };
const isOnShelf = sql`${quests.shelf} = ${entry('shelf')} and ${isUnheld()}`;

/** The ids of quests on the board that no member could claim. Members are looked for once a shelf, and again for a quest with bars. */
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
export async function warningFor(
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
