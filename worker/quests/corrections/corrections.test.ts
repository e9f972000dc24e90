import { beforeAll, describe, expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import { atOnce, get, ok, statusOf, tally, travel } from '../../testing/api.ts';
import { intern, person, student } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  completeTutorial,
  inbox,
  postQuest,
  questIn,
  read,
  self,
  setStanding,
  WORK,
} from '../../testing/records/quests.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const auditOf = async ({ id }) => (await ok(get(`/admin/audit?subjectId=${id}`, admin))).entries;
const latestTo = async (as) => (await inbox(as))[0].text;

it.each([
  ['rerank', 'IN_PROGRESS', 'OPEN'],
  ['take-back', 'DELIVERED', 'COMPLETED'],
  ['reopen', 'CANCELLED', 'OPEN'],
])('%s is for staff, at its moment, and happens once', async (correction, right, wrong) => {
  const { quest, client, worker, reviewer } = await questIn(right);
  const body = { rank: 'D' };
  expect((await read(quest, reviewer)).corrections).toContain(correction);
  for (const as of [client, worker]) {
    expect((await read(quest, as)).corrections).toEqual([]);
    expect(await statusOf(attempt(quest, correction, as, body))).toBe(403);
  }
  expect(await statusOf(attempt((await questIn(wrong)).quest, correction, reviewer, body))).toBe(
    409,
  );
  const answers = await atOnce(4, () =>
    attempt(quest, `${correction}?version=${quest.version}`, reviewer, body, { unbudgeted: true }),
  );
  expect(tally(answers)).toEqual({ 200: 1, 409: 3 });
  expect(await auditOf(quest)).toHaveLength(1);
});

it('re-ranking keeps the party, even above its rank, and pays the new reward', async () => {
  const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
  await act(quest, 'rerank', reviewer, { rank: 'D', reason: 'Harder than it looked' });
  expect(await read(quest, worker)).toMatchObject({
    rank: 'D',
    xpReward: 900,
    status: 'IN_PROGRESS',
    statusSince: quest.statusSince,
  });
  expect(await latestTo(worker)).toMatch(/rank F to rank D.*900 XP.*Harder than it looked/);
  expect(await auditOf(quest)).toMatchObject([
    { actor: { id: reviewer.id }, changes: { rank: { from: 'F', to: 'D' } } },
  ]);

  await act(quest, 'submit', worker, WORK);
  await act(quest, 'review', reviewer, { decision: 'PASS' });
  await act(quest, 'accept', client);
  expect((await self(worker)).xp).toBe(900);
});

describe('taking back a pass', () => {
  it('withdraws the delivery and its receipt, stops its clock, and lets it be reviewed again', async () => {
    const { quest, client, worker, reviewer } = await questIn('DELIVERED');
    await act(quest, 'take-back', reviewer, { reason: `${worker.name} linked the wrong branch` });
    expect(await read(quest, client)).toMatchObject({
      status: 'SUBMITTED',
      receipt: null,
      submissions: [],
    });
    expect(await latestTo(client)).toContain('linked the wrong branch');
    expect(JSON.stringify([await read(quest, client), await inbox(client)])).not.toContain(
      `${worker.name} `,
    );
    expect(await statusOf(attempt(quest, 'accept', client))).toBe(409);
    await act(quest, 'review', reviewer, { decision: 'PASS' });
    expect((await read(quest, client)).receipt.delivery).toBe(1);
  });

  it('loses to the client, or beats them, but never both', async () => {
    const { quest, client, worker, reviewer } = await questIn('DELIVERED');
    const options = { unbudgeted: true };
    const answers = await Promise.all([
      attempt(quest, 'accept', client, {}, options),
      attempt(quest, 'take-back', reviewer, {}, options),
    ]);
    expect(tally(answers)).toEqual({ 200: 1, 409: 1 });
    expect((await self(worker)).xp).toBe(answers[0].status === 200 ? 250 : 0);
  });

  it("undoes a tutorial's XP and credit, until it is passed again", async () => {
    const [learner, reviewer] = [await student(), await person('REVIEWER')];
    await completeTutorial(learner, 1, reviewer);
    const copy = await completeTutorial(learner, 2, reviewer);
    const standing = async () => {
      const { xp, bootcamp } = await self(learner);
      return [xp, bootcamp.eligibleForRealQuests];
    };
    await act(copy, 'take-back', reviewer, {});
    expect(await standing()).toEqual([250, false]);
    await act(copy, 'review', reviewer, { decision: 'PASS' });
    expect(await standing()).toEqual([500, true]);
  });

  it('is refused for a revision that no senior passed', async () => {
    const { quest, worker, reviewer } = await questIn('REVISION_REQUESTED');
    await act(quest, 'submit', worker, WORK);
    expect(await attempt(quest, 'take-back', reviewer, {})).toMatchObject({
      status: 409,
      body: { code: 'NO_PASS' },
    });
  });
});

describe('reopening', () => {
  it('frees the old party, restores the revisions and drops a deadline that has passed', async () => {
    const deadline = new Date(Date.now() + DAY).toISOString();
    const { quest, worker, reviewer } = await questIn('REVISION_REQUESTED', { deadline });
    await act(quest, 'cancel', reviewer);
    travel(2 * DAY);
    expect(await act(quest, 'reopen', reviewer, {})).toMatchObject({
      status: 'OPEN',
      revisionCount: 0,
      deadline: null,
    });
    expect((await read(quest, worker)).party).toBeNull();
    expect((await act(quest, 'claim', await intern())).status).toBe('IN_PROGRESS');
  });

  it("holds a suspended company's quest, and waits for a cancelled parent", async () => {
    const { quest, client, reviewer } = await questIn('OPEN');
    const part = await postQuest(client, { parentQuestId: quest.id });
    for (const each of [part, quest]) await act(each, 'cancel', client);
    await setStanding(admin, client, 'SUSPENDED');
    expect((await attempt(part, 'reopen', reviewer, {})).body.code).toBe('PARENT_CANCELLED');
    expect((await act(quest, 'reopen', reviewer, {})).holds).toEqual(['APPROVAL']);
  });
});
