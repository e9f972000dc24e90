import MarkdownIt from 'markdown-it';

/** Where something is in a text. `end` is just past it. */
export interface Span {
  start: number;
  end: number;
}

const blocks = new MarkdownIt({ maxNesting: 12 }).disable(['inline', 'table', 'reference']);

const INLINE_CODE = /(?<!`)(`+)(?!`)(?:(?!\n\s*\n).)+?(?<!`)\1(?!`)/gsu;
const LINK_TARGET = /(?<=\]\()[^\s()]+(?=[\s)])/gu;
const ADDRESS = /(?<![a-z\d])(?:[a-z][a-z\d+]{0,20}:\/\/|www\.|mailto:)[^\s<>"、。，）」]+/giu;
const ROOTED_PATH =
  /(?<![\p{L}\p{N}/\\.~])(?:[a-z]:|~|\.{1,2}|\\|%\w{1,30}%)?[/\\][\p{L}\p{N}._][^\s<>"、。，）」]*/giu;

/** What can only be a link, a path from a root, or code that is marked as code. */
export const linksAndCodeIn = (text: string): Span[] => [
  ...codeBlocksIn(text),
  ...[INLINE_CODE, LINK_TARGET, ADDRESS, ROOTED_PATH].flatMap((pattern) => spansOf(pattern, text)),
];

const COMPOUND = /[\p{L}\p{M}\p{N}_](?:[\p{L}\p{M}\p{N}_./\\:=@-]*[\p{L}\p{M}\p{N}_/\\])?/gu;
const CASED_PATH = /^[\p{Cased_Letter}\p{M}\p{N}\p{P}=]*$/u;

/** Words that look like a relative path, a host, a file or a branch: `ann/shop`, `shop.example`, `fix-12`. */
export const identifiersIn = (text: string): Span[] =>
  spansOf(COMPOUND, text).filter(({ start, end }) => {
    const word = text.slice(start, end);
    const isPath = /[/\\]/.test(word);
    if (word.includes('@') && !isPath) return false;
    if (/\.[a-z][a-z\d]*$/.test(word)) return true;
    // A script without spaces makes a whole sentence one word.
    return CASED_PATH.test(word) && (isPath || word === word.toLowerCase());
  });

const spansOf = (pattern: RegExp, text: string): Span[] =>
  Array.from(text.matchAll(pattern), ({ 0: found, index }) => ({
    start: index,
    end: index + found.length,
  }));

function codeBlocksIn(text: string): Span[] {
  const lineStarts = [0, ...spansOf(/\n/g, text).map(({ end }) => end)];
  const startOf = (line: number) => lineStarts[line] ?? text.length;
  return blocks
    .parse(text, {})
    .flatMap(({ type, map }) =>
      map && ['fence', 'code_block'].includes(type)
        ? { start: startOf(map[0]), end: startOf(map[1]) }
        : [],
    );
}
