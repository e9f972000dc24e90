import { and, eq, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { eventRoles, events } from '../../drizzle/events.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { EVENT_ROLES } from '../../drizzle/vocabulary.ts';
import { signedIn } from '../accounts/viewer.ts';
import { invalidField, notFound } from '../platform/errors.ts';
import { choice, email, identifier } from '../platform/fields.ts';
import { describe } from '../platform/operation.ts';
import { nextCursorShape, pageQuery, toPage } from '../platform/paging.ts';
import type { Scoped } from '../platform/scope.ts';
import { jsonBody, queryString } from '../platform/validation.ts';
import { appoint, handOver, readWithPerson, type GivenRole } from './appointing.ts';
import { eventAnswer, eventShape, toEvent } from './event.ts';
import { holdersOf, isConfirmed } from './holders.ts';
import { EVENT } from './organising.ts';
import { requirePower } from './permissions.ts';
import { isNamed, keyOf, readEvent } from './viewed-event.ts';

const roleShape = z
  .object({ userId: z.string(), name: z.string(), role: z.enum(EVENT_ROLES) })
  .meta({ id: 'EventRole' });
const roleAnswer = z.object({ role: roleShape });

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
      const { viewer } = c.var;
      const { event, person } = await readWithPerson(
        c.env,
        viewer,
        c.req.param(),
        'lead',
        eq(users.id, c.req.valid('json').userId),
      );
      if (!person) throw notFound('That person');
      return c.json({ event: await handOver(c.env, viewer, event, person) });
    },
  );
