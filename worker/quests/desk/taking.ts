import { and, eq, lte, not, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { reviewTakes, submissions } from '../../../drizzle/submissions.ts';
import { STAFF, type User } from '../../accounts/user.ts';
import { allow } from '../../accounts/viewer.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import { commit } from '../../platform/database/commit.ts';
import { conflict, forbidden } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { after } from '../../platform/time.ts';
import { requireAllowedNow } from '../core/lifecycle/permissions.ts';
import {
  actingOn,
  staleQuest,
  withSituation,
  type Situation,
} from '../core/lifecycle/situation.ts';
import { TAKE_LASTS } from '../core/terms.ts';
import { questShape, toQuest } from '../core/viewing/quest.ts';
import { wasInvolved } from '../core/viewing/viewed-quest.ts';
import { deskFilters, isOnDesk, type DeskFilters } from './filters.ts';
import { endsAnyTake, selectTakes, takenByShape, takerOf } from './takes.ts';

const takeAnswer = z.object({ quest: questShape.extend({ takenBy: takenByShape }) });

export const takingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/review/take',
    describe('Take submitted work, so that other reviewers leave it. Taking it again renews that', {
      200: takeAnswer,
    }),
    ...actingOn('review'),
    async (c) => c.json({ quest: await take(c.var.situation) }),
  )
  .delete(
    '/quests/:id/review/take',
    describe("Give back work that one has taken. An admin can end anyone's take", {
      200: takeAnswer,
    }),
    allow(...STAFF),
    withSituation(),
    async (c) => c.json({ quest: await giveBack(c.var.situation) }),
  )
  .post(
    '/review/next',
    describe("Take the first untaken work on the desk, or else work that is already one's own", {
      200: z.object({ questId: z.string().nullable().describe('Null when nothing is left') }),
    }),
    allow(...STAFF),
    jsonBody(deskFilters.omit({ taken: true })),
    async (c) => c.json({ questId: await takeNext(c.env, c.var.viewer, c.req.valid('json')) }),
  );

async function take({ scope, viewer, quest }: Situation) {
  const { db, now } = scope;
  requireAllowedNow(viewer, quest, 'review');
  const isStillWaiting = sql`${quests.id} = ${quest.id} and ${quests.status} = 'SUBMITTED'`;
  const takes = await commit(
    scope,
    [takeWhere(scope, viewer, isStillWaiting)],
    selectTakes(db, [quest.id], now),
  );
  const takenBy = takerOf(quest.id, takes);
  if (!takenBy) throw staleQuest();
  if (takenBy.id !== viewer.id)
    throw conflict('TAKEN', `${takenBy.name} has taken this work, and is reviewing it.`);
  return { ...toQuest(viewer, quest), takenBy };
}

async function giveBack({ scope, viewer, quest }: Situation) {
  const { db, now } = scope;
  const isTheirsToEnd = endsAnyTake(viewer) ? undefined : eq(reviewTakes.userId, viewer.id);
  const [left] = await commit(
    scope,
    [db.delete(reviewTakes).where(and(eq(reviewTakes.questId, quest.id), isTheirsToEnd))],
    selectTakes(db, [quest.id], now),
  );
  if (left) throw forbidden(`Only ${left.name} or an admin can give this work back.`);
  return { ...toQuest(viewer, quest), takenBy: null };
}

/** One statement chooses and takes, so reviewers who ask at once get different work. */
async function takeNext(scope: Scope, viewer: User, filters: DeskFilters): Promise<string | null> {
  const { db, now } = scope;
  const goesByItself = sql`exists (select 1 from ${submissions} where ${submissions.questId} = ${quests.id} and ${submissions.awaitsChecks} = 1)`;
  const untaken = db
    .select({ id: quests.id })
    .from(quests)
    .where(
      and(
        isOnDesk(viewer, { ...filters, taken: 'NOBODY', now }),
        not(wasInvolved(viewer.id)),
        not(goesByItself),
      ),
    )
    .orderBy(quests.deskPlace)
    .limit(1);
  const longestHeld = db
    .select({ id: quests.id })
    .from(reviewTakes)
    .innerJoin(quests, eq(quests.id, reviewTakes.questId))
    .where(and(eq(reviewTakes.userId, viewer.id), isOnDesk(viewer, { ...filters, now })))
    .orderBy(reviewTakes.lapsesAt)
    .limit(1);
  const taking = takeWhere(scope, viewer, sql`${quests.id} = coalesce(${untaken}, ${longestHeld})`);
  const [taken] = await commit(scope, [], taking.returning({ questId: reviewTakes.questId }));
  return taken?.questId ?? null;
}

/** Does not replace another reviewer's take unless it has lapsed, so only one of two racing reviewers gets the work. */
function takeWhere({ db, now }: Scope, viewer: User, isTheQuest: SQL) {
  const own = { userId: viewer.id, lapsesAt: after(now, TAKE_LASTS) };
  const isStillStaff = sql`exists (select 1 from ${users} where ${users.id} = ${viewer.id} and ${users.active} and ${users.role} in ${STAFF})`;
  return insertFrom(
    db,
    reviewTakes,
    { ...own, questId: quests.id },
    sql`${quests} where ${isTheQuest} and ${isStillStaff}`,
  ).onConflictDoUpdate({
    target: reviewTakes.questId,
    set: own,
    setWhere: sql`${eq(reviewTakes.userId, viewer.id)} or ${lte(reviewTakes.lapsesAt, now)}`,
  });
}
