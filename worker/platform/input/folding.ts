// The browser's searches use this file too, so it imports nothing.

// Letters whose mark is part of the letter, so that Unicode does not take it off.
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  ς: 'σ',
};
const MARKS = /\p{M}/gu;
const APOSTROPHES = /['`´‘’‛′ʹʻʼ＇]/g;
const HYPHENS = /[\p{Pd}−]/gu;

/** Without case or accents. Marks go first: `normalize` sorts a run of them in quadratic time. */
export const fold = (value: string): string =>
  value
    .replace(MARKS, '')
    .normalize('NFKD')
    .replace(MARKS, '')
    .toLowerCase()
    .replace(/\P{ASCII}/gu, (letter) => PLAIN_LETTERS[letter] ?? letter);

/** Like `fold`, and also makes all apostrophes alike and all hyphens alike. Soft hyphens are removed. */
export const foldPunctuation = (value: string): string =>
  fold(value.replace(APOSTROPHES, "'")).replace(HYPHENS, '-').replaceAll('\u00AD', '');

/** The form of a name that is stored for searching. */
export const searchNameOf = (name: string): string => foldPunctuation(name).replace(/['-]/g, '');

/** The words of a search for a guest, each of which must be in their name. */
export const wordsSoughtIn = (typed: string): string[] =>
  typed.split(/[\s,]+/, 8).filter(searchNameOf);

/** "Anne Marie" and "Anne-Marie" find each other, so a search with a space or hyphen ignores the name's spaces. */
export const soughtIn = (typed: string): { sought: string; ignoresSpaces: boolean } => ({
  sought: searchNameOf(typed).replace(/\s/g, ''),
  ignoresSpaces: /[\s-]/.test(foldPunctuation(typed)),
});

/** The browser's version of the SQL search `hasWords`. */
export function matcherFor(typed: string): (name: string) => boolean {
  const words = wordsSoughtIn(typed).map(soughtIn);
  return (name) => {
    const folded = searchNameOf(name);
    return words.every(({ sought, ignoresSpaces }) =>
      (ignoresSpaces ? folded.replaceAll(' ', '') : folded).includes(sought),
    );
  };
}
