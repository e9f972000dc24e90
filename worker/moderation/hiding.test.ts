import { beforeAll, describe, expect, it } from 'vitest';
import { atOnce, get, ok, patch, post, remove, statusOf, tally } from '../testing/api.ts';
import { hosted, registered } from '../testing/records/events.ts';
import { attendee, scan } from '../testing/records/mingling.ts';
import { freshEmail, intern, person } from '../testing/records/people.ts';
import {
  act,
  attempt,
  inbox,
  kindsTold,
  postQuest,
  questIn,
  read,
  say,
  setStanding,
  WORK,
} from '../testing/records/quests.ts';

let admin, reviewer;
beforeAll(async () => {
  [admin, reviewer] = [await person('ADMIN'), await person('REVIEWER')];
});

const hide = (path, as = reviewer) => post(`${path}/hide`, as, { reason: 'Against the rules' });
const show = (path, as = reviewer) => remove(`${path}/hide`, as);
const report = (path, as) => post(`${path}/report`, as, { reason: 'It is a scam' });
const openReports = async () => (await ok(get('/review/reports', reviewer))).reports;

it('hides a quest, tells its client why, and keeps it held after approval', async () => {
  const { quest, client, worker } = await questIn('OPEN');
  const path = `/quests/${quest.id}`;
  expect(await statusOf(hide(path, client))).toBe(403);
  expect(tally(await atOnce(3, () => hide(path)))).toEqual({ 200: 3 });
  expect(await kindsTold(client)).toEqual(['QUEST_HIDDEN']);
  await setStanding(admin, client, 'PENDING');
  expect((await read(quest, client)).holds).toEqual(['APPROVAL', 'HIDDEN']);
  await setStanding(admin, client, 'APPROVED');
  expect(await read(quest, client)).toMatchObject({
    holds: ['HIDDEN'],
    hiddenReason: 'Against the rules',
  });
  expect(await statusOf(get(path, worker))).toBe(404);
  expect((await ok(get('/review/hidden', reviewer))).hidden).toMatchObject([
    { subject: { type: 'QUEST', id: quest.id } },
  ]);

  await ok(show(path));
  expect((await read(quest, worker)).holds).toEqual([]);
});

it('leaves a hidden quest with the party that has it', async () => {
  const { quest, client, worker } = await questIn('IN_PROGRESS');
  await ok(attempt(quest, 'hide', reviewer, { reason: `${worker.email} says it is a scam` }));
  expect((await read(quest, client)).hiddenReason).toBe('[a party member] says it is a scam');
  expect(await statusOf(get(`/quests/${quest.id}`, await intern()))).toBe(404);
  expect((await act(quest, 'submit', worker, WORK)).status).toBe('SUBMITTED');
});

it("withholds a hidden message's words from all but its author and staff", async () => {
  const { quest, client, worker } = await questIn('IN_PROGRESS');
  const { message } = await ok(say(quest, client, 'CLIENT', 'You are useless'));
  const heardBy = async (as) =>
    JSON.stringify([
      await ok(get(`/quests/${quest.id}/messages?thread=client`, as)),
      await inbox(as),
    ]);
  await ok(hide(`/messages/${message.id}`));
  expect(await heardBy(worker)).not.toMatch(/useless|Against the rules/);
  for (const as of [client, reviewer])
    expect(await heardBy(as)).toMatch(/useless.*Against the rules/);
  await ok(show(`/messages/${message.id}`));
  expect(await heardBy(worker)).toContain('useless');
});

it('takes a hidden event off every public route, whatever its host does next', async () => {
  const event = await hosted();
  const guest = await registered(event);
  await ok(hide(event.path));
  await ok(patch(event.path, event.lead, { published: false }));
  await ok(patch(event.path, event.lead, { published: true }));

  for (const path of [
    event.path,
    `${event.path}/calendar.ics`,
    `/interactions/wall?eventID=${event.id}&year=${event.year}`,
  ])
    expect(await statusOf(get(path)), path).toBe(404);
  expect((await get('/events?limit=100')).text).not.toContain(event.id);
  expect(
    await statusOf(
      post('/registrations', undefined, {
        eventID: event.id,
        year: event.year,
        name: 'G',
        email: freshEmail(),
      }),
    ),
  ).toBe(404);
  expect((await get(`/tickets/${guest.ticket}`)).text).not.toContain('Against the rules');
  expect((await ok(get(event.path, event.lead))).event.hiddenReason).toBe('Against the rules');
  expect(await statusOf(show(event.path, event.lead))).toBe(403);

  await ok(show(event.path));
  expect(await statusOf(get(event.path))).toBe(200);
});

it('takes a hidden profile off its page, the wall and the journals of those who met it', async () => {
  const event = await hosted();
  const [rude, met] = [await attendee(event), await attendee(event)];
  await ok(patch('/profiles/user', rude, { name: 'A Rude Name', public: true }));
  await ok(scan(event, met, rude));
  const query = `eventID=${event.id}&year=${event.year}`;
  const shown = async () =>
    (
      await Promise.all([
        get(`/profiles/profile/${rude.profileId}`),
        get(`/interactions/wall?${query}`),
        get(`/interactions/journal?${query}`, met),
      ])
    ).map(({ text }) => text.includes('A Rude Name'));
  expect(await shown()).toEqual([true, true, true]);
  await ok(hide(`/profiles/${rude.profileId}`));
  expect(await shown()).toEqual([false, false, false]);
  expect((await ok(get('/profiles/user', rude))).profile.hiddenReason).toBe('Against the rules');
  await ok(show(`/profiles/${rude.id}`));
  expect(await shown()).toEqual([true, true, true]);
});

describe('a report', () => {
  it('is made once a member, tells staff once, and is upheld by hiding', async () => {
    const { quest, client, worker } = await questIn('OPEN');
    const [path, other, senior] = [`/quests/${quest.id}`, await intern(), await person('REVIEWER')];
    for (const as of [worker, other]) expect(await statusOf(report(path, as))).toBe(201);
    expect(await statusOf(report(path, worker))).toBe(409);
    expect(await statusOf(report(path, client))).toBe(403);
    expect(await kindsTold(senior)).toEqual(['REPORT']);
    expect(await openReports()).toMatchObject([
      { reporter: worker.name, reason: 'It is a scam' },
      { reporter: other.name },
    ]);

    await ok(hide(path));
    expect(await openReports()).toEqual([]);
    expect(await kindsTold(other)).toEqual(['REPORT_SETTLED']);
    expect(JSON.stringify([await inbox(client), await read(quest, client)])).not.toMatch(
      new RegExp(`scam|${worker.name}`),
    );
  });

  it('of an event can be dismissed once, but not by a reviewer who hosts it', async () => {
    const event = await hosted();
    const member = await intern();
    await ok(report(event.path, member));
    await ok(patch(`/admin/users/${event.lead.id}`, admin, { role: 'REVIEWER' }));
    const [{ id }] = await openReports();
    const dismiss = (as) => statusOf(post(`/review/reports/${id}/dismiss`, as));
    expect([await dismiss(event.lead), await dismiss(reviewer), await dismiss(admin)]).toEqual([
      404, 200, 409,
    ]);
    expect((await inbox(member))[0].text).toContain('left it as it is');
  });

  it('cannot be made of what one cannot see, or more than ten times an hour', async () => {
    const [client, member] = [await person('COMPANY'), await intern()];
    const reportOne = async (fields) =>
      statusOf(report(`/quests/${(await postQuest(client, fields)).id}`, member));
    expect(await reportOne({ rank: 'S' })).toBe(404);
    for (let count = 0; count < 10; count++) expect(await reportOne()).toBe(201);
    expect(await reportOne()).toBe(429);
  });
});
