import { sql, type SQL } from 'drizzle-orm';
import { searchNameOf } from './folding.ts';

// For text that has no folded copy stored beside it. SQLite folds ASCII alone, so it is handed a
// table of the other letters that could matter to one search.

const charactersFrom = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => String.fromCodePoint(first + index));

const withFolds = (characters: string[]) =>
  characters.map((character) => [character, searchNameOf(character)] as const);

let common: ReturnType<typeof withFolds> | undefined;

/** Latin, Greek and Cyrillic with their accents, punctuation, and ligatures. */
const commonFolds = () =>
  (common ??= withFolds([
    ...charactersFrom(0xa0, 0x52f),
    ...charactersFrom(0x1e00, 0x2037),
    ...charactersFrom(0xfb00, 0xfb06),
  ]).filter(([character, folded]) => character !== folded));

/** The table for a search, as JSON. What was typed is in it, so text in any script finds itself. */
export function foldsFor(typed: string): string {
  const sought = new Set(searchNameOf(typed));
  const relevant = commonFolds().filter(
    ([, folded]) => folded === '' || Array.from(folded).some((letter) => sought.has(letter)),
  );
  const own = withFolds(Array.from(typed + typed.toUpperCase()));
  return JSON.stringify(Object.fromEntries([...relevant, ...own]));
}

const ASCII = sql.raw(
  `('${charactersFrom(0x20, 0x7e).join('').replace("'", "''")}' || char(9, 10, 13))`,
);

/** `searchNameOf`, as far as the table goes. Each step replaces one more distinct letter that is not ASCII. */
export const searchNameIn = (text: SQL, folds: string): SQL => sql`(
  with recursive step(folded, rest) as (
    select ${text}, ltrim(${text}, ${ASCII})
    union all
    select replace(folded, substr(rest, 1, 1), coalesce(${folds} ->> ('$.' || json_quote(substr(rest, 1, 1))), substr(rest, 1, 1))),
      ltrim(replace(rest, substr(rest, 1, 1), ''), ${ASCII})
    from step where unicode(rest) > 0)
  select replace(replace(lower(folded), '''', ''), '-', '') from step where rest = '')`;
