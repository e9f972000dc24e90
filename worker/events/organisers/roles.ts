import { and, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { eventRoles, events, givenRole } from '../../../drizzle/events.ts';
import { offerKind, offers } from '../../../drizzle/offers.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { EVENT_ROLES, type EventRole } from '../../../drizzle/vocabulary.ts';
import { refusesApiKeys, signedIn } from '../../accounts/viewer.ts';
import { commit } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { notFound } from '../../platform/errors.ts';
import { describe, endsOwnAccess, messageAnswer } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, toPage, type PageQuery } from '../../platform/http/paging.ts';
import { email } from '../../platform/input/email-address.ts';
import { choice, identifier } from '../../platform/input/fields.ts';
import { jsonBody, queryString } from '../../platform/input/validation.ts';
import { undeliveredColumn, undeliveredField } from '../../platform/mail/delivery.ts';
import type { Scoped } from '../../platform/scope.ts';
import { eventAnswer, eventShape, toEvent } from '../event.ts';
import { EVENT } from '../organising.ts';
import { requirePower, requirePowerToChange } from '../permissions.ts';
import { isConfirmed, registrantsOf } from '../registrations/holders.ts';
import { isNamed, keyOf, pageOfName, readEvent, type EventName } from '../viewed-event.ts';
import {
  appoint,
  dropRole,
  guardSameLead,
  handOverLead,
  hasId,
  isOfferAt,
  readWithPerson,
  requireNotLead,
  UNNAMED,
  type GivenRole,
} from './appointing.ts';
import { offerByMail } from './inviting.ts';

const roleShape = z
  .object({
    userId: z
      .string()
      .describe('For someone invited by their address, a stand-in until they accept'),
    name: z.string().describe('Until they accept, only the address that was given'),
    role: z.enum(EVENT_ROLES),
    offered: z.enum(EVENT_ROLES).nullable().describe('The role that waits for their answer'),
    isUndelivered: undeliveredField,
  })
  .meta({ id: 'EventRole' });
const roleAnswer = z.object({ role: roleShape });

export const roleRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/roles`,
    describe(
      'List the lead, the assistants, the door volunteers, and then the participants who registered with an account',
      {
        200: z.object({
          event: eventShape,
          roles: z.array(roleShape),
          nextCursor: nextCursorShape,
        }),
      },
    ),
    signedIn,
    queryString(pageQuery),
    async (c) => {
      const { db, now } = c.env;
      const [name, page] = [c.req.param(), c.req.valid('query')];
      const [event, found] = await readEvent(c, name, selectRoles(db, name, page));
      requirePower(event, 'attendees');
      const { rows, nextCursor } = toPage(found, page, (row) => `${row.rank}${row.userId}`);
      const roles = rows.map(({ rank, ...person }) => ({
        ...person,

        role: EVENT_ROLES[rank] ?? 'PARTICIPANT',
      }));
      return c.json({ event: toEvent(event, now), roles, nextCursor });
    },
  )
  .put(
    `${EVENT}/roles/:userId`,
    describe(
      'Make someone an assistant, a door volunteer or a participant. With no tie to the event, they are invited to be',
      { 200: roleAnswer },
    ),
    signedIn,
    refusesApiKeys,
    jsonBody(z.object({ role: choice(['ASSISTANT', 'DOOR', 'PARTICIPANT']) })),
    async (c) => {
      const { viewer } = c.var;
      const path = c.req.param();
      const { event, person } = await readWithPerson(c, path, hasId(path, path.userId));
      requirePowerToChange(event, 'roles');
      if (!person) throw notFound('That person');
      return c.json({
        role: await appoint(c.env, viewer, event, person, c.req.valid('json').role),
      });
    },
  )
  .delete(
    `${EVENT}/roles/:userId`,
    describe("Take away a role or its invitation, or give up one's own. A registration stays", {
      200: messageAnswer,
    }),
    signedIn,
    async (c) => {
      const { viewer } = c.var;
      const path = c.req.param();
      const { event, person } = await readWithPerson(c, path, hasId(path, path.userId));
      const isOwn = person?.id === viewer.id;
      if (!isOwn) requirePowerToChange(event, 'roles');
      if (person) requireNotLead(event, person);
      if (!person?.role && !person?.offer) throw notFound('That role');
      await commit(c.env, dropRole(c.env, event.key, person.id));
      const ended = person.role
        ? 'They are no longer in the team.'
        : 'The invitation is withdrawn.';
      return c.json({ message: isOwn ? `You have left the team of ${event.name}.` : ended });
    },
  )
  .post(
    `${EVENT}/assistants`,
    describe(
      'Make someone an assistant or a door volunteer, by their address. With no tie to the event, or no account, they are invited to be',
      { 200: roleAnswer },
    ),
    signedIn,
    refusesApiKeys,
    jsonBody(z.object({ email, role: choice(['ASSISTANT', 'DOOR']).default('ASSISTANT') })),
    async (c) => {
      const { viewer } = c.var;
      const { email, role } = c.req.valid('json');
      const isThem = and(eq(users.email, email), eq(users.emailVerified, true));
      const { event, person } = await readWithPerson(c, c.req.param(), isThem);
      requirePowerToChange(event, 'roles');
      if (person) return c.json({ role: await appoint(c.env, viewer, event, person, role, email) });
      const { id, writes } = await offerByMail(c.env, viewer, event, email, role);
      await commit(c.env, [guardSameLead(event), ...writes]);
      return c.json({ role: { userId: id, name: email, role, offered: role } });
    },
  )
  .post(
    `${EVENT}/lead`,
    describe(
      'Hand over the lead, and become an assistant. To someone with no tie to the event, it passes when they accept',
      { 200: eventAnswer },
    ),
    signedIn,
    refusesApiKeys,
    endsOwnAccess,
    jsonBody(z.object({ userId: identifier })),
    async (c) => {
      const [name, { userId }] = [c.req.param(), c.req.valid('json')];
      const { event, person } = await readWithPerson(c, name, hasId(name, userId));
      requirePowerToChange(event, 'lead');
      if (!person) throw notFound('That person');
      return c.json({ event: await handOverLead(c.env, c.var.viewer, event, person) });
    },
  );

function selectRoles(db: Database, name: EventName, page: PageQuery) {
  const key = keyOf(name);
  const given = (...roles: GivenRole[]) =>
    sql`select ${eventRoles.userId} from ${eventRoles} where ${eventRoles.eventKey} = ${key} and ${givenRole} in ${roles}`;
  const lead = sql`select ${events.leadId} from ${events} where ${isNamed(name)}`;
  const invited = sql`select waiting.user_id from ${offers} as waiting where waiting.event_key = ${key} and not waiting.is_judge`;
  const attendees = registrantsOf(and(eq(registrations.eventKey, key), isConfirmed));
  const rank = sql<number>`case when ${users.id} in (${lead}) then 0
    when ${offers.kind} != 'PARTICIPANT' or ${users.id} in (${given('ASSISTANT')}) then 1
    when ${offers.isDoor} or ${users.id} in (${given('DOOR')}) then 2 else 3 end`;
  const userId = sql<string>`iif(${offers.email} is null, ${users.id}, ${offers.id})`;
  return db
    .select({
      userId,
      name: sql<string>`iif(${offers.id} is null, ${users.name}, coalesce(${offers.email}, ${UNNAMED}))`,
      offered: sql<EventRole | null>`${offerKind}`,
      isUndelivered: undeliveredColumn(offers.email, pageOfName(name)),
      rank,
    })
    .from(users)
    .leftJoin(offers, isOfferAt(key))
    .where(
      sql`${users.id} in (${lead} union ${given('ASSISTANT', 'DOOR', 'PARTICIPANT')} union ${invited} union ${attendees})
        and ${rank} || ${userId} > ${page.cursor ?? ''}`,
    )
    .orderBy(rank, userId)
    .limit(page.limit + 1);
}
