import { and, eq, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { eventRoles, events } from '../../drizzle/events.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { EVENT_ROLES, type EventRole } from '../../drizzle/vocabulary.ts';
import { isStillActive, type User } from '../accounts/user.ts';
import { signedIn } from '../accounts/viewer.ts';
import { notify } from '../notifications/notify.ts';
import { commit, precondition, type Statement } from '../platform/batch.ts';
import { conflict, forbidden, invalidField, notFound } from '../platform/errors.ts';
import { choice, email, identifier } from '../platform/fields.ts';
import { describe } from '../platform/operation.ts';
import { nextCursorShape, pageQuery, toPage } from '../platform/paging.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { jsonBody, queryString } from '../platform/validation.ts';
import { eventAnswer, eventShape, pageOf, toEvent } from './event.ts';
import { holdersOf, isConfirmed } from './holders.ts';
import { commitEvent, EVENT } from './organising.ts';
import { requirePower, type Power } from './permissions.ts';
import { isNamed, keyOf, readEvent, type EventName, type ViewedEvent } from './viewed-event.ts';

const roleShape = z
  .object({ userId: z.string(), name: z.string(), role: z.enum(EVENT_ROLES) })
  .meta({ id: 'EventRole' });
const roleAnswer = z.object({ role: roleShape });

type GivenRole = Exclude<EventRole, 'LEAD'>;

export const roleRoutes = new Hono<Scoped>()
  .get(
    `${EVENT}/roles`,
    describe('List the lead, the assistants, and then the participants who have accounts', {
      200: z.object({ event: eventShape, roles: z.array(roleShape), nextCursor: nextCursorShape }),
    }),
    signedIn,
    queryString(pageQuery),
    async (c) => {
      const { db, now } = c.env;
      const [name, page] = [c.req.param(), c.req.valid('query')];
      const given = (role: GivenRole) =>
        sql`select ${eventRoles.userId} from ${eventRoles} where ${eventRoles.eventKey} = ${keyOf(name)} and ${eventRoles.role} = ${role}`;
      const lead = sql`select ${events.leadId} from ${events} where ${isNamed(name)}`;
      const attendees = holdersOf(and(eq(registrations.eventKey, keyOf(name)), isConfirmed));
      const rank = sql<number>`case when ${users.id} in (${lead}) then 0 when ${users.id} in (${given('ASSISTANT')}) then 1 else 2 end`;
      const [event, found] = await readEvent(
        db,
        c.var.viewer,
        name,
        db
          .select({ userId: users.id, name: users.name, rank })
          .from(users)
          .where(
            sql`${users.id} in (${lead} union ${given('ASSISTANT')} union ${given('PARTICIPANT')} union select * from ${attendees})
              and ${rank} || ${users.id} > ${page.cursor ?? ''}`,
          )
          .orderBy(rank, users.id)
          .limit(page.limit + 1),
      );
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
    describe('Make someone an assistant or a participant', { 200: roleAnswer }),
    signedIn,
    jsonBody(z.object({ role: choice(['ASSISTANT', 'PARTICIPANT']) })),
    async (c) => {
      const { event, person } = await readWithPerson(
        c.env,
        c.var.viewer,
        c.req.param(),
        'roles',
        eq(users.id, c.req.param('userId')),
      );
      if (!person) throw notFound('That person');
      return c.json({
        role: await appoint(c.env, c.var.viewer, event, person, c.req.valid('json').role),
      });
    },
  )
  .post(
    `${EVENT}/assistants`,
    describe('Make someone an assistant, by their address', { 200: roleAnswer }),
    signedIn,
    jsonBody(z.object({ email })),
    async (c) => {
      const isThem = and(eq(users.email, c.req.valid('json').email), eq(users.emailVerified, true));
      const { event, person } = await readWithPerson(
        c.env,
        c.var.viewer,
        c.req.param(),
        'roles',
        isThem,
      );
      if (!person)
        throw invalidField('email', 'has no confirmed account: ask them to sign up first');
      return c.json({ role: await appoint(c.env, c.var.viewer, event, person, 'ASSISTANT') });
    },
  )
  .post(
    `${EVENT}/lead`,
    describe('Hand over the lead. The old lead becomes an assistant', { 200: eventAnswer }),
    signedIn,
    jsonBody(z.object({ userId: identifier })),
    async (c) => {
      const { db } = c.env;
      const { viewer } = c.var;
      const { event, person } = await readWithPerson(
        c.env,
        viewer,
        c.req.param(),
        'lead',
        eq(users.id, c.req.valid('json').userId),
      );
      if (!person) throw notFound('That person');
      const changed = await commitEvent(c.env, viewer, event.key, [
        ...guardsFor(c.env, viewer, event, person),
        db.update(events).set({ leadId: person.id }).where(eq(events.key, event.key)),
        db
          .delete(eventRoles)
          .where(and(eq(eventRoles.eventKey, event.key), eq(eventRoles.userId, person.id))),
        giveRole(c.env, event, event.leadId, 'ASSISTANT'),
        ...tellOfRole(c.env, event, person, 'the lead'),
      ]);
      return c.json({ event: changed });
    },
  );

interface Person {
  id: string;
  name: string;
  active: boolean;
  role: GivenRole | null;
}

async function readWithPerson(
  { db }: Scope,
  viewer: User,
  name: EventName,
  power: Power,
  isThem: SQL | undefined,
) {
  const [event, [person]] = await readEvent(
    db,
    viewer,
    name,
    db
      .select({ id: users.id, name: users.name, active: users.active, role: eventRoles.role })
      .from(users)
      .leftJoin(
        eventRoles,
        and(eq(eventRoles.eventKey, keyOf(name)), eq(eventRoles.userId, users.id)),
      )
      .where(isThem),
  );
  requirePower(event, power);
  return { event, person };
}

async function appoint(
  scope: Scope,
  viewer: User,
  event: ViewedEvent,
  person: Person,
  role: GivenRole,
) {
  const isPromotion = role === 'ASSISTANT' && person.role !== role;
  await commit(scope.db, [
    ...guardsFor(scope, viewer, event, person, role === 'ASSISTANT' || person.role === null),
    giveRole(scope, event, person.id, role),
    ...(isPromotion ? tellOfRole(scope, event, person, 'an assistant') : []),
  ]);
  return { userId: person.id, name: person.name, role };
}

/** The lead must be the one that was read: that is who may act, and who may not be the target. */
function guardsFor(
  { db }: Scope,
  viewer: User,
  event: ViewedEvent,
  person: Person,
  mustBeActive = true,
): Statement[] {
  if (person.id === event.leadId)
    throw conflict(
      'IS_LEAD',
      `${person.name} is the lead. Hand the lead to someone else to change that.`,
    );
  if (person.id === viewer.id) throw forbidden('Nobody picks their own role.');
  if (mustBeActive && !person.active)
    throw conflict('DEACTIVATED', 'That account is deactivated or deleted.');
  return [
    precondition(
      db,
      sql`(select ${events.leadId} from ${events} where ${events.key} = ${event.key}) = ${event.leadId}`,
    ),
    ...(mustBeActive ? [isStillActive(db, person.id)] : []),
  ];
}

const giveRole = (
  { db }: Scope,
  { key }: ViewedEvent,
  userId: string,
  role: GivenRole,
): Statement =>
  db
    .insert(eventRoles)
    .values({ eventKey: key, userId, role })
    .onConflictDoUpdate({ target: [eventRoles.eventKey, eventRoles.userId], set: { role } });

const tellOfRole = (scope: Scope, event: ViewedEvent, { id }: Person, role: string) =>
  notify(scope, eq(users.id, id), {
    kind: 'EVENT_ROLE',
    topic: 'EVENTS',
    text: `You are now ${role} of ${event.name}.`,
    url: `${pageOf(event)}/manage`,
  });
