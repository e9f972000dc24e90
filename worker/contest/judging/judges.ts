import { and, eq, or, sql, type SQL } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { contests, judges, scores } from '../../../drizzle/contests.ts';
import { offers } from '../../../drizzle/offers.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { isOpen } from '../../accounts/offers.ts';
import { isAccount } from '../../accounts/user.ts';
import { signedIn, type SignedIn } from '../../accounts/viewer.ts';
import { pageOf, pageOfJudging } from '../../events/event.ts';
import { UNNAMED } from '../../events/organisers/appointing.ts';
import { offerByMail, pageOfInvited } from '../../events/organisers/inviting.ts';
import { EVENT, requireMayInvite } from '../../events/organising.ts';
import { requirePower, requirePowerToChange } from '../../events/permissions.ts';
import { registrantsOf } from '../../events/registrations/holders.ts';
import { keyOf, pageOfName, type EventName, type ViewedEvent } from '../../events/viewed-event.ts';
import { notify } from '../../notifications/notify.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import { commit, type Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard } from '../../platform/database/guards.ts';
import { conflict, notFound } from '../../platform/errors.ts';
import { describe, messageAnswer } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { email } from '../../platform/input/email-address.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import { undeliveredColumn, undeliveredField } from '../../platform/mail/delivery.ts';
import type { Scoped } from '../../platform/scope.ts';
import { contestIs, readContest } from '../contest.ts';

const MOST_JUDGES = 100;

const judgeShape = z.object({
  userId: z
    .string()
    .describe('For someone named by their address, a stand-in until they have scored'),
  name: z
    .string()
    .describe('Until they have scored or registered, only the address that was given'),
  scored: z.int().describe('How many teams, in this round'),
  isUndelivered: undeliveredField,
});

const judgeAnswer = z.object({ judge: judgeShape });

export const judgeRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/judges`,
    describe('List the judges', { 200: z.object({ judges: z.array(judgeShape) }) }),
    signedIn,
    async (c) => {
      const name = c.req.param();
      const [event, , found] = await readContest(
        c,
        name,
        selectJudges(c.env.db, keyOf(name), pageOfName(name)),
      );
      requirePower(event, 'edit');
      return c.json({ judges: found });
    },
  )
  .put(
    `${EVENT}/judges/:userId`,
    describe('Ask someone to judge', { 200: judgeAnswer }),
    signedIn,
    async (c) => c.json(await askById(c, c.req.param(), c.req.param('userId'))),
  )
  .post(
    `${EVENT}/judges`,
    describe('Ask someone to judge, by their address. With no account, they are invited by mail', {
      200: judgeAnswer,
    }),
    signedIn,
    jsonBody(z.object({ email })),
    async (c) => c.json(await askByAddress(c, c.req.param(), c.req.valid('json').email)),
  )
  .delete(
    `${EVENT}/judges/:userId`,
    describe('Take a judge off, or step down. Their scores in a round that is still open go too', {
      200: messageAnswer,
    }),
    signedIn,
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const name = c.req.param();
      const isThem = and(
        eq(judges.eventKey, keyOf(name)),
        or(eq(judges.id, name.userId), eq(judges.userId, name.userId)),
      );
      const [event, , [judge]] = await readContest(c, name, db.select().from(judges).where(isThem));
      if (judge?.userId !== viewer.id) requirePowerToChange(event, 'edit');
      if (!judge) throw notFound('That judge');
      const isInOpenRound = contestIs(
        event.key,
        and(eq(contests.round, scores.round), eq(contests.isRoundOpen, true)),
      );
      await commit(c.env, [
        db.delete(judges).where(eq(judges.id, judge.id)),
        db.delete(offers).where(isSeatOffer(event.key, eq(offers.userId, judge.userId))),
        db
          .delete(scores)
          .where(
            and(eq(scores.eventKey, event.key), eq(scores.judgeId, judge.userId), isInOpenRound),
          ),
      ]);
      return c.json({
        message:
          judge.userId === viewer.id ? 'You are no longer a judge.' : 'They are no longer a judge.',
      });
    },
  );

/**
 * Matches a user by id, or by the id of their judge's seat. A seat at another event never matches,
 * since the answer would reveal the user's real id.
 */
const isNamedBy = (name: EventName, id: string) =>
  sql`${users.id} = coalesce((select named.user_id from ${judges} as named where named.id = ${id} and named.event_key = ${keyOf(name)}), ${id})`;

/**
 * Anyone can be asked to judge, so a judge's name and id are shown only once they have scored or
 * registered.
 */
function selectJudges(db: Database, eventKey: string | SQL, page: string | SQL, where?: SQL) {
  const theirScores = sql`${scores} where ${scores.eventKey} = ${judges.eventKey} and ${scores.judgeId} = ${judges.userId}`;
  const hasTakenPart = sql`(exists (select 1 from ${theirScores})
    or exists (${registrantsOf(and(eq(registrations.userId, judges.userId), eq(registrations.eventKey, judges.eventKey)))}))`;
  return db
    .select({
      userId: sql<string>`iif(${hasTakenPart} or ${judges.email} is null, ${judges.userId}, ${judges.id})`,
      name: sql<string>`iif(${hasTakenPart}, ${users.name}, coalesce(${judges.email}, ${UNNAMED}))`,
      scored: sql<number>`(select count(*) from ${theirScores} and ${scores.round} = ${contests.round})`,
      isUndelivered: undeliveredColumn(judges.email, page),
    })
    .from(judges)
    .innerJoin(users, eq(users.id, judges.userId))
    .innerJoin(contests, eq(contests.eventKey, judges.eventKey))
    .where(and(eq(judges.eventKey, eventKey), where))
    .orderBy(judges.id);
}

/** Matches the mailed invitations to judge, whose seats are held by stand-in users. */
const isSeatOffer = (eventKey: string | SQL, where: SQL | undefined) =>
  and(eq(offers.eventKey, eventKey), eq(offers.isJudge, true), where);

const selectCandidate = (db: Database, isThem: SQL | undefined) =>
  db
    .select({ id: users.id })
    .from(users)
    .where(and(isThem, eq(users.active, true)));

async function askById(c: Context<SignedIn>, name: EventName, id: string) {
  const { db, now } = c.env;
  const isInvited = sql`exists (select 1 from ${offers} where ${isSeatOffer(keyOf(name), eq(offers.userId, users.id))})`;
  const isThem = and(isNamedBy(name, id), or(isAccount, isInvited));
  const [event, , [person]] = await readContest(c, name, selectCandidate(db, isThem));
  requireMayAsk(event);
  if (!person) throw notFound('That person');
  return seat(c, event, { id: newId(now), userId: person.id });
}

/** The answer never reveals whether the address has an account, even when the request is repeated. */
async function askByAddress(c: Context<SignedIn>, name: EventName, email: string) {
  const { db, now } = c.env;
  const isMailed = isSeatOffer(keyOf(name), eq(offers.email, email));
  const [event, , [person], [invited]] = await readContest(
    c,
    name,
    selectCandidate(db, and(eq(users.email, email), eq(users.emailVerified, true), isAccount)),
    db
      .select({ id: judges.id, userId: judges.userId })
      .from(offers)
      .innerJoin(judges, eq(judges.userId, offers.userId))
      .where(and(isMailed, isOpen(c.env))),
  );
  requireMayAsk(event);
  const id = invited?.id ?? newId(now);
  if (person)
    return seat(c, event, { id, userId: person.id, email }, [db.delete(offers).where(isMailed)]);
  if (invited) return seat(c, event, { ...invited, email });
  const { standInId, writes } = await offerByMail(c.env, c.var.viewer, event, email, 'JUDGE');
  return seat(c, event, { id, userId: standInId, email }, writes);
}

function requireMayAsk(event: ViewedEvent): void {
  requirePowerToChange(event, 'edit');
  requireMayInvite(event);
}

/** Adds a judge, after the writes in `first`. Someone who is already a judge is left unchanged. */
async function seat(
  { env: scope, var: { viewer } }: Context<SignedIn>,
  event: ViewedEvent,
  row: { id: string; userId: string; email?: string },
  first: Statement[] = [],
) {
  const { db } = scope;
  const isNew = sql`exists (select 1 from ${judges} where ${judges.id} = ${row.id})`;
  const [judge] = await commit(
    scope,
    [
      guard(
        'has_room_for_judge',
        sql`${db.$count(judges, eq(judges.eventKey, event.key))} < ${MOST_JUDGES}`,
        () => conflict('PANEL_FULL', `A contest takes ${MOST_JUDGES} judges.`),
      ),
      ...first,
      insertFrom(
        db,
        judges,
        { ...row, eventKey: event.key },
        // A stand-in is deleted when its invitation is answered, which may have just happened.
        sql`${users} where ${users.id} = ${row.userId}`,
      ).onConflictDoNothing(),
      ...notify(scope, and(eq(users.id, row.userId), isAccount, isNew), {
        kind: 'JUDGE_WANTED',
        about: pageOf(event),
        text: `${viewer.email} asks you to judge at ${event.name}.`,
        detail: 'You score each team from your phone. You can step down on the same page.',
        url: pageOfJudging(event),
        senderId: viewer.id,
        // A judge who was asked by id has no `failurePath`, since the notice of a failure would reveal
        // their address.
        failurePath: row.email && pageOfInvited(event, 'JUDGE'),
      }),
    ],
    selectJudges(db, event.key, pageOf(event), eq(judges.userId, row.userId)),
  );
  if (!judge) throw notFound('That person');
  return { judge: { userId: judge.userId, name: judge.name, scored: judge.scored } };
}
