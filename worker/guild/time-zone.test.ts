import { beforeEach, expect, it, vi } from 'vitest';
import { get, ok, patch, post, runCron } from '../testing/api.ts';
import { mailTo } from '../testing/stand-ins/mailbox.ts';
import { intern, person, student } from '../testing/records/people.ts';
import {
  act,
  attempt,
  brief,
  kindsTold,
  postQuest,
  questIn,
  read,
} from '../testing/records/quests.ts';

const setClock = (now) =>
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(now), shouldAdvanceTime: true });
const lastMailTo = ({ email }) => mailTo(email).at(-1).text;

let admin, client;
const moveTo = (timeZone) => ok(patch('/admin/guild', admin, { timeZone }));
beforeEach(async () => {
  setClock('2031-01-01T12:00:00Z');
  [admin, client] = [await person('ADMIN'), await person('COMPANY')];
  await moveTo(null);
});

it.each([
  ['UTC', '2031-01-03', '2031-01-03T23:59:59.000Z', '3 January 2031'],
  ['Europe/Berlin', '2031-01-03', '2031-01-03T22:59:59.000Z', '3 January 2031'],
  ['Pacific/Kiritimati', '2031-01-03', '2031-01-03T09:59:59.000Z', '3 January 2031'],
  // The clocks change on these days, in Santiago at midnight.
  ['America/Los_Angeles', '2031-03-09', '2031-03-10T06:59:59.000Z', '9 March 2031'],
  ['America/Santiago', '2031-04-05', '2031-04-06T03:59:59.000Z', '5 April 2031'],
  ['America/Santiago', '2031-09-06', '2031-09-07T03:59:59.000Z', '6 September 2031'],
  [
    'America/Vancouver',
    '2031-07-10T18:00:00-07:00',
    '2031-07-11T01:00:00.000Z',
    '10 July 2031 at 18:00 America/Vancouver',
  ],
])('in %s, a deadline of %s is %s and is mailed as %s', async (zone, deadline, stored, mailed) => {
  await moveTo(zone);
  const { quest } = await questIn('IN_PROGRESS', { deadline }, { client });
  expect(quest.deadline).toBe(stored);
  expect(lastMailTo(client)).toContain(`It is due on ${mailed}.`);
});

it('takes a date by the zone in a draft, an edit, a reopening and an API key', async () => {
  await moveTo('Asia/Tokyo');
  const { draft } = await ok(post('/drafts', client, { deadline: '2031-02-01' }));
  const changed = await ok(patch(`/drafts/${draft.id}`, client, { deadline: '2031-02-02' }));
  const quest = await postQuest(client);
  const edited = await ok(patch(`/quests/${quest.id}`, client, { deadline: '2031-02-03' }));
  await act(quest, 'cancel', client);
  const reopened = await act(quest, 'reopen', admin, { deadline: '2031-02-04' });
  const { key } = await ok(
    post('/users/self/keys', client, { name: 'CI', expiresAt: '2031-02-05' }),
  );
  expect([
    ...[draft, changed.draft, edited.quest, reopened].map(({ deadline }) => deadline),
    key.expiresAt,
  ]).toEqual([1, 2, 3, 4, 5].map((day) => `2031-02-0${day}T14:59:59.000Z`));
});

it('keeps the day of every deadline that was a date when the zone changes, and no time moves', async () => {
  const { draft } = await ok(post('/drafts', client, { deadline: '2031-01-03' }));
  const timed = await postQuest(client, { deadline: '2031-01-03T17:00:00Z' });
  const { quest, worker } = await questIn('IN_PROGRESS', { deadline: '2031-01-02' }, { client });
  await act(quest, 'extension', worker, { deadline: '2031-01-05' });
  const revised = await questIn('REVISION_REQUESTED');
  await act(revised.quest, 'deadline', admin, { deadline: '2031-01-20' });
  await runCron();

  for (const [zone, end] of [
    ['Europe/Berlin', 'T22:59:59.000Z'],
    ['Asia/Kolkata', 'T18:29:59.000Z'],
  ]) {
    await moveTo(zone);
    await runCron();
    const { deadline, requests } = await read(quest, admin);
    expect([
      (await ok(get(`/drafts/${draft.id}`, client))).draft.deadline,
      deadline,
      requests[0].deadline,
      (await read(revised.quest, admin)).revisions[0].deadline,
      (await read(timed, admin)).deadline,
    ]).toEqual([
      ...['03', '02', '05', '20'].map((day) => `2031-01-${day}${end}`),
      '2031-01-03T17:00:00.000Z',
    ]);
  }
  expect((await kindsTold(worker)).filter((kind) => kind === 'DEADLINE_REMINDER')).toHaveLength(1);

  await act(quest, 'extension/grant', client);
  expect((await read(quest, client)).history.slice(-2).map(({ notes }) => notes)).toEqual([
    'Until 5 January 2031.',
    'Now due on 5 January 2031.',
  ]);
});

it('counts a day as open until it ends in the zone', async () => {
  await moveTo('Pacific/Honolulu');
  const { quest } = await questIn('IN_PROGRESS', { deadline: '2030-12-20' });
  setClock('2031-01-02T05:00:00Z');
  const extendTo = async (deadline) =>
    (await attempt(quest, 'deadline', admin, { deadline })).status;
  expect([await extendTo('2030-12-31'), await extendTo('2031-01-01')]).toEqual([400, 200]);
});

it('warns when a draft is posted with a deadline that has passed', async () => {
  await intern();
  const warningAt = async (deadline) => {
    const { draft } = await ok(post('/drafts', client, { deadline }));
    return (await ok(post('/quests', client, brief({ deadline, draftId: draft.id })))).warning;
  };
  expect(await warningAt('2030-12-31')).toMatch(/deadline has already passed/);
  expect(await warningAt('2031-01-01')).toBeNull();
});

it('starts the months and years of reports, exports and cards by the zone', async () => {
  await ok(patch('/admin/guild', admin, { timeZone: 'Pacific/Auckland', payments: 'MANUAL' }));
  setClock('2033-12-31T20:00:00Z');
  [admin, client] = [await person('ADMIN'), await person('COMPANY')];
  const worker = await intern();
  const quest = await postQuest(client, { price: 5000 });
  await ok(post(`/admin/payments/${quest.payment.id}/received`, admin, { reference: 'Bank' }));
  await act(quest, 'claim', worker);
  await act(quest, 'submit', worker, { url: 'https://code.example/pull/1' });
  await act(quest, 'review', admin, { decision: 'PASS' });
  await act(quest, 'accept', client);
  await student();
  setClock('2034-01-02T00:00:00Z');
  await student();
  await questIn('DELIVERED');

  const { firstPass, cohorts } = await ok(get('/insight', admin));
  expect(firstPass).toEqual([{ month: '2034-01', count: 2, total: 2, rate: 1 }]);
  expect(cohorts).toMatchObject([{ month: '2034-01', students: 2 }]);
  expect(await ok(get('/earnings?year=2034', worker))).toMatchObject({
    years: [2034],
    statement: { opening: 0, earned: 5000 },
  });
  expect((await ok(get(`/cards/${worker.id}`, worker))).card.work[0].month).toBe('2034-01');
  for (const [path, as] of [
    ['/earnings.csv', worker],
    ['/admin/ledger.csv', admin],
  ])
    expect((await get(path, as)).text).toMatch(/2034-01-01T09:00:\d\d\.\d{3}\+13:00/);
  expect((await get('/admin/students.csv', admin)).text).toMatch(/2034-01-02T13:00:[\d.]+\+13:00/);
});
