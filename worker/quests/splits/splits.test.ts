import { beforeAll, describe, expect, it } from 'vitest';
import { get, ok, patch, put, rowsOf, runCron, statusOf } from '../../testing/api.ts';
import {
  deliver,
  expectSoundBooks,
  markPaid,
  turnOnPayments,
} from '../../testing/records/money.ts';
import { intern, person } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  kindsTold,
  postQuest,
  read,
  self,
  WORK,
} from '../../testing/records/quests.ts';

let admin, reviewer;
beforeAll(async () => {
  [admin, reviewer] = [await turnOnPayments(), await person('REVIEWER')];
});

/** A quest that a reviewer has split into parts with these fields. */
async function splitInto(fields, client) {
  client ??= await person('COMPANY');
  const whole = await postQuest(client, { rank: undefined, needsTriage: true });
  const parts = [];
  for (const each of fields)
    parts.push(await postQuest(reviewer, { ...each, parentQuestId: whole.id }));
  return { client, whole, parts, worker: await intern() };
}

async function complete(part, { worker, client }) {
  await deliver(part, [worker], reviewer);
  await act(part, 'accept', client);
}

const toBeSized = async ({ id }) =>
  (await ok(get('/review/desk', reviewer))).calls.some((call) => call.id === id);
const statusesOf = async (whole) =>
  (await read(whole, reviewer)).subQuests.map(({ status }) => status);

describe('a split quest', () => {
  it('counts its parts and ends with the last, with no XP, rating or time of its own', async () => {
    const cast = await splitInto([{}, {}, {}]);
    const { client, worker, whole, parts } = cast;
    await complete(parts[0], cast);
    await act(parts[1], 'claim', worker);
    expect(await read(whole, client)).toMatchObject({
      status: 'OPEN',
      partCounts: { open: 1, underWay: 1, completed: 1, cancelled: 0 },
    });

    await act(parts[1], 'cancel', reviewer);
    await complete(parts[2], cast);
    const ended = await read(whole, client);
    expect(ended).toMatchObject({ status: 'COMPLETED', holds: [], canRate: false });
    expect(ended.history.at(-1)).toMatchObject({ step: 'PARTS_COMPLETED', version: ended.version });
    expect((await kindsTold(client)).at(-1)).toBe('PARTS_COMPLETED');
    expect((await self(worker)).xp).toBe(500);
    expect(await statusOf(get(`/quests/${whole.id}`, worker))).toBe(404);
    for (const action of ['rating', 'introduction'])
      expect(await statusOf(attempt(whole, action, client, { stars: 5 }))).toBe(409);
    const { timeInState } = await ok(get('/insight', reviewer));
    expect(timeInState.find(({ status }) => status === 'OPEN').stays).toBe(3);
  });

  it.each(['completed', 'cancelled'])('has no access notes left once it is %s', async (end) => {
    const cast = await splitInto([{}]);
    const { client, whole, parts } = cast;
    const ids = [whole.id, parts[0].id];
    const notesKept = () => rowsOf('select 1 from access_notes where quest_id in (?, ?)', ...ids);
    for (const id of ids) await ok(put(`/quests/${id}/access-notes`, client, { text: 'hunter2' }));
    expect(await notesKept()).toHaveLength(2);
    await (end === 'completed' ? complete(parts[0], cast) : act(whole, 'cancel', client));
    expect(await notesKept()).toEqual([]);
  });

  it('ends once when its last parts are accepted at the same moment', async () => {
    const { client, worker, whole, parts } = await splitInto([{}, {}]);
    for (const part of parts) await deliver(part, [worker], reviewer);
    await Promise.all(parts.map((part) => act(part, 'accept', client)));
    expect((await read(whole, client)).history.map(({ step }) => step)).toEqual([
      'POSTED',
      'PARTS_COMPLETED',
    ]);
  });

  it('opens again when a part is added, reopened or sent back to review', async () => {
    const { whole, parts, worker } = await splitInto([{}, {}], admin);
    const status = async () => (await read(whole, admin)).status;
    await deliver(parts[0], [worker], reviewer);
    await act(parts[1], 'cancel', reviewer);
    expect(await status()).toBe('COMPLETED');

    const added = await postQuest(reviewer, { parentQuestId: whole.id });
    expect(await status()).toBe('OPEN');
    await act(added, 'cancel', reviewer);
    for (const [part, correction] of [
      [parts[1], 'reopen'],
      [parts[0], 'take-back'],
    ]) {
      expect(await status()).toBe('COMPLETED');
      await act(part, correction, reviewer, {});
      expect(await status()).toBe('OPEN');
      await act(part, 'cancel', reviewer);
    }
  });

  it('returns to the desk when every part is cancelled, until one is reopened', async () => {
    const { client, whole, parts } = await splitInto([{}]);
    await act(parts[0], 'cancel', client);
    expect(await read(whole, client)).toMatchObject({ status: 'OPEN', isSplit: false });
    expect([await toBeSized(whole), (await kindsTold(reviewer)).at(-1)]).toEqual([
      true,
      'PARTS_CANCELLED',
    ]);
    await act(parts[0], 'reopen', reviewer, {});
    expect([await toBeSized(whole), (await read(whole, client)).isSplit]).toEqual([false, true]);
  });

  it('refunds a price that its client put on it after the split', async () => {
    const cast = await splitInto([{}]);
    const { quest } = await ok(patch(`/quests/${cast.whole.id}`, cast.client, { price: 9000 }));
    await ok(markPaid(admin, quest.payment));
    await complete(cast.parts[0], cast);
    expect((await ok(get(`/payments/${quest.payment.id}`, admin))).payment.status).toBe('REFUNDED');
    await expectSoundBooks();
  });
});

describe('cancelling a split quest', () => {
  it('cancels and refunds its unclaimed parts, and leaves a claimed one to be paid', async () => {
    const { client, worker, whole, parts } = await splitInto(Array(3).fill({ price: 5000 }));
    for (const { payment } of parts.slice(0, 2)) await ok(markPaid(admin, payment));
    await act(parts[0], 'claim', worker);

    expect((await act(whole, 'cancel', client)).partCounts).toEqual({
      open: 0,
      underWay: 1,
      completed: 0,
      cancelled: 2,
    });
    expect(await statusOf(attempt(parts[1], 'claim', worker))).toBe(409);
    await act(parts[0], 'submit', worker, WORK);
    await act(parts[0], 'review', reviewer, { decision: 'PASS' });
    await act(parts[0], 'accept', client);
    const payments = [];
    for (const part of parts) payments.push((await read(part, client)).payment?.status);
    expect(payments).toEqual(['RELEASED', 'REFUNDED', undefined]);
    expect((await read(whole, client)).status).toBe('CANCELLED');
    await expectSoundBooks();
  });

  it('sends a part that is later released to the desk, and not to the board', async () => {
    const { client, worker, whole, parts } = await splitInto([{}]);
    await act(parts[0], 'claim', worker);
    await act(whole, 'cancel', client);
    expect((await act(parts[0], 'release', worker)).holds).toEqual(['TRIAGE']);
    expect(await toBeSized(parts[0])).toBe(true);
    expect((await read(whole, client)).subQuestHolds).toEqual({ [parts[0].id]: ['TRIAGE'] });
  });

  it('can be undone, which puts it on the desk', async () => {
    const { client, whole } = await splitInto([{}]);
    await act(whole, 'cancel', client);
    await act(whole, 'reopen', reviewer, {});
    expect([await toBeSized(whole), await statusesOf(whole)]).toEqual([true, ['CANCELLED']]);
  });
});

it.each([
  [undefined, 'OPEN'],
  [true, 'CANCELLED'],
])('with cancelSubQuests %s, leaves an ordinary sub-quest %s', async (cancelSubQuests, status) => {
  const client = await person('COMPANY');
  const parent = await postQuest(client);
  await postQuest(client, { parentQuestId: parent.id });
  await act(parent, 'cancel', client, { cancelSubQuests });
  expect(await statusesOf(parent)).toEqual([status]);
});

it('settles the split quests that were stored before they followed their parts', async () => {
  const [done, empty, cancelled] = [
    await splitInto([{}]),
    await splitInto([{}]),
    await splitInto([{}]),
  ];
  for (const [status, { id }] of [
    ['COMPLETED', done.parts[0]],
    ['CANCELLED', empty.parts[0]],
    ['CANCELLED', cancelled.whole],
  ])
    await rowsOf('update quests set status = ? where id = ?', status, id);
  await runCron();
  expect((await read(done.whole, reviewer)).status).toBe('COMPLETED');
  expect([await toBeSized(empty.whole), await toBeSized(cancelled.parts[0])]).toEqual([true, true]);
});
