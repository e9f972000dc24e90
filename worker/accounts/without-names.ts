import { withAsciiDomain } from '../platform/input/email-address.ts';
import { identifiersIn, linksAndCodeIn, type Span } from '../platform/input/links-and-code.ts';
import { fold } from '../platform/input/search.ts';
import type { Scope } from '../platform/scope.ts';

const STAND_IN = '[a party member]';

/** What may stand between the parts of a name, or be left out. */
const GAP = "[\\s\\p{Pd}'’.,·・]";
/** A letter of a script that has capitals. Those put spaces round a name; others run it into the sentence. */
const CASED = '[\\p{Cased_Letter}\\p{N}]';
/** Accents, the vowel points of Hebrew and Arabic, and what has no width. */
const IGNORED = /[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\p{Cf}]|\u0640/gu;

interface Person {
  name: string;
  email: string;
}

const SHOWS_NAME =
  'A link or a piece of code in what you wrote shows the name or email address of a member. It is kept as you typed it, so its readers can see that.';

/**
 * A text without these people's full names or addresses, in any script. Links and code stay as
 * typed, since altering one would break it, and the writer is warned of a name that one shows.
 */
export function withoutPeople(scope: Scope, people: Person[], text: string): string {
  warnOfNames(scope, people, text);
  const mentions = mentionsOf(people, text);
  if (mentions.length === 0) return text;
  const isVerbatim = verbatimIn(text);
  return replaced(
    text,
    mentions.filter((mention) => !isVerbatim(mention)),
  );
}

/** The same for the name of a file, which no link depends on. */
export const fileNameWithout = (people: Person[], name: string): string =>
  replaced(name, mentionsOf(people, name));

/** Warns the writer if a link or a piece of code names one of these people. */
export function warnOfNames({ warnings }: Scope, people: Person[], text: string): void {
  // In a link these stand for a space. Each is replaced by as many characters, to keep the positions.
  const spaced = text.replace(/%20|[_+]/g, (gap) => '-'.repeat(gap.length));
  const mentions = [text, spaced].flatMap((each) => mentionsOf(people, each));
  if (mentions.length > 0 && mentions.some(verbatimIn(text))) warnings.add(SHOWS_NAME);
}

function verbatimIn(text: string): (mention: Span) => boolean {
  const [certain, likely] = [linksAndCodeIn(text), identifiersIn(text)];
  return ({ start, end }) =>
    certain.some((span) => span.start < end && start < span.end) ||
    (!text.slice(start, end).includes('@') &&
      likely.some(
        (span) => span.start <= start && end <= span.end && span.end - span.start > end - start,
      ));
}

/**
 * Where the text names these people, in order. Mentions may overlap, so that a name at the end of a
 * link cannot hide the next name.
 */
function mentionsOf(people: Person[], text: string): Span[] {
  const patterns = people.flatMap(({ name, email }) => [
    ...[email, withAsciiDomain(email)].map((address) =>
      bounded(plain(address), escaped(plain(address))),
    ),
    ...patternsOf(plain(name)),
  ]);
  if (patterns.length === 0) return [];

  // Names are sought in the plain form, and cut from the text as it was typed.
  let sought = '';
  const starts: number[] = [];
  for (const { 0: character, index } of text.matchAll(/./gsu)) {
    sought += plain(character);
    while (starts.length < sought.length) starts.push(index);
  }
  patterns.sort((one, other) => other.length - one.length);
  const typedAt = (index: number) => starts[index] ?? text.length;
  return Array.from(
    sought.matchAll(new RegExp(`(?=(${patterns.join('|')}))`, 'gu')),
    ({ 1: found = '', index }) => ({ start: typedAt(index), end: typedAt(index + found.length) }),
  );
}

function replaced(text: string, mentions: Span[]): string {
  let [kept, from] = ['', 0];
  for (const { start, end } of mentions) {
    if (start < from) continue;
    kept += text.slice(from, start) + STAND_IN;
    from = end;
  }
  return kept + text.slice(from);
}

const plain = (text: string) =>
  text.replace(/./gsu, (character) =>
    /\p{Cased_Letter}/u.test(character)
      ? fold(character)
      : character.normalize('NFKD').replace(IGNORED, ''),
  );

/** Patterns for a name in the order given, and with the family name moved to the other end. */
function patternsOf(name: string): string[] {
  const parts = name.split(new RegExp(`${GAP}+`, 'u')).filter(Boolean);
  const letters = Array.from(parts.join('').normalize('NFC'));
  const isCased = new RegExp(CASED, 'u').test(name);
  if (letters.length < (isCased ? 3 : 2)) return [];
  const orders = [
    parts,
    [...parts.slice(-1), ...parts.slice(0, -1)],
    [...parts.slice(1), ...parts.slice(0, 1)],
  ];
  return orders.map((order) => bounded(order.join(''), order.map(partPattern).join(`${GAP}*`)));
}

function partPattern(part: string): string {
  // Russian and Greek names change their endings with the grammar.
  if (/^[\p{Script=Cyrillic}\p{Script=Greek}]{4,}$/u.test(part))
    return `${part.replace(/[аеиоуыьэюяαεηιο]{1,2}σ?$/u, '') || part}\\p{Cased_Letter}{0,3}`;
  // A name that is stored with no space may be written with one.
  return /^[\p{Script=Han}\p{Script=Hangul}]+$/u.test(part)
    ? Array.from(part).join('\\s?')
    : escaped(part);
}

function bounded(spelling: string, pattern: string): string {
  const before = new RegExp(`^${CASED}`, 'u').test(spelling) ? `(?<!${CASED})` : '';
  const after = new RegExp(`${CASED}$`, 'u').test(spelling) ? `(?!${CASED})` : '';
  return before + pattern + after;
}

const escaped = (text: string) => text.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&');
