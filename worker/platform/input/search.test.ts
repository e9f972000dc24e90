import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { get, statusOf } from '../../testing/api.ts';
import { hosted, registered } from '../../testing/records/events.ts';
import { person } from '../../testing/records/people.ts';
import { postQuest } from '../../testing/records/quests.ts';

let admin, event, client;
beforeAll(async () => {
  [admin, event, client] = [
    await person('ADMIN'),
    await hosted({ capacity: 1000 }),
    await person('COMPANY'),
  ];
});

/** Puts the words where each search looks, and answers with a way to ask which of them find them. */
async function stored(words) {
  const { id: user } = await person('GUEST', { name: words });
  const { id: guest } = await registered(event, { name: words });
  const { id: quest } = await postQuest(client, { title: words });
  return async (q) => {
    const finds = async (path, id) =>
      (await get(`${path}q=${encodeURIComponent(q)}&limit=100`, admin)).text.includes(id);
    return Promise.all([
      finds('/admin/users?', user),
      finds(`/registrations?${event.query}&`, guest),
      finds('/quests?', quest),
    ]);
  };
}

it.each([
  ['Maeve O’Neil', ["o'neil", 'oneil', 'O’NEIL', 'o´neil', 'maeve oneil']],
  ["Luc D'Arcy", ['d’arcy', 'darcy', 'arcy']],
  ['Anne‑Marie Roux', ['anne-marie', 'annemarie', 'anne marie', 'marie']],
  ['Jean Paul Email', ['jean-paul', 'e-mail']],
])('finds %s in every search', async (words, queries) => {
  const finds = await stored(words);
  for (const q of queries) expect(await finds(q), q).toEqual([true, true, true]);
  for (const q of ['oneill', "'", '-']) expect(await finds(q), q).toEqual([false, false, false]);
});

it('finds any name however its accents, apostrophes and hyphens are typed', async () => {
  const letters = fc.string({
    unit: fc.constantFrom(...'abcdéüøñßяλ'),
    minLength: 2,
    maxLength: 6,
  });
  const joint = fc.constantFrom("'", '’', 'ʼ', '-', '‑', '–');
  const name = fc.tuple(letters, joint, letters, fc.oneof(joint, fc.constant('')));
  await fc.assert(
    fc.asyncProperty(name, async ([first, storedJoint, last, typedJoint]) => {
      const finds = await stored(first + storedJoint + last);
      expect(await finds((first + typedJoint + last).toUpperCase().normalize('NFD'))).toEqual([
        true,
        true,
        true,
      ]);
    }),
    { seed: 20_310_103, numRuns: 25 },
  );
});

it('takes any text as a search', async () => {
  const unit = fc.oneof(
    fc.string({ unit: 'grapheme', maxLength: 1 }),
    fc.constantFrom(...'"\'-*()^: ', 'OR', 'NEAR'),
  );
  await fc.assert(
    fc.asyncProperty(fc.string({ unit }), async (q) => {
      for (const path of ['/admin/users?', `/registrations?${event.query}&`, '/quests?'])
        expect(await statusOf(get(`${path}q=${encodeURIComponent(q)}`, admin))).toBe(200);
    }),
    { seed: 20_310_104, numRuns: 60 },
  );
});
