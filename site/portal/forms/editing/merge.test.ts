import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fingerprintOf, merge, mergeSets } from './merge.ts';

/** What a save stores, and the paths that it asks about. The fingerprint goes through a form as JSON. */
function saving(shown, mine, theirs) {
  const clashes = [];
  const { opened } = JSON.parse(JSON.stringify({ opened: fingerprintOf(shown) }));
  const value = merge({ path: 'field', mine, theirs }, opened, (clash) => {
    clashes.push(clash.path);
    return clash.theirs;
  });
  return { value, clashes };
}

it('keeps each part that one person changed, and asks about each that both changed', () => {
  const part = fc.constantFrom('a', 'b', 0, 1, true, false, null);
  const record = fc.record({ one: part, two: part, three: part });
  fc.assert(
    fc.property(record, record, record, (shown, mine, theirs) => {
      const { value, clashes } = saving(shown, mine, theirs);
      for (const key of Object.keys(shown)) {
        const isClash = new Set([shown[key], mine[key], theirs[key]]).size === 3;
        expect(clashes.includes(`field.${key}`)).toBe(isClash);
        expect(value[key]).toBe(isClash || mine[key] === shown[key] ? theirs[key] : mine[key]);
      }
    }),
    { seed: 20_310_301, numRuns: 500 },
  );
});

it('sees no change in the line ends, outer spaces and blanks that a browser makes', () => {
  expect(saving('\nTwo\nlines', 'Two\r\nlines ', 'Theirs')).toEqual({
    value: 'Theirs',
    clashes: [],
  });
  expect(saving(null, '', 'Theirs')).toEqual({ value: 'Theirs', clashes: [] });
});

const [ash, birch, cedar] = ['Ash', 'Birch', 'Cedar'].map((name) => ({ name, bio: `Of ${name}` }));

it("merges a list entry by entry, with both people's additions", () => {
  const [renamed, added] = [
    { ...birch, name: 'Beech' },
    { name: 'Elm', bio: '' },
  ];
  expect(
    saving([ash, birch], [ash, { ...birch, bio: 'New' }, added], [ash, renamed, cedar]),
  ).toEqual({
    value: [ash, { name: 'Beech', bio: 'New' }, cedar, added],
    clashes: [],
  });
});

it.each([
  ['moved', [birch, ash]],
  ['removed', [birch]],
  ['replaced', [birch, cedar]],
])('puts no edit on the wrong entry after the other person %s one', (_, theirs) => {
  expect(saving([ash, birch], [{ ...ash, bio: 'New' }, birch], theirs).clashes).toEqual(['field']);
});

it('does not take entries that differ in name alone, and were moved, for renamed ones', () => {
  const [one, two] = ['Ash', 'Birch'].map((name) => ({ name, bio: '' }));
  expect(saving([one, two], [{ ...one, bio: 'New' }, two], [two, one]).clashes).toEqual(['field']);
});

it('asks which to keep of two lists that were each written from nothing', () => {
  expect(saving([], [ash], [birch]).clashes).toEqual(['field']);
});

it('adds an entry once on a double click, though the first post gave it an id', () => {
  const [old, added] = [
    { id: '1', label: 'Old' },
    { id: '2', label: 'New' },
  ];
  expect(saving([old], [old, { ...added, id: '' }], [old, added]).value).toEqual([old, added]);
});

it("keeps both people's additions to a set, and both people's removals", () => {
  expect(mergeSets(['b', 'c', 'mine'], ['a', 'c', 'theirs'], ['a', 'b', 'c'])).toEqual([
    'c',
    'theirs',
    'mine',
  ]);
});
