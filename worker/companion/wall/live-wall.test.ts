import { evictDurableObject, runDurableObjectAlarm } from 'cloudflare:test';
import { expect, it, vi } from 'vitest';
import { bindings, get, ok, patch, put, rowsOf, statusOf } from '../../testing/api.ts';
import { assistantOf, hosted, PNG } from '../../testing/records/events.ts';
import { attendee, scan } from '../../testing/records/mingling.ts';
import { openSocket } from '../../testing/sockets.ts';

const openWall = (event, as) => openSocket(`/interactions/wall/live?${event.query}`, as);

const pairOf = (one, other) => [one, other].sort().join();
const linksOn = ({ messages }) =>
  messages.reduce(
    (links, { type, from, to, ...graph }) =>
      type === 'snapshot'
        ? graph.links.map(({ source, target }) => pairOf(source, target))
        : [...links, pairOf(from.id, to.id)],
    [],
  );
const graphOf = (event, as) => ok(get(`/interactions/wall?${event.query}`, as));
const until = (check) => vi.waitFor(check, { timeout: 20_000 });

async function expectEveryLinkOnce(event, wall) {
  const { links } = await graphOf(event);
  await until(() =>
    expect(linksOn(wall)).toEqual(links.map(({ source, target }) => pairOf(source, target))),
  );
  expect(wall.messages[0].type).toBe('snapshot');
}

async function roomOf(event) {
  const [{ key }] = await rowsOf('select key from events where slug = ?', event.id);
  return bindings.WALL.getByName(key);
}

async function crowd(event, count) {
  const people = [];
  while (people.length < count) people.push(await attendee(event));
  return people;
}

it('sends a snapshot and then each connection once, to walls that open in the thick of it', async () => {
  const event = await hosted();
  const people = await crowd(event, 6);
  const walls = [];
  await Promise.all(
    people.map(async (one) => {
      for (const other of people.filter((each) => each !== one)) {
        await ok(scan(event, one, other));
        if (one === people[0]) walls.push(await openWall(event));
      }
    }),
  );
  expect((await graphOf(event)).links).toHaveLength(15);
  for (const wall of walls) await expectEveryLinkOnce(event, wall);
});

it('holds every link once after its socket drops and its Durable Object is evicted', async () => {
  const event = await hosted();
  const [first, second, third] = await crowd(event, 3);
  const [dropped, kept] = [await openWall(event), await openWall(event)];
  await until(() => expect(kept.messages).toEqual([{ type: 'snapshot', nodes: [], links: [] }]));
  await ok(scan(event, first, second));
  await until(() =>
    expect(dropped.messages.at(-1)).toEqual({
      type: 'connection',
      from: { id: expect.any(String), name: first.name },
      to: { id: expect.any(String), name: second.name },
      createdAt: expect.any(String),
    }),
  );

  dropped.socket.close();
  await evictDurableObject(await roomOf(event));
  await ok(scan(event, second, third));
  await evictDurableObject(await roomOf(event));
  const reopened = await openWall(event);
  await ok(scan(event, third, first));
  for (const wall of [kept, reopened]) await expectEveryLinkOnce(event, wall);
  expect(linksOn(kept)).toHaveLength(3);
});

it('keeps a connection that the wall was not told of, and shows it at the next check', async () => {
  const event = await hosted();
  const [one, other] = await crowd(event, 2);
  const wall = await openWall(event);
  await until(() => expect(wall.messages).toHaveLength(1));
  const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  const WALL = { getByName: () => ({ catchUp: () => Promise.reject(new Error('Down')) }) };
  expect(await statusOf(scan(event, one, other, { settings: { WALL } }))).toBe(201);
  logged.mockRestore();
  await runDurableObjectAlarm(await roomOf(event));
  await until(() => expect(linksOn(wall)).toHaveLength(1));
});

it('gives away no address, code, hidden field, or name of someone off the wall', async () => {
  const event = await hosted();
  const everything = {
    avatar: true,
    headline: true,
    major: true,
    year: true,
    skills: true,
    links: true,
  };
  const open = await attendee(event, {
    name: 'Open Olive',
    major: 'Botany',
    year: 'HiddenYear',
    headline: 'HiddenHeadline',
    visibility: { major: true },
  });
  const shy = await attendee(event, {
    name: 'HiddenName',
    major: 'HiddenMajor',
    onWall: false,
    visibility: everything,
  });
  const avatars = await Promise.all(
    [open, shy].map(
      async (each) => (await ok(put('/profiles/user/avatar', each, PNG))).profile.avatar,
    ),
  );
  const wall = await openWall(event);
  await until(() => expect(wall.messages).toHaveLength(1));
  await ok(scan(event, open, shy));
  await until(() => expect(wall.messages).toHaveLength(2));

  const graph = await graphOf(event);
  expect(graph.nodes).toEqual([
    { id: expect.any(String), name: 'Open Olive', major: 'Botany' },
    { id: expect.any(String), name: 'Anonymous', anonymous: true },
  ]);
  const shown = JSON.stringify([graph, wall.messages]);
  for (const secret of [
    'Hidden',
    '@',
    ...avatars,
    ...[open, shy].flatMap(({ id, profileId, connectCode }) => [id, profileId, connectCode]),
  ])
    expect(shown).not.toContain(secret);

  expect(await statusOf(get(`/profiles/profile/${shy.profileId}`))).toBe(404);

  await ok(patch('/profiles/user', open, { onWall: false }));
  await until(() =>
    expect(wall.messages.at(-1)).toMatchObject({
      type: 'snapshot',
      nodes: [{ name: 'Anonymous' }, { name: 'Anonymous' }],
    }),
  );

  const next = await hosted({}, open);
  await ok(put(`${next.path}/roles/${shy.id}`, open, { role: 'ASSISTANT' }));
  await ok(scan(next, open, shy));
  for (const { id } of (await graphOf(next)).nodes) expect(shown).not.toContain(id);
});

it('is for organisers alone while the event is a draft', async () => {
  const event = await hosted();
  const [stranger, lead] = [await openWall(event), await openWall(event, event.lead)];
  await until(() => expect([stranger.messages.length, lead.messages.length]).toEqual([1, 1]));
  expect(await statusOf(get(`/interactions/wall/live?${event.query}`))).toBe(426);
  await ok(patch(event.path, event.lead, { published: false }));
  await runDurableObjectAlarm(await roomOf(event));
  await until(() => expect([stranger.closedWith, lead.closedWith]).toEqual([4404, undefined]));
  for (const path of ['wall', 'wall/live'])
    expect(await statusOf(get(`/interactions/${path}?${event.query}`))).toBe(404);
});

it("closes a draft's wall on an organiser who is one no longer", async () => {
  const event = await hosted({ published: false });
  const assistant = await assistantOf(event);
  const wall = await openWall(event, assistant);
  await until(() => expect(wall.messages).toHaveLength(1));
  await ok(put(`${event.path}/roles/${assistant.id}`, event.lead, { role: 'PARTICIPANT' }));
  await runDurableObjectAlarm(await roomOf(event));
  await until(() => expect(wall.closedWith).toBe(4404));
});
