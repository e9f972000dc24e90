import { sql, type SQL } from 'drizzle-orm';
import { partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import {
  QUEST_STATUSES,
  RANKS,
  TRACKS,
  type QuestStatus,
  type Rank,
  type Track,
} from '../../../drizzle/vocabulary.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import type { PageQuery } from '../../platform/http/paging.ts';
import { isUnheld } from '../core/viewing/holds.ts';
import { reachOf } from '../core/viewing/reach.ts';

export interface Filter {
  statuses?: readonly QuestStatus[];
  track?: Track;
  rank?: Rank;
}

/** Sorts after every id. */
const BEYOND_NEWEST = '~';
const TUTORIALS = 2;

/**
 * A query for the few ids among which a filtered page must lie, read without scanning past quests
 * that the filter or the viewer's standing leaves out. It only saves reading: `visibleTo` decides.
 */
export function candidatesFor(
  viewer: Viewpoint,
  filter: Filter,
  { cursor = BEYOND_NEWEST, limit }: PageQuery,
): SQL {
  const inReach = shelvesOf(filter, reachOf(viewer));
  const isOpenToViewer = (shelf: string) =>
    viewer.role !== 'ADVENTURER' ||
    (shelf.endsWith('TUTORIAL') ? shelf === 'OPEN TUTORIAL' : inReach.includes(shelf));
  const shelves = Object.fromEntries(
    shelvesOf(filter, { tracks: TRACKS, ranks: RANKS }).map((shelf) => [
      shelf,
      isOpenToViewer(shelf),
    ]),
  );

  // On a shelf that is closed to them, an adventurer sees only what they work on.
  const ofCompany = viewer.company ? sql`${quests.companyId} = ${viewer.company.id}` : sql`true`;
  const inSight = viewer.role === 'ADVENTURER' ? isUnheld() : ofCompany;
  const next = (shelf: SQL, isOpen: SQL, before: SQL | string) => sql`iif(${isOpen},
    (select max(${quests.id}) from ${quests} where ${inSight} and ${quests.shelf} = ${shelf} and ${quests.id} < ${before}),
    (select max(${partyMembers.questId}) from ${partyMembers} where ${partyMembers.userId} = ${viewer.id} and ${partyMembers.questShelf} = ${shelf} and ${partyMembers.questId} < ${before}))`;

  // A k-way merge: the ordered queue starts with each shelf's newest quest, and each one taken from
  // it brings in the next from the same shelf. Completed tutorials drop out later, hence the spares.
  return sql`with recursive newest (shelf, is_open, id) as (
    select key, value, ${next(sql`key`, sql`value`, cursor)} from json_each(${JSON.stringify(shelves)})
    union all
    select shelf, is_open, ${next(sql`newest.shelf`, sql`newest.is_open`, sql`newest.id`)} from newest where id is not null
    order by 3 desc limit ${limit + 1 + TUTORIALS}
  ) select id from newest`;
}

/** Spelled as the `shelf` column spells them. */
function shelvesOf(
  { statuses = QUEST_STATUSES, track, rank }: Filter,
  among: ReturnType<typeof reachOf>,
): string[] {
  const only = <Value>(values: readonly Value[], wanted?: Value) =>
    values.filter((value) => (wanted ?? value) === value);
  const kinds = only(among.tracks, track).flatMap((eachTrack) =>
    only(among.ranks, rank).map((eachRank) => `${eachTrack} ${eachRank}`),
  );
  if (kinds.includes('BOOTCAMP F')) kinds.push('TUTORIAL');
  return statuses.flatMap((eachStatus) => kinds.map((kind) => `${eachStatus} ${kind}`));
}
