import { invalidField } from '../errors.ts';

// A file in a one-byte code page does not say which. Each reading is judged by how its words look.

const WORD = /[^\s,;"|]+/g;

/** Patterns that Western words never have, and that appear when text is read in the wrong code page. */
const ODDITY = new RegExp(
  [
    // A control character, or a run of accents: another script.
    /[\u0080-\u009f]|[^\p{ASCII}\p{Pd}…•]{4}/u,
    // A capital in the middle: "JosŽ", "MŸller", "OÕNeill", "OíNeill".
    /\p{Ll}(?<!Ma?c)[^\P{Lu}A-Z]|\p{Lu}[^\P{Lu}A-Z]\p{Lu}?\p{Ll}{2}|^O[íÕ]\p{Lu}|Ÿ/u,
    // A sign where a letter belongs: "Pawe³", "£ukasz", "Zo‘", "Bj”rn", "ƒmile".
    /\p{L}[‚„†‡ˆ‰‘ƒ¡¢£¤¥¦§¨¬¯±³µ¶¸¹¼½¾¿÷˜]|[‚†‡ˆ‰ƒ¢£¤¥¦¨©¬®¯±³¶¸¹¼½¾÷˜]\p{L}|\p{Ll}[“”•™›‹]\p{Ll}/u,
    // A letter among neighbours that it never has: "Bjšrn", "Raœl", "Dvoøák".
    /[^\P{L}AEIOUaeiour]š[b-df-hj-np-tv-z]|œ(?![uid])|[aeiou]ø[aeiáí]/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'u',
);

/** Windows-1252 punctuation inside a word, where Mac Roman has í, ñ or ó: "Garc’a", "Mu–oz". */
const DOUBT = /(?<=\p{L}\p{Ll})’(?=\p{Ll})|(?<=\p{L})[–—](?=\p{Ll})/gu;

/**
 * Windows-1252, or Mac Roman with the old Mac's line ends. Any other is refused, and a character
 * that is in doubt becomes U+FFFD, which refuses its row if its column is read.
 */
export function decodeCodePage(bytes: Uint8Array): string {
  const western = new TextDecoder('windows-1252').decode(bytes);
  const { odd, all } = wordsOf(western);
  if (odd.length > 0 || western.search(DOUBT) !== -1) {
    const mac = new TextDecoder('macintosh').decode(bytes);
    if (/\r(?!\n)/.test(mac) && !mac.includes('\r\n') && wordsOf(mac).odd.length === 0) return mac;
  }
  const [first] = odd;
  if (first !== undefined && odd.length * 4 > all) {
    const line = western.slice(0, first).split(/\r\n?|\n/).length;
    throw invalidField(
      'file',
      `has text on line ${line} in an encoding that cannot be told for sure: save it as CSV in UTF-8`,
    );
  }
  return western
    .replace(WORD, (word) => (ODDITY.test(word) ? word.replace(/\P{ASCII}/gu, '\uFFFD') : word))
    .replace(DOUBT, '\uFFFD');
}

/** How many words have an accent, and where the odd ones start. */
function wordsOf(text: string) {
  const odd: number[] = [];
  let all = 0;
  for (const { 0: word, index } of text.matchAll(WORD)) {
    if (!/\P{ASCII}/u.test(word)) continue;
    all += 1;
    if (ODDITY.test(word)) odd.push(index);
  }
  return { odd, all };
}
