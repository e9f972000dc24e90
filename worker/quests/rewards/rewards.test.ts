import { expect, it } from 'vitest';
import { ok, patch } from '../../testing/api.ts';
import { intern, person } from '../../testing/records/people.ts';
import { act, kindsTold, postQuest, questIn, self, WORK } from '../../testing/records/quests.ts';

it.each(Object.entries({ F: 250, E: 500, D: 900, C: 1400, B: 2000, A: 3000, S: 5000 }))(
  'rank %s pays %i XP',
  async (rank, xp) => {
    expect((await self((await questIn('COMPLETED', { rank })).worker)).xp).toBe(xp);
  },
);

it('raises the rank at each threshold and not before, and never below a granted one', async () => {
  const [admin, worker] = [await person('ADMIN'), await intern()];
  async function earn(xpReward) {
    const quest = await postQuest(admin, { xpReward });
    await act(quest, 'claim', worker);
    await act(quest, 'submit', worker, WORK);
    await act(quest, 'review', admin, { decision: 'PASS' });
    return self(worker);
  }
  const grant = async (rank) =>
    (await ok(patch(`/admin/users/${worker.id}`, admin, { rank }))).user.rank;

  expect(await grant('C')).toBe('C');
  expect((await earn(1)).rank).toBe('C');
  expect(await grant('F')).toBe('F');
  let standing = await self(worker);
  for (const [rank, threshold] of Object.entries({
    E: 1000,
    D: 3000,
    C: 6000,
    B: 10_000,
    A: 15_000,
    S: 25_000,
  })) {
    expect((await earn(threshold - standing.xp - 1)).rank).toBe(standing.rank);
    standing = await earn(1);
    expect(standing).toMatchObject({ rank, xp: threshold });
  }
  expect(await grant('F')).toBe('S');
  expect((await kindsTold(worker)).filter((kind) => kind === 'RANK_REACHED')).toHaveLength(6);
});
