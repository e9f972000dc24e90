import { eq, or } from 'drizzle-orm';
import { Hono } from 'hono';
import { connections } from '../../../drizzle/companion.ts';
import { holdings } from '../../../drizzle/contests.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import { anyone } from '../../accounts/viewer.ts';
import { eventNameFields } from '../../events/details/details.ts';
import { openScreen, redrawScreens } from '../../events/screens.ts';
import { keyOf, nameIn, readEvent } from '../../events/viewed-event.ts';
import { describe } from '../../platform/http/operation.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { graphShape, selectMeetings, toGraph, toMeetings } from './graph.ts';
import type { LiveWall } from './live-wall.ts';

declare module '../../platform/scope.ts' {
  interface Bindings {
    WALL: DurableObjectNamespace<LiveWall>;
  }
}

export const wallRoutes = new Hono<Scoped>()
  .get(
    '/interactions/wall',
    describe("An event's people and their connections", { 200: graphShape }),
    anyone,
    queryString(eventNameFields),
    async (c) => {
      const { db } = c.env;
      const name = nameIn(c.req.valid('query'));
      const [event, ...rows] = await readEvent(c, name, ...selectMeetings(db, keyOf(name)));
      return c.json(toGraph(toMeetings(event.key, ...rows)));
    },
  )
  .get(
    '/interactions/wall/live',
    describe(
      'A WebSocket: {type: "snapshot", nodes, links}, then {type: "connection", from, to, createdAt}',
      { 101: null },
    ),
    anyone,
    queryString(eventNameFields),
    async (c) => {
      const [event] = await readEvent(c, nameIn(c.req.valid('query')));
      return openScreen(c, event.key, 'wall');
    },
  );

/** Redraws every screen that shows this user, so that a name taken off the wall disappears at once. */
export const redrawWallsOf = (userId: string) => async (scope: Scope) => {
  const shownAt = await scope.db
    .select({ eventKey: connections.eventKey })
    .from(connections)
    .where(eq(connections.userId, userId))
    .union(
      scope.db
        .select({ eventKey: registrations.eventKey })
        .from(registrations)
        .innerJoin(holdings, eq(holdings.registrationId, registrations.id))
        .where(or(eq(registrations.userId, userId), eq(registrations.standInId, userId))),
    );
  await Promise.all(shownAt.map(({ eventKey }) => redrawScreens(eventKey)(scope)));
};
