import { sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { partyMembers } from '../../drizzle/parties.ts';
import { quests } from '../../drizzle/quests.ts';
import {
  QUEST_STATUSES,
  RANKS,
  TRACKS,
  type QuestStatus,
  type Rank,
  type Track,
} from '../../drizzle/vocabulary.ts';
import type { User } from '../accounts/user.ts';
import type { PageQuery } from '../platform/paging.ts';
import { reachOf } from './visibility.ts';

export interface Filter {
  status?: QuestStatus;
  track?: Track;
  rank?: Rank;
}

/** An index that holds quest ids by shelf, and the part of it that is the viewer's. */
interface Source {
  shelf: SQLiteColumn;
  id: SQLiteColumn;
  within: SQL;
}

/** Sorts after every id. */
const BEYOND_NEWEST = '~';
const TUTORIALS = 2;

/**
 * A query for the few ids among which a filtered page must lie, read without scanning past quests
 * that the filter or the viewer's standing leaves out. It only saves reading: `visibleTo` decides.
 */
export function candidatesFor(viewer: User, filter: Filter, page: PageQuery): SQL {
  const shelves = shelvesOf(filter, { tracks: TRACKS, ranks: RANKS });
  const within = viewer.company ? sql`${quests.companyId} = ${viewer.company.id}` : sql`true`;
  const everyones = { shelf: quests.shelf, id: quests.id, within };
  if (viewer.role !== 'ADVENTURER') return newestOn(shelves, everyones, page);

  const inReach = shelvesOf(filter, reachOf(viewer));
  const open = shelves.filter((shelf) =>
    shelf.endsWith('TUTORIAL') ? shelf === 'OPEN TUTORIAL' : inReach.includes(shelf),
  );
  const closed = shelves.filter((shelf) => !open.includes(shelf));
  const own = {
    shelf: partyMembers.questShelf,
    id: partyMembers.questId,
    within: sql`${partyMembers.userId} = ${viewer.id}`,
  };
  // An open quest has no party.
  if (filter.status === 'OPEN') return newestOn(open, everyones, page);
  return sql`select id from (select id from (${newestOn(open, everyones, page)}) union all select id from (${newestOn(closed, own, page)})) order by id desc limit ${page.limit + 1}`;
}

/** Spelled as the `shelf` column spells them. */
function shelvesOf({ status, track, rank }: Filter, among: ReturnType<typeof reachOf>): string[] {
  const only = <Value>(values: readonly Value[], wanted?: Value) =>
    values.filter((value) => (wanted ?? value) === value);
  const kinds = only(among.tracks, track).flatMap((eachTrack) =>
    only(among.ranks, rank).map((eachRank) => `${eachTrack} ${eachRank}`),
  );
  if (kinds.includes('BOOTCAMP F')) kinds.push('TUTORIAL');
  return only(QUEST_STATUSES, status).flatMap((eachStatus) =>
    kinds.map((kind) => `${eachStatus} ${kind}`),
  );
}

// A k-way merge: the ordered queue starts with each shelf's newest quest, and each one taken from
// it brings in the next from the same shelf. Completed tutorials drop out later, hence the spares.
function newestOn(
  shelves: string[],
  { shelf, id, within }: Source,
  { cursor = BEYOND_NEWEST, limit }: PageQuery,
): SQL {
  const next = (on: SQL, before: SQL | string) =>
    sql`(select max(${id}) from ${id.table} where ${within} and ${shelf} = ${on} and ${id} < ${before})`;
  return sql`with recursive newest (shelf, id) as (
    select value, ${next(sql`value`, cursor)} from json_each(${JSON.stringify(shelves)})
    union all
    select shelf, ${next(sql`newest.shelf`, sql`newest.id`)} from newest where id is not null
    order by 2 desc limit ${limit + 1 + TUTORIALS}
  ) select id from newest`;
}
