import { keyOf } from '../sheets/sheet-in.ts';
import { clip } from '../input/fields.ts';
import { fold } from '../input/search.ts';
import type { Layout } from './columns.ts';

const SUFFIX = /^(jn?r|sn?r|junior|senior|ii|iii|iv|[2-5](nd|rd|th)|esq|phd|msc|bsc|mba)$/i;

/** "Jr." anywhere, and letters such as "MD" after what is a whole name without them. */
function isSuffix(part: string, before: string): boolean {
  const letters = part.replaceAll('.', '');
  const followsWholeName = before.includes(' ') && /\p{Ll}/u.test(before);
  return SUFFIX.test(letters) || (followsWholeName && /^[A-Z]{2,4}$/.test(letters));
}

/** "Moss, Ada" as "Ada Moss". Undefined for a name of any other form, such as "Ada Moss, Jr.". */
export function turnedRound(name: string): string | undefined {
  const [last = '', ...rest] = name.split(',').map((part) => part.trim());
  const [first, ...others] = rest.filter((part) => !isSuffix(part, last));
  if (!last || !first || others.length > 0) return undefined;
  return [`${first} ${last}`, ...rest.filter((part) => part !== first)].join(', ');
}

/** Beside "Surname", a column such as "Name" may hold the first name or the whole one. */
function wholeNameIn(name: string, last: string): string | undefined {
  const wordsOf = (text: string) => ` ${fold(text).replace(/[\s,]+/g, ' ')} `;
  const whole = turnedRound(name) ?? name;
  const [words, lastWords] = [wordsOf(whole), wordsOf(last)];
  // A surname at its start is a first name too, as in "Lee Ann", unless it is in capitals: "MOSS Ada".
  const isWhole =
    words.indexOf(lastWords, 1) > 0 ||
    (words.startsWith(lastWords) && /^\p{Lu}{2,} .*\p{Ll}/u.test(whole));
  return isWhole ? whole : undefined;
}

type Cells = Record<'name' | 'firstName' | 'lastName' | 'email', string>;

export function nameInRow(
  { name, firstName, lastName }: Cells,
  { hasFirstNames, isOwnExport }: Pick<Layout, 'hasFirstNames' | 'isOwnExport'>,
  turnsNames = true,
): string {
  if (name !== '') return (turnsNames && !isOwnExport ? turnedRound(name) : undefined) ?? name;
  const whole = hasFirstNames ? undefined : wholeNameIn(firstName, lastName);
  return whole ?? `${firstName} ${lastName}`.trim();
}

/** Gradebooks have rows of their own among the students'. */
export function whyLeftOut(cells: Cells, isHidden = false): string | undefined {
  const label = nameInRow(cells, { hasFirstNames: false, isOwnExport: false });
  if (isHidden)
    return `It is hidden in the spreadsheet${label && `: show it to import “${clip(label, 40)}”`}.`;
  if (Object.values(cells).every((cell) => cell === '')) return 'It names nobody.';
  if (cells.email.includes('@')) return undefined;
  if (keyOf(label) === 'teststudent') return "It is Canvas's test student.";
  if (/^((grand|sub)?totals?|sum|count)\d*$/.test(keyOf(label))) return 'It is a row of totals.';
  return /^(pointspossible|points|date|duedate|classaverage|average)$/.test(keyOf(label))
    ? `“${clip(label, 40)}” is a row of the gradebook, not a student.`
    : undefined;
}
