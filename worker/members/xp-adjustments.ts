import { eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { xpAdjustments } from '../../drizzle/quests.ts';
import { loadPerson } from '../accounts/people/listing.ts';
import { rankOf } from '../accounts/ranks.ts';
import { announceRankUp } from '../accounts/student-events.ts';
import { selectAccount, toUser, userAnswer, type User } from '../accounts/user.ts';
import { allow } from '../accounts/viewer.ts';
import { LONGEST_REASON, notify } from '../notifications/notify.ts';
import { audit } from '../platform/audit.ts';
import { commit, onlyRow } from '../platform/database/commit.ts';
import { guardUnchanged, hasRow } from '../platform/database/guards.ts';
import { conflict, invalidField } from '../platform/errors.ts';
import { describe } from '../platform/http/operation.ts';
import { newId } from '../platform/ids.ts';
import { digits, text } from '../platform/input/fields.ts';
import { jsonBody } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';

const MOST_AT_ONCE = 100_000;

const adjustment = z.object({
  amount: digits(-MOST_AT_ONCE, MOST_AT_ONCE)
    .refine((amount) => amount !== 0, 'must not be zero')
    .describe('XP to add. A negative amount takes it away'),
  reason: text(LONGEST_REASON).describe('The member reads this'),
});

export const xpAdjustmentRoutes = new Hono<Scoped>().post(
  '/admin/users/:id/xp',
  describe("Adjust a member's XP, by an entry in their ledger", { 200: userAnswer }),
  allow('ADMIN'),
  jsonBody(adjustment),
  async (c) =>
    c.json({ user: await adjust(c.env, c.var.viewer, c.req.param('id'), c.req.valid('json')) }),
);

async function adjust(
  scope: Scope,
  admin: User,
  id: string,
  { amount, reason }: z.infer<typeof adjustment>,
): Promise<User> {
  const { db, now } = scope;
  const { user } = await loadPerson(db, id);
  if (user.role !== 'ADVENTURER') throw conflict('NOT_A_MEMBER', 'Only a guild member has XP.');
  const xp = user.xp + amount;
  if (xp < 0)
    throw invalidField('amount', `cannot take away more than the ${user.xp} XP they have`);

  const isThem = eq(users.id, user.id);
  const isUnchanged = hasRow(users, isThem, eq(users.xp, user.xp), eq(users.role, user.role));
  const [earlierRank, rank] = [rankOf(user.xp, user.grantedRank), rankOf(xp, user.grantedRank)];
  const change = `${Math.abs(amount).toLocaleString('en')} XP was ${amount > 0 ? 'added to' : 'taken from'} your total.`;

  const writes = [
    guardUnchanged('same_xp', isUnchanged),
    db
      .insert(xpAdjustments)
      .values({ id: newId(now), userId: user.id, xp: amount, reason, createdAt: now }),
    announceRankUp(scope, user.id, { gain: amount }),
    db.update(users).set({ xp }).where(isThem),
    ...notify(scope, isThem, {
      kind: 'XP_ADJUSTED',
      text: rank === earlierRank ? change : `${change} Your rank is now ${rank}.`,
      url: '/dashboard',
      reason,
    }),
    ...audit(scope, admin, {
      action: 'XP_ADJUSTED',
      subject: { type: 'PERSON', id: user.id, name: user.name },
      before: { xp: user.xp, rank: earlierRank },
      after: { xp, rank },
      reason,
    }),
  ];
  return toUser(onlyRow(await commit(scope, writes, selectAccount(db, user.id))));
}
