import { fold } from '../../platform/input/search.ts';

/** Words to ignore when comparing company names. */
const FILLERS = new Set(
  'the and ab ag bv co com company corp corporation gmbh group inc incorporated limited llc llp ltd official oy plc pty sa sarl srl'.split(
    ' ',
  ),
);

/** Each Latin letter, and the digits and the Cyrillic and Greek letters that pass for it in either case. */
const PASSES_FOR = {
  a: '4аα',
  b: '8вβ',
  c: 'с',
  e: '3еε',
  h: 'нһη',
  j: 'ј',
  k: 'кκ',
  l: '1iіι',
  m: 'мμ',
  n: 'ν',
  o: '0оο',
  p: 'рρ',
  s: '5ѕ',
  t: 'тτ',
  x: 'хχ',
  y: 'уυ',
};

const LATIN = new Map(
  Object.entries(PASSES_FOR).flatMap(([latin, others]) =>
    Array.from(others, (other) => [other, latin] as const),
  ),
);

/** Gives one key to names that could be mistaken for each other: "Acme Solar", "ACME-Solar Ltd." and "Acrne S0lar". */
export function likenessOf(name: string): string {
  const words = fold(name.replace(/\p{Cf}/gu, ''))
    .replace(/(?<=\b\p{L})\./gu, '')
    .match(/[\p{L}\p{N}]+/gu);
  if (!words) return name;
  const telling = words.filter((word) => !FILLERS.has(word));
  return (telling.length > 0 ? telling : words)
    .map((word) =>
      // A word of digits alone is a real number, not look-alike letters.
      /^\d+$/.test(word) ? word : Array.from(word, (each) => LATIN.get(each) ?? each).join(''),
    )
    .join('')
    .replaceAll('rn', 'm')
    .replaceAll('vv', 'w')
    .replace(/(\p{L})\1+/gu, '$1')
    .replace(/(?<=.)s$/, '');
}
