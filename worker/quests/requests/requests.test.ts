import { describe, expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import { atOnce, get, ok, runCron, statusOf, tally, travel } from '../../testing/api.ts';
import { fromNow } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { intern, withToken } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  inbox,
  kindsTold,
  questIn,
  read,
  say,
  WORK,
} from '../../testing/records/quests.ts';

const callsOn = async ({ id }, reviewer) =>
  (await ok(get('/review/desk', reviewer))).calls
    .filter((call) => call.id === id)
    .map(({ kind }) => kind);
const dayIn = (days) => fromNow(days * DAY).slice(0, 10);

describe('a call for help', () => {
  it('waits on the desk, unseen by the client and with no clock running, until staff answer', async () => {
    const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
    for (const as of [client, await intern()])
      expect(await statusOf(attempt(quest, 'help', as, { body: 'Help' }))).toBe(403);
    for (const body of ['The build fails', 'Still failing'])
      await act(quest, 'help', worker, { body });
    expect(await callsOn(quest, reviewer)).toEqual(['HELP']);
    expect(mailTo(reviewer.email).at(-1)).toMatchObject({
      subject: expect.stringContaining(`${worker.name} is stuck`),
      text: expect.stringMatching(/Still failing[^]*until someone on the staff answers\./),
    });
    expect(JSON.stringify([await read(quest, client), await inbox(client)])).not.toMatch(
      /HELP"|build fails|stuck/,
    );

    await ok(say(quest, worker, 'INTERNAL', 'Anyone?'));
    travel(6.9 * DAY);
    const [senior, member] = [await withToken(reviewer), await withToken(worker)];
    travel(DAY);
    await runCron();
    expect([await callsOn(quest, senior), await kindsTold(member)]).toEqual([['HELP'], []]);
    await ok(say(quest, senior, 'CLIENT', 'We are on it'));
    expect(await callsOn(quest, senior)).toEqual(['HELP']);
    await ok(say(quest, senior, 'INTERNAL', 'Clear the cache'));
    expect(await callsOn(quest, senior)).toEqual([]);
  });

  it('is not closed by staff without the party being told', async () => {
    const { quest, worker, reviewer } = await questIn('IN_PROGRESS');
    await act(quest, 'help', worker, { body: 'Help' });
    await act(quest, 'requests/close', reviewer, { kind: 'HELP', reason: 'We spoke' });
    expect(await inbox(worker)).toMatchObject([
      { kind: 'HELP_CLOSED', text: expect.stringContaining('We spoke') },
    ]);
  });

  it.each([['submit', WORK], ['release'], ['requests/close', { kind: 'HELP' }]])(
    'ends with %s',
    async (action, body) => {
      const { quest, worker, reviewer } = await questIn('IN_PROGRESS');
      await act(quest, 'help', worker, { body: 'Help' });
      await act(quest, action, worker, body);
      expect(await callsOn(quest, reviewer)).toEqual([]);
    },
  );
});

describe('a request for more time', () => {
  it.each(['client', 'reviewer'])('is granted by the %s in one step, once', async (who) => {
    const cast = await questIn('IN_PROGRESS', { deadline: dayIn(2) });
    const { quest, worker } = cast;
    expect(await statusOf(attempt(quest, 'extension', worker, { deadline: dayIn(1) }))).toBe(400);
    await act(quest, 'extension', worker, { deadline: dayIn(5), reason: `${worker.email} is ill` });
    expect((await read(quest, cast[who])).requests).toMatchObject([
      { kind: 'EXTENSION', reason: '[a party member] is ill', canDecide: true },
    ]);
    expect(await statusOf(attempt(quest, 'extension/grant', worker))).toBe(403);
    expect(tally(await atOnce(3, () => attempt(quest, 'extension/grant', cast[who])))).toEqual({
      200: 1,
      409: 2,
    });
    expect(await read(quest, worker)).toMatchObject({
      deadline: `${dayIn(5)}T23:59:59.000Z`,
      requests: [],
    });
  });

  it("moves a revision's deadline, can be declined, and needs a deadline to move", async () => {
    const { quest, client, worker } = await questIn('REVISION_REQUESTED');
    await act(quest, 'extension', worker, { deadline: dayIn(20) });
    await act(quest, 'requests/close', client, {
      kind: 'EXTENSION',
      reason: 'We launch on Monday',
    });
    expect((await inbox(worker))[0].text).toMatch(/declined.*Monday/);
    await act(quest, 'extension', worker, { deadline: dayIn(9) });
    await act(quest, 'extension/grant', client);
    expect((await read(quest, worker)).revisions[0].deadline).toContain(dayIn(9));
    const endless = await questIn('IN_PROGRESS');
    expect(
      (await attempt(endless.quest, 'extension', endless.worker, { deadline: dayIn(9) })).body.code,
    ).toBe('NO_DEADLINE');
  });
});

it("keeps a client's request to cancel on the desk, as the work goes on, until staff decide", async () => {
  const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
  expect(await statusOf(attempt(quest, 'cancellation', worker, { reason: 'No' }))).toBe(403);
  await act(quest, 'cancellation', client, { reason: 'We are closing' });
  expect((await inbox(worker))[0].text).toContain('We are closing');
  await act(quest, 'submit', worker, WORK);
  expect(await statusOf(attempt(quest, 'requests/close', worker, { kind: 'CANCELLATION' }))).toBe(
    403,
  );
  expect(await callsOn(quest, reviewer)).toEqual(['CANCELLATION']);
  await act(quest, 'cancel', reviewer);
  expect(await callsOn(quest, reviewer)).toEqual([]);
});
