import { sql, type SQL } from 'drizzle-orm';
import { quests } from '../../drizzle/quests.ts';
import { fold } from '../platform/fields.ts';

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

/** Quests whose title, description or stack holds every word. Any input is safe: only words reach FTS5. */
export function matching(q: string): SQL {
  const phrases = wordsIn(q)
    .slice(0, MOST_WORDS)
    .map((word) => {
      const letters = Array.from(word).slice(0, LONGEST_WORD);
      return `"${spaced(letters.join(''))}"${letters.length >= SHORTEST_PREFIX ? '*' : ''}`;
    });
  if (phrases.length === 0) return sql`false`;
  return sql`${quests.searchKey} in (select rowid from quest_search where quest_search match ${phrases.join(' ')})`;
}

// C++ and C# are spelled out, or both would be C.
const wordsIn = (text: string): string[] =>
  fold(text)
    .replaceAll('++', 'plusplus ')
    .replace(/(?<=[cf])#/g, 'sharp ')
    .match(/[\p{L}\p{N}]+/gu) ?? [];

const spaced = (word: string) => word.replace(UNSPACED, ' $& ');
