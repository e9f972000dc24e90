import { and, count, desc, eq, gt, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { RANKS } from '../../drizzle/vocabulary.ts';
import { rankOf } from '../accounts/ranks.ts';
import { MEMBERS_AND_STAFF } from '../accounts/user.ts';
import { allow } from '../accounts/viewer.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, toPage } from '../platform/http/paging.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';

const leaderboardShape = z.object({
  members: z.array(
    z.object({
      id: z.string(),
      place: z.int().describe('Equal XP shares a place'),
      name: z.string(),
      rank: z.enum(RANKS),
      xp: z.int(),
      hasPublicCard: z.boolean(),
    }),
  ),
  ownPlace: z.int().nullable().describe('Null for staff, and before any XP'),
  nextCursor: nextCursorShape,
});

const isListed = and(eq(users.role, 'ADVENTURER'), eq(users.active, true));

export const leaderboardRoutes = new Hono<Scoped>().get(
  '/leaderboard',
  describe('List the members who have XP, most first', { 200: leaderboardShape }),
  allow(...MEMBERS_AND_STAFF),
  queryString(pageQuery),
  async (c) => {
    const { db } = c.env;
    const { viewer } = c.var;
    const page = c.req.valid('query');
    const isRanked = viewer.role === 'ADVENTURER' && viewer.xp > 0;
    // The cursor holds the last place and the number of members so far, so no page counts those above
    // it.
    const [id = '~', ...figures] = page.cursor?.split(' ') ?? [];
    const [xp = Number.MAX_SAFE_INTEGER, lastPlace = 0, before = 0] = figures.map(
      (figure) => Math.trunc(Number(figure)) || 0,
    );

    const [found, [ahead]] = await db.batch([
      db
        .select()
        .from(users)
        .where(and(isListed, gt(users.xp, 0), sql`(${users.xp}, ${users.id}) < (${xp}, ${id})`))
        .orderBy(desc(users.xp), desc(users.id))
        .limit(page.limit + 1),
      db
        .select({ count: count() })
        .from(users)
        .where(and(isListed, gt(users.xp, isRanked ? viewer.xp : Number.MAX_SAFE_INTEGER))),
    ]);
    const members = found.map((member) => ({
      id: member.id,
      place:
        member.xp === xp
          ? lastPlace
          : before + found.findIndex((other) => other.xp === member.xp) + 1,
      name: member.name,
      rank: rankOf(member.xp, member.grantedRank),
      xp: member.xp,
      hasPublicCard: member.hasPublicCard,
    }));
    const { rows, nextCursor } = toPage(members, page, (last) =>
      [last.id, last.xp, last.place, before + page.limit].join(' '),
    );
    return c.json({
      members: rows,
      ownPlace: isRanked && ahead ? ahead.count + 1 : null,
      nextCursor,
    });
  },
);
