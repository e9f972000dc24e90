import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { DAY, MINUTE } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  remove,
  runCron,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person, student } from '../../testing/records/people.ts';
import { act, attempt, kindsTold, questIn, read, WORK } from '../../testing/records/quests.ts';
import { TUTORIAL_IDS } from '../tutorials/tutorials.ts';

let admin, reviewer, colleague;
beforeAll(async () => {
  [admin, reviewer, colleague] = [
    await person('ADMIN'),
    await person('REVIEWER'),
    await person('REVIEWER'),
  ];
});
beforeEach(async () => {
  for (const quest of (await desk()).items)
    await act(quest, 'review', admin, { decision: 'RETURN', notes: 'Off the desk' });
});

const desk = (query = '', as = reviewer) => ok(get(`/review/desk?${query}`, as));
const idsOf = (quests) => quests.map(({ id }) => id);
const submitted = async (fields) => (await questIn('SUBMITTED', fields, { reviewer })).quest;
const take = (quest, as) => attempt(quest, 'review/take', as);
const next = async (as, filters = {}) => (await ok(post('/review/next', as, filters))).questId;
const inDays = (days) => new Date(Date.now() + days * DAY).toISOString();

async function submittedTutorial() {
  const learner = await student();
  return act(await act({ id: TUTORIAL_IDS[1] }, 'claim', learner), 'submit', learner, WORK);
}

it('puts client work before tutorials, then goes by deadline and age, on every page', async () => {
  const tutorial = await submittedTutorial();
  const [old, young] = [await submitted(), await submitted({ track: 'INTERN' })];
  const [later, soon] = [
    await submitted({ deadline: inDays(9) }),
    await submitted({ deadline: inDays(2) }),
  ];
  const order = idsOf([soon, later, old, young, tutorial]);

  for (const [path, list] of [
    ['/review/desk', 'items'],
    ['/review/queue', 'quests'],
  ]) {
    const found = [];
    for (let cursor = ''; cursor !== null;) {
      const page = await ok(get(`${path}?limit=2&cursor=${cursor}`, reviewer));
      found.push(...idsOf(page[list]));
      cursor = page.nextCursor;
    }
    expect(found, path).toEqual(order);
  }
  expect(idsOf((await desk('kind=work')).items)).toEqual(order.slice(0, 4));
  expect(idsOf((await desk('kind=tutorial')).items)).toEqual([tutorial.id]);
  expect(idsOf((await desk('track=intern')).items)).toEqual([young.id]);
  expect(idsOf((await ok(get('/review/queue?order=oldest', reviewer))).quests)).toEqual(
    idsOf([tutorial, old, young, later, soon]),
  );
});

describe('taking an item', () => {
  it('gives it to one of those who ask at once', async () => {
    const quest = await submitted();
    const staff = await atOnce(6, () => person('REVIEWER'));
    const answers = await Promise.all(staff.map((as) => take(quest, as)));
    expect(tally(answers)).toEqual({ 200: 1, 409: 5 });
    const winner = staff[answers.findIndex(({ status }) => status === 200)];
    expect((await desk()).items).toMatchObject([{ takenBy: { id: winner.id, name: winner.name } }]);
    expect(answers.find(({ status }) => status === 409).body.message).toContain(winner.name);
  });

  it('shows to staff alone, and filters the desk', async () => {
    const { quest, client, worker } = await questIn('SUBMITTED');
    const other = await submitted();
    await ok(take(quest, reviewer));
    expect((await read(quest, colleague)).takenBy.id).toBe(reviewer.id);
    for (const as of [client, worker]) {
      expect((await read(quest, as)).takenBy).toBeNull();
      expect(await statusOf(take(quest, as))).toBe(403);
    }
    expect(idsOf((await desk('taken=me')).items)).toEqual([quest.id]);
    expect(idsOf((await desk('taken=others', colleague)).items)).toEqual([quest.id]);
    expect(idsOf((await desk('taken=nobody')).items)).toEqual([other.id]);
  });

  it('lapses after an hour, unless it is taken again', async () => {
    const quest = await submitted();
    await ok(take(quest, reviewer));
    travel(50 * MINUTE);
    await ok(take(quest, reviewer));
    travel(50 * MINUTE);
    expect(await statusOf(take(quest, colleague))).toBe(409);
    travel(11 * MINUTE);
    expect((await read(quest, colleague)).takenBy).toBeNull();
    expect((await act(quest, 'review/take', colleague)).takenBy.id).toBe(colleague.id);
  });

  it('is ended by its taker, an admin, a decision or a loss of standing', async () => {
    const { quest, worker } = await questIn('SUBMITTED');
    const leaver = await person('REVIEWER');
    const path = `/quests/${quest.id}/review/take`;
    for (const end of [
      () => ok(remove(path, leaver)),
      () => ok(remove(path, admin)),
      async () =>
        act(
          await act(quest, 'review', colleague, { decision: 'RETURN', notes: 'No' }),
          'submit',
          worker,
          WORK,
        ),
      () => ok(patch(`/admin/users/${leaver.id}`, admin, { active: false })),
    ]) {
      await ok(take(quest, leaver));
      expect(await statusOf(remove(path, colleague))).toBe(403);
      await end();
      expect((await read(quest, admin)).takenBy).toBeNull();
    }
  });

  it('is refused for work that does not wait for review', async () => {
    expect(await statusOf(take((await questIn('IN_PROGRESS')).quest, reviewer))).toBe(409);
  });
});

describe('next', () => {
  it('gives reviewers who ask at once different items, in order', async () => {
    const [first, second] = [await submitted(), await submitted()];
    const tutorial = await submittedTutorial();
    const taken = await Promise.all([next(reviewer), next(colleague)]);
    expect(taken.toSorted()).toEqual(idsOf([first, second]).sort());
    expect(await next(admin, { kind: 'WORK' })).toBeNull();
    expect(await next(admin)).toBe(tutorial.id);
    expect(await next(reviewer)).toBe(taken[0]);
  });

  it("passes over one's own work", async () => {
    const { quest, worker } = await questIn('SUBMITTED');
    await ok(patch(`/admin/users/${worker.id}`, admin, { role: 'REVIEWER' }));
    expect(await next(worker)).toBeNull();
    expect((await desk('', worker)).items).toMatchObject([{ id: quest.id, canReview: false }]);
    expect(await statusOf(take(quest, worker))).toBe(403);
  });
});

it('mails staff one digest of tutorials a day, and client work at once', async () => {
  const senior = await person('REVIEWER');
  const subjects = () => mailTo(senior.email).map(({ subject }) => subject);
  await atOnce(3, submittedTutorial);
  expect(subjects()).toEqual([]);
  expect(await kindsTold(senior)).toEqual(Array(3).fill('QUEST_SUBMITTED'));

  await Promise.all([runCron(), runCron()]);
  await submittedTutorial();
  await runCron();
  expect(subjects()).toEqual(['3 tutorials are waiting for review.']);

  travel(DAY + MINUTE);
  await runCron();
  await submitted({ title: 'Paid work' });
  expect(subjects().slice(1)).toEqual([
    '4 tutorials are waiting for review.',
    '“Paid work” is waiting for senior review.',
  ]);
  travel(DAY + MINUTE);
  await runCron();
  expect(subjects()).toHaveLength(3);
});
