import { sql, type SQL } from 'drizzle-orm';
import { quests } from '../../drizzle/quests.ts';

const MOST_WORDS = 24;
const LONGEST_WORD = 80;
const SHORTEST_PREFIX = 3;

/** Quests whose title, description or stack holds every word. Any input is safe: only words reach FTS5. */
export function matching(q: string): SQL {
  const words = spellOut(q.normalize('NFC')).match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? [];
  if (words.length === 0) return sql`false`;
  const phrases = words.slice(0, MOST_WORDS).map((word) => {
    const letters = Array.from(word).slice(0, LONGEST_WORD);
    return `"${letters.join('')}"${letters.length >= SHORTEST_PREFIX ? '*' : ''}`;
  });
  return sql`${quests.searchKey} in (select rowid from quest_search where quest_search match ${phrases.join(' ')})`;
}

// The tokenizer would read C++ and C# as C. The quest_search_text view spells them the same way.
const spellOut = (text: string) =>
  text.replaceAll('++', 'plusplus ').replace(/(?<=[cf])#/gi, 'sharp ');
