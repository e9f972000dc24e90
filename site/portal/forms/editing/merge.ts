import { sha256 } from '../../../../worker/public.ts';

// A form carries a fingerprint of each value that it first showed. Comparing that with what was
// posted and with what is stored now tells whose change each difference is.

/** One value, or one part of an object, that two people changed differently. */
export interface Clash {
  /** `name`, or `address.city`. */
  path: string;
  mine: unknown;
  theirs: unknown;
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

type Entry = Record<string, unknown>;

const isEntries = (value: unknown): value is Entry[] =>
  Array.isArray(value) && value.length > 0 && value.every(isObject);

/** Removes the differences that a browser or the API causes: line ends, outer spaces and kinds of blank. */
function tidy(value: unknown): unknown {
  if (typeof value === 'string') return value.replace(/\r\n?/g, '\n').trim() || null;
  if (Array.isArray(value)) return value.length > 0 ? value.map(tidy) : null;
  if (!isObject(value)) return value ?? null;
  const parts = Object.keys(value)
    .sort()
    .map((key) => [key, tidy(value[key])])
    .filter(([, part]) => part !== null);
  return parts.length > 0 ? Object.fromEntries(parts) : null;
}

export const hashOf = (value: unknown): string => sha256(JSON.stringify(tidy(value))).slice(0, 12);

/** A set keeps its members, and an object or a list of objects has a fingerprint for each part. */
export function fingerprintOf(value: unknown, isSet = false): unknown {
  if (isSet) return [...new Set(value as unknown[])].sort();
  if (isEntries(value)) return value.map((entry) => fingerprintOf(entry));
  if (!isObject(value)) return tidy(value) === null ? undefined : hashOf(value);
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, fingerprintOf(part)]));
}

const isAsShown = (value: unknown, shown: unknown) =>
  hashOf(fingerprintOf(value)) === hashOf(shown);

export const isSame = (one: unknown, other: unknown, isSet = false): boolean =>
  hashOf(fingerprintOf(one, isSet)) === hashOf(fingerprintOf(other, isSet));

/** The value with both people's changes. `settle` gives the value for each clash. */
export function merge(
  { path, mine, theirs }: Clash,
  shown: unknown,
  settle: (clash: Clash) => unknown,
): unknown {
  if (isAsShown(mine, shown)) return theirs;
  if (isAsShown(theirs, shown) || isSame(mine, theirs)) return mine;
  // If the list was empty and two people each wrote one, that is a conflict. The two are not joined.
  const before = isEntries(shown) ? shown : undefined;
  if (
    before &&
    isEntries(mine) &&
    isEntries(theirs) &&
    keepsOrder(mine, before) &&
    keepsOrder(theirs, before)
  ) {
    const theirNew = theirs.slice(before.length);
    return [
      ...before.map((entry, at) =>
        merge({ path: `${path}.${at}`, mine: mine[at], theirs: theirs[at] }, entry, settle),
      ),
      ...theirNew,
      // After a double click, the first post's new entries are already stored, with ids. Do not add them again.
      ...mine
        .slice(before.length)
        .filter((entry) => !theirNew.some((other) => isAlike(entry, other))),
    ];
  }
  if (!isObject(mine) || !isObject(theirs)) return settle({ path, mine, theirs });
  const parts = isObject(shown) ? shown : {};
  return Object.fromEntries(
    Object.keys({ ...theirs, ...mine }).map((key) => [
      key,
      merge({ path: `${path}.${key}`, mine: mine[key], theirs: theirs[key] }, parts[key], settle),
    ]),
  );
}

/**
 * Whether no entry that was shown has been moved or removed. An entry is recognised by its first
 * field, an id or a name. A renamed entry is recognised by its other fields, if its name is new.
 */
const keepsOrder = (entries: Entry[], shown: Entry[]) =>
  shown.every((before, at) => {
    const [first, ...rest] = Object.entries(entries[at] ?? {});
    const isIn = (entry: Entry, [key, part]: [string, unknown]) => isAsShown(part, entry[key]);
    if (!first) return false;
    if (isIn(before, first)) return true;
    return rest.every((part) => isIn(before, part)) && !shown.some((other) => isIn(other, first));
  });

const isAlike = (entry: Entry, other: Entry) =>
  isSame({ ...entry, id: null }, { ...other, id: null });

/** Their members, without those that I took out, and with those that I added. */
export function mergeSets(mine: unknown[], theirs: unknown[], shown: unknown): unknown[] {
  const [before, kept] = [new Set(Array.isArray(shown) ? shown : []), new Set(mine)];
  return [
    ...new Set([
      ...theirs.filter((member) => kept.has(member) || !before.has(member)),
      ...mine.filter((member) => !before.has(member)),
    ]),
  ];
}
