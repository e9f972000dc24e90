import { and, sql, type SQL } from 'drizzle-orm';
import { quests } from '../../drizzle/quests.ts';
import { fold } from '../platform/fields.ts';
import type { PageQuery } from '../platform/paging.ts';

const MOST_WORDS = 24;
const LONGEST_WORD = 80;
const SHORTEST_PREFIX = 3;

/** Scripts that put no spaces between words. Each character is indexed alone, and sought in sequence. */
const UNSPACED = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}]/gu;

/** What the search index holds of a brief. */
export const searchTextOf = ({
  title,
  description,
  techStack,
}: {
  title: string;
  description: string;
  techStack: string[];
}): string =>
  wordsIn([title, description, ...techStack].join(' '))
    .map(spaced)
    .join(' ');

/**
 * A page of the wanted quests whose title, description or stack holds every word. The index is
 * walked from its newest entry, and left once the page is full. Only words reach FTS5, so any input is safe.
 */
export function newestMatching(
  q: string,
  isWanted: SQL | undefined,
  { cursor, limit }: PageQuery,
): SQL {
  const phrases = wordsIn(q)
    .slice(0, MOST_WORDS)
    .map((word) => {
      const letters = Array.from(word).slice(0, LONGEST_WORD);
      return `"${spaced(letters.join(''))}"${letters.length >= SHORTEST_PREFIX ? '*' : ''}`;
    });
  if (phrases.length === 0) return sql`false`;
  const isPastCursor =
    cursor === undefined
      ? undefined
      : sql`quest_search.rowid < (select last.search_key from ${quests} as last where last.id <= ${cursor} order by last.id desc limit 1)`;
  return sql`${quests.searchKey} in (
    select quest_search.rowid from quest_search cross join ${quests} on ${quests.searchKey} = quest_search.rowid
    where quest_search match ${phrases.join(' ')} and ${and(isWanted, isPastCursor)}
    order by quest_search.rowid desc limit ${limit + 1})`;
}

// C++ and C# are spelled out, or both would be C.
const wordsIn = (text: string): string[] =>
  fold(text)
    .replaceAll('++', 'plusplus ')
    .replace(/(?<=[cf])#/g, 'sharp ')
    .match(/[\p{L}\p{N}]+/gu) ?? [];

const spaced = (word: string) => word.replace(UNSPACED, ' $& ');
