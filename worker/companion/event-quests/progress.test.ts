import { beforeAll, expect, it } from 'vitest';
import { HOUR } from '../../platform/time.ts';
import { atOnce, get, ok, patch, put, statusOf, tally, travel } from '../../testing/api.ts';
import { everyPage, hosted } from '../../testing/records/events.ts';
import { attendee, progressOf, progressPath, scan } from '../../testing/records/mingling.ts';
import { person } from '../../testing/records/people.ts';
import { questIn } from '../../testing/records/quests.ts';

let me;
beforeAll(async () => {
  me = await person('GUEST');
});

const report = (event, type, argument, as = me, options) =>
  patch(progressPath(event), as, { type, argument }, options);
const countsIn = (quests) => Object.values(quests).map(({ progress }) => progress);

it('is empty, and then has all five in their exact shapes', async () => {
  const event = await hosted();
  expect(await ok(get(progressPath(event), me))).toEqual({ quests: {} });
  const start = Date.now();
  const { quests } = await ok(
    report(event, 'connection', { recommended: true }, me, {
      headers: { Origin: 'https://app.test' },
    }),
  );
  const entry = (progress, target, description) => ({
    progress,
    target,
    description,
    startedAt: expect.toSatisfy((time) => time >= start && time <= Date.now()),
    completedAt: null,
  });
  expect(quests).toEqual({
    new_connections_5: entry(1, 5, 'Make 5 new connections'),
    new_connections_10: entry(1, 10, 'Make 10 new connections'),
    new_connections_20: entry(1, 20, 'Make 20 new connections'),
    recommended_connections: entry(1, 3, 'Connect with 3 recommended people'),
    unique_companies_talked_to: { ...entry(0, 6, 'Talk to unique companies'), items: [] },
  });
  expect(await progressOf(event, me)).toEqual(quests);
});

it('counts 30 calls at once, stops each counter at its target, and never moves completedAt', async () => {
  const event = await hosted();
  const { quests: usual } = await ok(get(`${event.path}/quests`, event.lead));
  await ok(
    put(`${event.path}/quests`, event.lead, {
      quests: [...usual, { ...usual[0], id: 'many', target: 100 }],
    }),
  );
  const answers = await atOnce(30, () => report(event, 'connection'));
  expect(tally(answers)).toEqual({ 200: 30 });
  const finished = await progressOf(event, me);
  expect(countsIn(finished)).toEqual([5, 10, 20, 0, 0, 30]);
  expect(new Set(answers.map(({ body }) => body.quests.new_connections_5.completedAt))).toEqual(
    new Set([null, finished.new_connections_5.completedAt]),
  );
  travel(HOUR);
  expect((await ok(report(event, 'connection'))).quests).toEqual({
    ...finished,
    many: { ...finished.many, progress: 31 },
  });
});

it('takes Acme in any spelling as one company, and keeps the first', async () => {
  const event = await hosted();
  await ok(report(event, 'company', { company: 'Acme' }));
  await Promise.all(
    [' acme ', 'ACME', { company: 'aCmE' }, 'Étoile', 'ÉTOILE'].map((name) =>
      ok(report(event, 'COMPANY', name)),
    ),
  );
  expect((await progressOf(event, me)).unique_companies_talked_to).toMatchObject({
    progress: 2,
    items: ['Acme', expect.stringMatching(/étoile/i)],
  });
  await atOnce(8, (index) => ok(report(event, 'company', `Firm ${index}`)));
  const { progress, items, completedAt } = (await progressOf(event, me)).unique_companies_talked_to;
  expect([progress, items.length, typeof completedAt]).toEqual([6, 6, 'number']);
});

it('counts a person once, by scan or report, in either order or at once', async () => {
  const event = await hosted();
  const [self, first, second, third] = [
    await attendee(event),
    await attendee(event),
    await attendee(event),
    await attendee(event),
  ];
  const tell = ({ profileId }) => ok(report(event, 'connection', { profileId }, self));
  await ok(scan(event, self, first));
  await tell(first);
  await tell(second);
  await ok(scan(event, second, self));
  await Promise.all([tell(third), ok(scan(event, self, third)), tell(third)]);
  expect(countsIn(await progressOf(event, self))).toEqual([3, 3, 3, 0, 0]);
  expect(
    countsIn(
      (await ok(report(await hosted(), 'connection', { profileId: first.profileId }, self))).quests,
    ),
  ).toEqual([1, 1, 1, 0, 0]);
});

it('refuses in the words that its clients know', async () => {
  const event = await hosted();
  const path = progressPath(event);
  for (const body of [undefined, {}, { argument: {} }])
    expect(await patch(path, me, body)).toMatchObject({
      status: 400,
      body: { message: expect.stringMatching(/^Missing required field: type/) },
    });
  for (const bad of [
    `/quests/${event.id}`,
    `/quests/${event.id}/`,
    `/quests/${event.id}/soon`,
    `/quests/${event.id}/20311`,
    `/quests/event/${event.id}`,
  ])
    for (const answer of [await get(bad, me), await patch(bad, me, { type: 'connection' })])
      expect(answer, bad).toMatchObject({
        status: 400,
        body: { message: 'missing path parameters' },
      });
  const draft = await hosted({ published: false });
  const others = [
    report({ id: 'nothing', year: 2031 }, 'connection'),
    report(draft, 'connection'),
    report(event, 'dance'),
    report(event, 'company', ' '),
    report(event, 'company'),
    patch(path, undefined, { type: 'connection' }),
  ];
  expect(await Promise.all(others.map(statusOf))).toEqual([404, 404, 400, 400, 400, 401]);
  expect(await progressOf(event, me)).toEqual({});
});

it("shadows none of the guild's routes", async () => {
  const { quest, client } = await questIn('IN_PROGRESS');
  await hosted({ id: 'messages' });
  const calls = [
    get(`/quests/${quest.id}`, client),
    get(`/quests/${quest.id}/messages`, client),
    get('/quests/messages/2031', client),
    get('/quests/unknown', client),
    get('/quests/unknown', me),
    get(`/quests/${quest.id}/claim`, client),
  ];
  expect(await Promise.all(calls.map(statusOf))).toEqual([200, 200, 200, 404, 403, 404]);
});

it('does not fix the quests for a report that advanced none', async () => {
  const event = await hosted();
  const edit = (advancedBy) =>
    ok(
      put(`${event.path}/quests`, event.lead, {
        quests: [{ type: 'COUNTER', target: 2, advancedBy, description: 'One' }],
      }),
    );
  await edit('COMPANY_TALK');
  await ok(report(event, 'connection'));
  await edit('NEW_CONNECTION');
  expect(countsIn((await ok(report(event, 'connection'))).quests)).toEqual([1]);
});

it('takes scans alone where progress must be verified', async () => {
  const event = await hosted({ verifiedProgressOnly: true });
  const [one, other] = [await attendee(event), await attendee(event)];
  expect(await statusOf(report(event, 'connection', {}, one))).toBe(403);
  await ok(scan(event, one, other));
  expect(countsIn(await progressOf(event, one))).toEqual([1, 1, 1, 0, 0]);
});

it("shows everyone's to organisers and admins alone", async () => {
  const event = await hosted();
  const guest = await attendee(event);
  await ok(report(event, 'connection'));
  await atOnce(5, () => ok(report(event, 'connection', {}, guest)));
  const path = `/quests/event/${event.id}/${event.year}`;
  expect((await ok(get(path, await person('ADMIN')))).quests).toEqual([
    { userId: me.email, quests: await progressOf(event, me) },
    { userId: guest.email, quests: await progressOf(event, guest) },
  ]);
  expect(await everyPage(`${event.path}/standings?limit=1`, event.lead, 'standings')).toMatchObject(
    [
      { email: guest.email, completed: 1, attends: true },
      { email: me.email, completed: 0, attends: false },
    ],
  );
  expect([
    await statusOf(get(path, guest)),
    await statusOf(get(`${event.path}/standings`, guest)),
  ]).toEqual([403, 403]);
});

it('lets organisers change the quests until the first progress, even in a race with it', async () => {
  const talks = {
    id: 'talks',
    type: 'counter',
    target: 2,
    advancedBy: 'company_talk',
    description: 'Talk twice',
  };
  for (let round = 0; round < 4; round++) {
    const event = await hosted();
    const edit = (quests, as = event.lead) => statusOf(put(`${event.path}/quests`, as, { quests }));
    expect([
      await edit([talks], me),
      await edit([talks, talks]),
      await edit([{ ...talks, type: 'UNIQUE_SET', advancedBy: 'NEW_CONNECTION' }]),
    ]).toEqual([403, 400, 400]);
    const editing = edit([talks]);
    if (round === 0) await editing;
    await ok(report(event, 'company', 'Acme', me, { unbudgeted: true }));
    expect(countsIn(await progressOf(event, me))).toEqual(
      (await editing) === 200 ? [1] : [0, 0, 0, 0, 1],
    );
    expect(await edit([])).toBe(409);
  }
});
