import { eq } from 'drizzle-orm';
import { expect, it } from 'vitest';
import { users } from '../../drizzle/accounts.ts';
import { RANKS } from '../../drizzle/vocabulary.ts';
import { openScope } from '../platform/scope.ts';
import { bindings } from '../testing/api.ts';
import { intern } from '../testing/records/people.ts';
import { holdsRank, rankNumbered, rankNumberOf, rankOf, ranksUpTo, XP_FOR_RANK } from './ranks.ts';

it('gives the same rank in SQL as in TypeScript, on each side of every threshold', async () => {
  const { db } = openScope(bindings);
  const isMember = eq(users.id, (await intern()).id);
  const inSql = {
    rank: rankNumbered(rankNumberOf(users.xp, users.grantedRank)),
    ...Object.fromEntries(RANKS.map((rank) => [rank, holdsRank(rank).as(rank)])),
  };
  for (const xp of Object.values(XP_FOR_RANK).flatMap((least) => [Math.max(least - 1, 0), least]))
    for (const grantedRank of RANKS) {
      const [row] = await db
        .update(users)
        .set({ xp, grantedRank })
        .where(isMember)
        .returning(inSql);
      const rank = rankOf(xp, grantedRank);
      expect([row.rank, RANKS.filter((each) => row[each])]).toEqual([rank, ranksUpTo(rank)]);
    }
});
