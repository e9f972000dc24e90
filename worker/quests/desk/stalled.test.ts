import { env } from 'cloudflare:workers';
import { beforeAll, describe, expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import { get, ok, patch, post, put, remove, rowsOf, statusOf, travel } from '../../testing/api.ts';
import { freshEmail, intern, person, withToken } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  kindsTold,
  postQuest,
  questIn,
  read,
  setStanding,
} from '../../testing/records/quests.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const change = ({ id }, fields) => ok(patch(`/admin/users/${id}`, admin, fields));
const causesOf = async ({ id }) =>
  (await ok(get('/review/desk', admin))).stalled
    .filter((line) => line.id === id)
    .map(({ cause }) => cause);

describe("turning off a company's only sign-in", () => {
  it('erases nothing and says nobody has left, and holds its open quests until it is on again', async () => {
    const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
    const open = await postQuest(client);
    await ok(put(`/quests/${quest.id}/access-notes`, client, { text: 'A login' }));
    await change(client, { active: false });

    expect(await read(quest, worker)).toMatchObject({
      accessNotes: { text: 'A login' },
      companyAbsence: 'PAUSED',
    });
    expect([await kindsTold(worker), await kindsTold(reviewer)]).toEqual([['ACCESS_NOTES'], []]);
    expect((await read(open, reviewer)).holds).toEqual(['CLIENT_AWAY']);
    expect(await statusOf(attempt(open, 'claim', worker))).toBe(404);
    for (const each of [quest, open]) expect(await causesOf(each)).toEqual(['CLIENT_PAUSED']);

    travel(DAY);
    await change(client, { active: true });
    const back = await read(open, worker);
    expect(back).toMatchObject({ holds: [], actions: ['claim'] });
    expect(Date.parse(back.statusSince) - Date.parse(open.statusSince)).toBeGreaterThanOrEqual(DAY);
    expect((await read(quest, await withToken(client))).accessNotes.text).toBe('A login');
    expect([await causesOf(quest), await causesOf(open)]).toEqual([[], []]);
  });

  it('holds what is released or posted meanwhile, until a colleague is invited', async () => {
    const { quest, client, worker } = await questIn('IN_PROGRESS');
    const { companyId } = client;
    await change(client, { active: false });
    const held = [await act(quest, 'release', worker), await postQuest(admin, { companyId })];
    expect(held.map(({ holds }) => holds)).toEqual([['CLIENT_AWAY'], ['CLIENT_AWAY']]);
    await ok(
      post('/admin/users', admin, { name: 'New', email: freshEmail(), role: 'COMPANY', companyId }),
    );
    for (const each of held) expect((await read(each, worker)).actions).toEqual(['claim']);
  });

  it('is not a pause while a colleague can sign in', async () => {
    const { quest, client, worker } = await questIn('OPEN');
    await person('COMPANY', client);
    await change(client, { active: false });
    expect((await read(quest, worker)).actions).toEqual(['claim']);
  });

  it('becomes a departure when that account is deleted', async () => {
    const { quest, client, worker } = await questIn('IN_PROGRESS');
    await ok(put(`/quests/${quest.id}/access-notes`, client, { text: 'A login' }));
    await change(client, { active: false });
    await ok(remove(`/admin/users/${client.id}`, admin));
    expect([(await read(quest, worker)).accessNotes, await causesOf(quest)]).toEqual([
      null,
      ['CLIENT_LEFT'],
    ]);
  });
});

describe('the desk lists', () => {
  it("a suspended company's open quest", async () => {
    const { quest, client } = await questIn('OPEN');
    await setStanding(admin, client, 'SUSPENDED');
    expect(await causesOf(quest)).toEqual(['CLIENT_SUSPENDED']);
  });

  it('a quest that no member can claim, until one can', async () => {
    const quest = await postQuest(admin, { rank: 'B', track: 'INTERN' });
    expect(await causesOf(quest)).toEqual(['OUT_OF_REACH']);
    const able = await intern('B');
    expect(await causesOf(quest)).toEqual([]);
    await change(able, { active: false });
    expect(await causesOf(quest)).toEqual(['OUT_OF_REACH']);
  });

  it('a quest that only its reassigned party could claim', async () => {
    const { quest, reviewer } = await questIn('ESCALATED', { rank: 'S' });
    await act(quest, 'escalation', reviewer, { decision: 'REASSIGN', notes: 'Start again' });
    expect(await causesOf(quest)).toEqual(['OUT_OF_REACH']);
  });

  it('the work of a member who has joined the staff, and so has no dashboard', async () => {
    const { quest, worker } = await questIn('IN_PROGRESS');
    await change(worker, { role: 'REVIEWER' });
    expect(await causesOf(quest)).toEqual(['PARTY_ON_STAFF']);
  });
});

it('finds the bars and the paused companies in what was stored before either was kept', async () => {
  const { quest, client, worker, reviewer } = await questIn('ESCALATED');
  await act(quest, 'escalation', reviewer, { decision: 'REASSIGN', notes: 'Start again' });
  await change(client, { active: false });
  await rowsOf("update quests set barred_ids = '[]'");
  await rowsOf('update companies set absence = null');
  expect((await read(quest, worker)).actions).toEqual(['claim']);

  const { queries } = env.MIGRATIONS.find(({ name }) => name.includes('absent_clients_and_bars'));
  for (const backfill of queries.slice(-2)) await rowsOf(backfill);
  expect(await causesOf(quest)).toEqual(['CLIENT_PAUSED']);
  await change(client, { active: true });
  expect((await read(quest, worker)).isBarred).toBe(true);
});

it('reads no more for the desk as members and claimable quests grow in number', async () => {
  await postQuest(admin, { rank: 'A' });
  const rowsRead = async () => (await get('/review/desk', admin)).rows;
  const before = await rowsRead();
  for (let count = 0; count < 15; count++) await Promise.all([intern(), postQuest(admin)]);
  expect((await rowsRead()) - before).toBeLessThan(10);
});
