import { and, sql, type SQL } from 'drizzle-orm';
import { quests } from '../../../drizzle/quests.ts';
import type { PageQuery } from '../../platform/http/paging.ts';
import { clip, fits } from '../../platform/input/fields.ts';
import { compoundsIn, spaced } from '../../platform/input/indexed-words.ts';

const MOST_WORDS = 24;
const MOST_PARTS = 4;
const LONGEST_WORD = 80;
const SHORTEST_PREFIX = 3;

/** What was typed, in FTS5's language. Only words reach it, so any input is safe. */
export function searchQueryOf(typed: string): string {
  const phrases = compoundsIn(typed)
    .slice(0, MOST_WORDS)
    .map((parts) =>
      parts.length > 1
        ? `(${phraseOf(parts.join(''))} OR (${parts.slice(0, MOST_PARTS).map(phraseOf).join(' ')}))`
        : phraseOf(parts.join('')),
    );
  // An empty phrase matches nothing.
  return phrases.join(' AND ') || '""';
}

/**
 * A page of the wanted quests whose title, description, stack or company's name holds every word. The index is
 * walked from its newest entry, and left once the page is full.
 */
export function newestMatching(
  searchQuery: string,
  isWanted: SQL | undefined,
  { cursor, limit }: PageQuery,
): SQL {
  const isPastCursor =
    cursor === undefined
      ? undefined
      : sql`quest_search.rowid < (select last.search_key from ${quests} as last where last.id <= ${cursor} order by last.id desc limit 1)`;
  return sql`${quests.searchKey} in (
    select quest_search.rowid from quest_search cross join ${quests} on ${quests.searchKey} = quest_search.rowid
    where quest_search match ${searchQuery} and ${and(isWanted, isPastCursor)}
    order by quest_search.rowid desc limit ${limit + 1})`;
}

function phraseOf(word: string): string {
  const start = clip(word, LONGEST_WORD);
  return `"${spaced(start)}"${fits(start, SHORTEST_PREFIX - 1) ? '' : '*'}`;
}
