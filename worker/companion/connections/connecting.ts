import { and, desc, eq, gt, isNull, sql, type SQL } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { connections, profiles } from '../../../drizzle/companion.ts';
import { events } from '../../../drizzle/events.ts';
import { signedIn, takesTickets, type SignedIn } from '../../accounts/viewer.ts';
import { eventNameFields } from '../../events/details/details.ts';
import { eventShape, toEvent } from '../../events/event.ts';
import { involves } from '../../events/listing.ts';
import { requireNotCancelled } from '../../events/organising.ts';
import { updateScreens } from '../../events/screens.ts';
import {
  keyOf,
  nameIn,
  readEvent,
  selectEvents,
  viewEvent,
  visibleTo,
  type EventName,
} from '../../events/viewed-event.ts';
import { inBackground } from '../../platform/background/jobs.ts';
import { commit, onlyRow, retryOnRace } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { forbidden, invalidField, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { after, DAY } from '../../platform/time.ts';
import { attends, partnerCompany, requireAttendance, userAttends } from '../attendance.ts';
import { lockQuests, questsIn, selectQuestList } from '../event-quests/event-quests.ts';
import { advance } from '../event-quests/progress.ts';
import {
  cardShape,
  connectCodeField,
  ensureProfile,
  selectProfiles,
  toCard,
} from '../profiles/profile.ts';
import { connectionShape, selectConnections, toConnection } from './connection.ts';
import { selectRecommendations } from './recommendations.ts';

const connectionAnswer = z.object({ connection: connectionShape, alreadyConnected: z.boolean() });

const hasCode = (code: string) => and(eq(profiles.connectCode, code), eq(users.active, true));

const ownerOf = (code: string): SQL =>
  sql`(select owned.user_id from ${profiles} as owned where owned.connect_code = ${code})`;

export const connectingRoutes = new Hono<Scoped>()
  .post(
    '/interactions',
    describe("Connect with the owner of a code, advancing both people's event quests", {
      201: connectionAnswer,
      200: connectionAnswer,
    }),
    takesTickets,
    signedIn,
    jsonBody(eventNameFields.extend({ code: connectCodeField })),
    async (c) => {
      const { code, ...named } = c.req.valid('json');
      const { eventKey, ...answer } = await retryOnRace(() => connect(c, nameIn(named), code));
      inBackground(c, [updateScreens(eventKey)]);
      return c.json(answer, answer.alreadyConnected ? 200 : 201);
    },
  )
  .get(
    '/interactions/code',
    describe(
      'Whose code this is, and the events that they and the viewer both attend, likeliest first',
      {
        200: z.object({ profile: cardShape, isOwn: z.boolean(), events: z.array(eventShape) }),
      },
    ),
    takesTickets,
    signedIn,
    queryString(z.object({ code: connectCodeField })),
    async (c) => {
      const [{ db, now }, { viewer }] = [c.env, c.var];
      const { code } = c.req.valid('query');
      const theyAttend = sql`exists (select 1 from ${users} where ${users.id} = ${ownerOf(code)} and ${userAttends(events.key)})`;
      const isCurrent = and(gt(events.endsAt, after(now, -DAY)), isNull(events.cancelledAt));
      const [[owner], shared] = await db.batch([
        selectProfiles(db, hasCode(code)),
        selectEvents(db, viewer, and(involves(viewer), visibleTo(viewer), isCurrent, theyAttend))
          .orderBy(
            desc(sql`${now} between ${events.startsAt} and ${events.endsAt}`),
            sql`abs(unixepoch(${events.startsAt}) - unixepoch(${now}))`,
          )
          .limit(20),
      ]);
      if (!owner) throw notFound('That code');
      const attended = shared.map((row) => viewEvent(viewer, row)).filter(attends);
      if (viewer.ticketFor && attended.length === 0) throw notFound('That code');
      return c.json({
        profile: toCard(owner),
        isOwn: owner.userId === viewer.id,
        events: attended.map((event) => toEvent(event, now)),
      });
    },
  );

const selectAttendee = (db: Database, eventKey: SQL, where: SQL | undefined) =>
  db
    .select({
      id: users.id,
      profileId: profiles.profileId,
      attends: userAttends(eventKey),
      company: partnerCompany(eventKey),
    })
    .from(profiles)
    .innerJoin(users, eq(users.id, profiles.userId))
    .where(where);

async function connect(c: Context<SignedIn>, name: EventName, code: string) {
  const [{ db, now }, { viewer }] = [c.env, c.var];
  const key = keyOf(name);
  const selectMe = selectAttendee(db, key, eq(users.id, viewer.id));
  const [event, [found], [other], forMe, forThem, list] = await readEvent(
    c,
    name,
    selectMe,
    selectAttendee(db, key, hasCode(code)),
    selectRecommendations(db, key, viewer.id),
    selectRecommendations(db, key, ownerOf(code)),
    selectQuestList(db, key),
  );
  if (other?.id === viewer.id) throw invalidField('code', "is your own: scan someone else's");
  requireAttendance(event);
  if (!other) throw notFound('That code');
  if (!other.attends)
    throw forbidden(
      'The owner of that code has no confirmed registration for this event.',
      'NOT_ATTENDING',
    );
  requireNotCancelled(event);
  const me = found ?? onlyRow(await commit(c.env, [ensureProfile(db, viewer.id)], selectMe));

  const id = newId(now);
  const sides = [
    { person: me, met: other, recommendations: forMe },
    { person: other, met: me, recommendations: forThem },
  ];
  // If the two are already connected, nothing is inserted and no quest advances, so a repeated scan
  // counts once.
  const isNew = sql`exists (select 1 from ${connections} where ${connections.id} = ${id})`;
  const quests = questsIn(list);
  const meeting = db
    .insert(connections)
    .values(
      sides.map(({ person, met }) => ({
        id,
        eventKey: event.key,
        userId: person.id,
        otherId: met.id,
        isScanner: person === me,
        createdAt: now,
      })),
    )
    .onConflictDoNothing();
  const progress = sides.flatMap(({ person, met, recommendations }) => {
    const { profileId, company } = met;
    const recommended = recommendations.some(({ userId }) => userId === met.id);
    const player = { eventKey: event.key, userId: person.id, quests };
    return advance(c.env, player, { connection: { profileId, recommended }, company }, isNew);
  });
  const isWithThem = and(eq(connections.eventKey, event.key), eq(connections.otherId, other.id));
  const row = await commit(
    c.env,
    [meeting, ...lockQuests(db, event.key, quests), ...progress],
    selectConnections(db, viewer.id, isWithThem),
  ).then(onlyRow);
  return { eventKey: event.key, connection: toConnection(row), alreadyConnected: row.id !== id };
}
