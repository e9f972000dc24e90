import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LabelPlaces } from './label-places.ts';

const SCREEN = { width: 1500, height: 880 };

const overlap = (one, other) =>
  one.left < other.left + other.width &&
  other.left < one.left + one.width &&
  one.top < other.top + other.height &&
  other.top < one.top + one.height;

it('puts no label on another, on a person or past an edge, with 100 people anywhere', () => {
  const between = (min, max) => fc.noBias(fc.integer({ min, max }));
  const person = fc.record({
    x: between(-50, 1550),
    y: between(-50, 930),
    radius: between(4, 30),
    width: between(60, 260),
  });
  fc.assert(
    fc.property(fc.array(person, { minLength: 100, maxLength: 100 }), (people) => {
      const places = new LabelPlaces(SCREEN, people);
      const labels = people.flatMap((each) => places.place(each, each.width, 34) ?? []);
      const discs = people.map(({ x, y, radius }) => ({
        left: x - radius,
        top: y - radius,
        width: 2 * radius,
        height: 2 * radius,
      }));
      const isAstray = ({ left, top, width, height }) =>
        left < 0 || top < 0 || left + width > SCREEN.width || top + height > SCREEN.height;
      expect(labels.length).toBeGreaterThan(20);
      expect(
        labels.filter(
          (label) =>
            isAstray(label) ||
            [...labels, ...discs].some((other) => other !== label && overlap(label, other)),
        ),
      ).toEqual([]);
    }),
    { seed: 18, numRuns: 50 },
  );
});
