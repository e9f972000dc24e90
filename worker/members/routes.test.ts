import { expect, it } from 'vitest';
import { get, ok, patch, rowsOf, statusOf } from '../testing/api.ts';
import { intern, person } from '../testing/records/people.ts';
import { act, attempt, completeTutorial, questIn } from '../testing/records/quests.ts';

it('ranks members by XP, sharing places across pages, for members and staff alone', async () => {
  const members = [];
  for (const xp of [3000, 900, 900, 900, 250, 0]) {
    members.push(await intern());
    await rowsOf('update users set xp = ? where id = ?', xp, members.at(-1).id);
  }
  const first = await ok(get('/leaderboard?limit=2', members[3]));
  const rest = await ok(get(`/leaderboard?cursor=${first.nextCursor}`, await person('REVIEWER')));
  expect(
    [...first.members, ...rest.members].map(({ place, xp, rank }) => `${place} ${xp} ${rank}`),
  ).toEqual(['1 3000 D', '2 900 F', '2 900 F', '2 900 F', '5 250 F']);
  expect([
    first.ownPlace,
    rest.ownPlace,
    (await ok(get('/leaderboard', members[5]))).ownPlace,
  ]).toEqual([2, null, null]);
  expect(JSON.stringify(first)).not.toContain('@');
  expect(await statusOf(get('/leaderboard', await person('COMPANY')))).toBe(403);
});

it('shows a guild card only by choice, and a title only where its client agreed', async () => {
  const { quest, worker, client, reviewer } = await questIn('COMPLETED', { title: 'Agreed' });
  await questIn('COMPLETED', { title: 'Secret' }, { worker });
  await completeTutorial(worker, 1, reviewer);
  const card = () => get(`/cards/${worker.id}`);
  const choose = (hasPublicCard) => ok(patch('/users/self/preferences', worker, { hasPublicCard }));
  expect((await card()).text).toBe((await get('/cards/nobody')).text);

  await choose(true);
  for (const as of [worker, await person('ADMIN')])
    expect(await statusOf(attempt(quest, 'showcase', as, { agreed: true }))).toBe(403);
  await act(quest, 'showcase', client, { agreed: true });
  const shown = await card();
  expect(shown.body.card).toMatchObject({
    name: worker.name,
    rank: 'F',
    xp: 750,
    completed: 2,
    work: [{ title: null, xp: 250 }, { title: 'Agreed' }],
  });
  expect(shown.text).not.toMatch(/@|Secret/);

  await act(quest, 'showcase', client, { agreed: false });
  expect((await card()).text).not.toContain('Agreed');
  await choose(false);
  expect(await statusOf(card())).toBe(404);
});
