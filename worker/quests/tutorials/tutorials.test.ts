import { beforeAll, expect, it } from 'vitest';
import { atOnce, get, ok, patch, post, statusOf, tally } from '../../testing/api.ts';
import { intern, onboard, person, student, studentFields } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  brief,
  completeTutorial,
  completeTutorials,
  kindsTold,
  listAll,
  postQuest,
  read,
  self,
  WORK,
} from '../../testing/records/quests.ts';
import { TUTORIAL_IDS } from './tutorials.ts';

const first = { id: TUTORIAL_IDS[1] };
const boardOf = async (as) => (await listAll(as)).map(({ tutorial }) => tutorial);

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
  await postQuest(admin, { title: 'Tutorial: not really' });
});

it('are all that a new student sees, and both unlock real work', async () => {
  const learner = await student();
  expect(await listAll(learner)).toMatchObject(
    [1, 2].map((tutorial) => ({ tutorial, rank: 'F', track: 'BOOTCAMP', actions: ['claim'] })),
  );

  await completeTutorial(learner, 2, admin);
  expect(await boardOf(learner)).toEqual([1]);
  expect((await self(learner)).bootcamp).toMatchObject({
    tutorialQuest1Complete: false,
    tutorialQuest2Complete: true,
    eligibleForRealQuests: false,
  });

  await completeTutorial(learner, 1, admin);
  expect(await boardOf(learner)).toEqual([null]);
  expect(await self(learner)).toMatchObject({
    xp: 500,
    bootcamp: { tutorialQuest1Complete: true, eligibleForRealQuests: true },
  });
  expect(await kindsTold(learner)).toEqual([
    'QUEST_COMPLETED',
    'QUEST_COMPLETED',
    'QUESTS_UNLOCKED',
  ]);
});

it('stay open to the next student, and pay each once', async () => {
  const [early, late] = [await student(), await student()];
  await completeTutorial(early, 1, admin);
  expect(await attempt(first, 'claim', early)).toMatchObject({
    status: 409,
    body: { code: 'ALREADY_COMPLETED' },
  });
  expect(await boardOf(late)).toEqual([1, 2]);
  expect((await completeTutorial(late, 1, admin)).status).toBe('COMPLETED');
  expect((await read(first, admin)).status).toBe('OPEN');
});

it('give each claimer one copy, which only they and staff see', async () => {
  const learner = await student();
  const answers = await atOnce(20, () =>
    attempt(first, 'claim', learner, undefined, { unbudgeted: true }),
  );
  expect(tally(answers)).toEqual({ 200: 20 });
  const copy = await act(first, 'claim', learner);
  expect(copy).toMatchObject({ tutorial: 1, status: 'IN_PROGRESS' });
  expect(
    new Set([first, copy, ...answers.map(({ body }) => body.quest)].map(({ id }) => id)).size,
  ).toBe(2);
  expect((await read(first, learner)).ownCopy).toEqual({ id: copy.id, status: 'IN_PROGRESS' });

  const master = await intern('S');
  expect(await statusOf(get(`/quests/${copy.id}`, master))).toBe(404);
  expect(await listAll(master, 'status=IN_PROGRESS')).toEqual([]);
  expect(await listAll(master, 'status=IN_PROGRESS&q=pull')).toEqual([]);
  expect(await listAll(learner, 'status=IN_PROGRESS')).toMatchObject([{ id: copy.id }]);
  expect((await read(copy, admin)).party.members[0].id).toBe(learner.id);
});

it('discard a released copy, with its work', async () => {
  const learner = await student();
  const copy = await act(first, 'claim', learner);
  await act(copy, 'submit', learner, WORK);
  await act(copy, 'review', admin, { decision: 'RETURN', notes: 'Again' });
  expect(await act(copy, 'release', learner)).toMatchObject({
    id: first.id,
    status: 'OPEN',
    ownCopy: null,
  });
  expect(await statusOf(get(`/quests/${copy.id}`, admin))).toBe(404);
  expect((await read(await act(first, 'claim', learner), learner)).submissions).toEqual([]);
});

it('cannot be cancelled, regraded or given sub-quests, and stay tutorials when reworded', async () => {
  expect(await statusOf(attempt(first, 'cancel', admin))).toBe(409);
  expect(await statusOf(attempt(await act(first, 'claim', await student()), 'cancel', admin))).toBe(
    409,
  );
  expect(await statusOf(patch(`/quests/${first.id}`, admin, { rank: 'E' }))).toBe(400);
  expect(await statusOf(post('/quests', admin, brief({ parentQuestId: first.id })))).toBe(400);
  await ok(patch(`/quests/${first.id}`, admin, { title: 'Hello, guild' }));
  expect(await act(first, 'claim', await student())).toMatchObject({
    title: 'Hello, guild',
    tutorial: 1,
  });
});

it('count for an intern who did them before the bootcamp linked them', async () => {
  const member = await intern();
  await completeTutorials(member, admin);
  await ok(onboard(studentFields({ email: member.email })));
  expect((await self(member)).bootcamp.eligibleForRealQuests).toBe(true);
});
