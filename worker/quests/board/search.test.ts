import { beforeAll, expect, it } from 'vitest';
import { ok, patch } from '../../testing/api.ts';
import { intern, person } from '../../testing/records/people.ts';
import { listAll, postQuest } from '../../testing/records/quests.ts';

let client;
const find = async (q) =>
  (await listAll(client, `q=${encodeURIComponent(q)}`)).map(({ title }) => title);

beforeAll(async () => {
  client = await person('COMPANY');
  await postQuest(client, { title: 'Café menu', description: 'Naïve layout, "quoted" prices' });
  await postQuest(client, { title: 'Port to C++17', description: 'From plain old code' });
  await postQuest(client, {
    title: 'Driver in C',
    description: 'Embedded',
    techStack: ['React+Redux'],
  });
  await postQuest(client, {
    title: 'Abroad',
    description: 'Καλημέρα Ёлка Łódź straße 日本語のサイト',
  });
  await postQuest(client, { title: 'Unity script', description: 'Written in C#' });
});

it.each([
  ['CAFE', ['Café menu']],
  ['cafe\u0301 naive', ['Café menu']],
  ['lay', ['Café menu']],
  ['"quoted', ['Café menu']],
  ['C++', ['Port to C++17']],
  ['c#', ['Unity script']],
  ['c', ['Driver in C']],
  ['redux', ['Driver in C']],
  ...['καλημερα', 'елка', 'lodz STRASSE', 'サイト', '日本'].map((q) => [q, ['Abroad']]),
  ['本日', []],
  ['menu embedded', []],
  ['menu OR embedded', []],
])('finds %s', async (q, titles) => {
  expect(await find(q)).toEqual(titles);
});

it.each([
  '"',
  "'; drop table quests; --",
  '*',
  'NEAR(a b)',
  'words:x',
  '^-%_\\',
  '\0',
  '🐉',
  'é'.repeat(2000),
  'q '.repeat(500),
])('takes any input: case %#', async (q) => {
  expect(await find(q)).toEqual([]);
});

it('follows an edit', async () => {
  const quest = await postQuest(client, { title: 'Aardvark' });
  await ok(patch(`/quests/${quest.id}`, client, { title: 'Zebra' }));
  expect([await find('aardvark'), await find('zebra')]).toEqual([[], ['Zebra']]);
});

it("finds a quest by its company's name, as that changes, and filters by stack", async () => {
  const [admin, client, member] = [await person('ADMIN'), await person('COMPANY'), await intern()];
  const rename = (name) => ok(patch(`/admin/companies/${client.companyId}`, admin, { name }));
  const found = async (query) => (await listAll(member, query)).map(({ title }) => title);
  await rename('Møller Ferries');
  await postQuest(client, { title: 'Timetable', techStack: ['Kotlin', 'Elm'] });
  await postQuest(client, { title: 'Elm tree survey', techStack: ['Kotlin Native'] });
  expect(await found('q=moller+timetable')).toEqual(['Timetable']);
  await rename('海運会社');
  expect([await found('q=moller'), await found('q=海運')]).toEqual([
    [],
    ['Elm tree survey', 'Timetable'],
  ]);
  expect([
    await found('stack=kotlin'),
    await found('stack=ELM'),
    await found('stack=elm&q=survey'),
  ]).toEqual([['Timetable'], ['Timetable'], []]);
});

it('filters by an entry of the stack with or without its accents', async () => {
  const member = await intern();
  const found = async (query) => (await listAll(member, query)).map(({ title }) => title);
  await postQuest(client, { title: 'Folded', techStack: ['Ørsted Élan', '한글'] });
  for (const stack of ['orsted elan', 'ØRSTED ÉLAN', '한글'])
    expect(await found(`stack=${stack}`), stack).toEqual(['Folded']);
  expect(await found('stack=orsted')).toEqual([]);
});
