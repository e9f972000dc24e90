import { expect, it } from 'vitest';
import { users } from '../../../../drizzle/accounts.ts';
import { RANKS, TRACKS } from '../../../../drizzle/vocabulary.ts';
import { selectAccounts, toUser } from '../../../accounts/user.ts';
import { openScope } from '../../../platform/scope.ts';
import { bindings, ok, patch } from '../../../testing/api.ts';
import { intern, person, student } from '../../../testing/records/people.ts';
import { completeTutorials } from '../../../testing/records/quests.ts';
import { reaches, reachOf } from './reach.ts';

it('finds in SQL exactly the members whose reach includes a rank and track', async () => {
  const admin = await person('ADMIN');
  const [graduate, eligible] = [await student(), await student(), await student()];
  await ok(patch(`/admin/users/${graduate.id}`, admin, { rank: 'D', graduated: true }));
  await completeTutorials(eligible, admin);
  await ok(patch(`/admin/users/${eligible.id}`, admin, { rank: 'C' }));
  await intern('B');

  const { db } = openScope(bindings);
  const members = (await selectAccounts(db))
    .map(toUser)
    .filter(({ role }) => role === 'ADVENTURER');
  expect(members).toHaveLength(4);
  const idsOf = (people) => people.map(({ id }) => id).sort();
  for (const track of TRACKS)
    for (const rank of RANKS) {
      const found = await db.select({ id: users.id }).from(users).where(reaches({ rank, track }));
      const expected = members.filter((member) => {
        const { tracks, ranks } = reachOf(member);
        return tracks.includes(track) && ranks.includes(rank);
      });
      expect(idsOf(found), `${track} ${rank}`).toEqual(idsOf(expected));
    }
});
