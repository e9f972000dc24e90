import { beforeEach, expect, it } from 'vitest';
import { DAY, HOUR } from '../../platform/time.ts';
import { atOnce, ok, rowsOf, runCron, statusOf, travel } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { withToken } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  changeRequest,
  questIn,
  read,
  say,
  self,
  WORK,
} from '../../testing/records/quests.ts';

const CLOCK_KINDS = [
  'DEADLINE_REMINDER',
  'REVISION_OVERDUE',
  'PARTY_NUDGE',
  'PARTY_SILENT',
  'ACCEPTANCE_WARNING',
  'QUEST_AUTO_ACCEPTED',
];
const inDays = (days) => new Date(Date.now() + days * DAY).toISOString();

// Other tests' quests would share these runs.
beforeEach(() => rowsOf("update quests set status = 'CANCELLED' where tutorial is null"));

/** Lets time pass, runs cron three times at once and once more, and answers with what the clocks then told whom. */
async function wait(cast, days) {
  const [{ seen }] = await rowsOf('select coalesce(max(id), 0) as seen from notifications');
  travel(days * DAY);
  await atOnce(3, () => runCron());
  await runCron();
  const told = [];
  for (const name of ['worker', 'client', 'reviewer']) {
    cast[name] = await withToken(cast[name]);
    const news = await rowsOf(
      'select kind from notifications where user_id = ? and id > ? order by id',
      cast[name].id,
      seen,
    );
    told.push(
      ...news.filter(({ kind }) => CLOCK_KINDS.includes(kind)).map(({ kind }) => `${name} ${kind}`),
    );
  }
  return told;
}

it('reminds a party once, two days before a deadline, and again for an extended one', async () => {
  const cast = await questIn('IN_PROGRESS', { deadline: inDays(3) });
  expect(await wait(cast, 0.9)).toEqual([]);
  expect(await wait(cast, 0.2)).toEqual(['worker DEADLINE_REMINDER']);
  expect(mailTo(cast.worker.email)).toHaveLength(1);
  expect(await wait(cast, 1)).toEqual([]);

  const deadline = inDays(4);
  expect(await statusOf(attempt(cast.quest, 'deadline', cast.worker, { deadline }))).toBe(403);
  expect(
    await statusOf(attempt(cast.quest, 'deadline', cast.reviewer, { deadline: inDays(0.1) })),
  ).toBe(400);
  expect((await act(cast.quest, 'deadline', cast.reviewer, { deadline })).deadline).toBe(deadline);
  expect(await wait(cast, 1.9)).toEqual([]);
  expect(await wait(cast, 0.2)).toEqual(['worker DEADLINE_REMINDER']);
});

it('tells staff once of an overdue revision, whose deadline they can extend', async () => {
  const cast = await questIn('REVISION_REQUESTED');
  expect(await wait(cast, 5.1)).toEqual(['worker DEADLINE_REMINDER']);
  await act(cast.quest, 'revision/start', cast.worker);
  expect(await wait(cast, 1.8)).toEqual([]);
  expect(await wait(cast, 0.2)).toEqual(['worker REVISION_OVERDUE', 'reviewer REVISION_OVERDUE']);
  expect(await wait(cast, 1)).toEqual([]);

  const deadline = inDays(3);
  await act(cast.quest, 'deadline', cast.reviewer, { deadline });
  expect(await read(cast.quest, cast.client)).toMatchObject({
    deadline: null,
    revisions: [{ deadline }],
  });
  expect(await wait(cast, 3.1)).toEqual(['worker REVISION_OVERDUE', 'reviewer REVISION_OVERDUE']);
});

it('nudges a party once for each 7 days of silence, which only its own word breaks', async () => {
  const cast = await questIn('IN_PROGRESS');
  const nudge = ['worker PARTY_NUDGE', 'reviewer PARTY_SILENT'];
  expect(await wait(cast, 6.9)).toEqual([]);
  await ok(say(cast.quest, cast.client, 'CLIENT', 'Any news?'));
  expect(await wait(cast, 0.2)).toEqual(nudge);
  expect(await wait(cast, 20)).toEqual([]);
  await ok(say(cast.quest, cast.worker, 'INTERNAL', 'Back at it'));
  expect(await wait(cast, 6.9)).toEqual([]);
  expect(await wait(cast, 0.2)).toEqual(nudge);
});

it.each(['SUBMITTED', 'ESCALATED', 'DELIVERED'])(
  'runs none against a party whose work is %s',
  async (status) => {
    const cast = await questIn(status, { deadline: inDays(5) });
    for (const days of [4, 4, 2]) expect(await wait(cast, days)).toEqual([]);
  },
);

it("starts a party's silence afresh when its work comes back", async () => {
  const cast = await questIn('SUBMITTED');
  await wait(cast, 30);
  await act(cast.quest, 'review', cast.reviewer, {
    decision: 'RETURN',
    notes: 'Sorry for the wait',
  });
  expect(await wait(cast, 6.9)).toEqual([]);
});

it('accepts a delivery after 14 days and a warning, and pays once', async () => {
  const cast = await questIn('DELIVERED');
  expect(await wait(cast, 10.9)).toEqual([]);
  expect(await wait(cast, 0.2)).toEqual(['client ACCEPTANCE_WARNING']);
  expect(await wait(cast, 2.8)).toEqual([]);
  expect(await wait(cast, 0.2)).toEqual(['client QUEST_AUTO_ACCEPTED']);
  expect((await read(cast.quest, cast.client)).history.at(-1)).toMatchObject({
    step: 'AUTO_ACCEPTED',
    to: 'COMPLETED',
    actor: null,
  });
  expect((await self(cast.worker)).xp).toBe(250);
});

it('never accepts without the warning, though cron was down, and counts each delivery anew', async () => {
  const cast = await questIn('DELIVERED');
  expect(await wait(cast, 40)).toEqual(['client ACCEPTANCE_WARNING']);
  await act(cast.quest, 'revision', cast.client, changeRequest(cast.quest));
  await act(cast.quest, 'submit', cast.worker, WORK);
  expect(await wait(cast, 10)).toEqual([]);
  expect(await wait(cast, 10)).toEqual(['client ACCEPTANCE_WARNING']);
  expect(await wait(cast, 1.9)).toEqual([]);
  expect(await wait(cast, 0.2)).toEqual(['client QUEST_AUTO_ACCEPTED']);
});

it('does a bounded amount a run, and the rest in the next', async () => {
  const { client, reviewer } = await questIn('CANCELLED');
  for (let made = 0; made < 35; made++)
    await questIn('IN_PROGRESS', { deadline: inDays(1) }, { client, reviewer });
  const fired = async () =>
    (
      await rowsOf(
        "select 1 from clock_firings join quests on id = quest_id where status = 'IN_PROGRESS'",
      )
    ).length;
  travel(HOUR);
  for (const expected of [30, 35, 35]) {
    await runCron();
    expect(await fired()).toBe(expected);
  }
});
