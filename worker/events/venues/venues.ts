import { and, eq, sql, type SQL } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { venues } from '../../../drizzle/events.ts';
import { signedIn } from '../../accounts/viewer.ts';
import { insertFrom } from '../../platform/database/bulk.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guardConstraint } from '../../platform/database/guards.ts';
import { conflict, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { newId } from '../../platform/ids.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { eventAnswer, eventShape } from '../event.ts';
import { asRevised, notifyOfNewTimeOrPlace } from '../messages/rescheduling.ts';
import { EVENT, organising, revise, revising, type Organising } from '../organising.ts';
import type { ViewedEvent } from '../viewed-event.ts';
import { lookForUnplaced, NO_POSITION } from './places/positions.ts';
import { fingerprintOf, placeFields, venueShape, type Place, type Venue } from './venue.ts';

const MOST_VENUES = 20;

const venueAnswer = z.object({ location: venueShape.optional(), event: eventShape });

export const venueRoutes = new Hono<Scoped>()
  .put(
    `${EVENT}/location`,
    describe('Create or update the primary venue', { 200: venueAnswer }),
    signedIn,
    organising('edit'),
    jsonBody(placeFields),
    async (c) => {
      const place = c.req.valid('json');
      const event = await change(c, () => [place], setPrimaryVenue(c.env, c.var.event.key, place));
      return c.json({ location: event.locations[0], event });
    },
  )
  .post(
    `${EVENT}/locations`,
    describe('Add a venue. The first is the primary', { 201: venueAnswer }),
    signedIn,
    organising('edit'),
    jsonBody(placeFields),
    async (c) => {
      const { key, venues: present } = c.var.event;
      if (present.length >= MOST_VENUES)
        throw conflict('TOO_MANY_VENUES', `An event has at most ${MOST_VENUES} venues.`);
      const place = c.req.valid('json');
      const event = await change(c, (before) => [...before, place], [addVenue(c.env, key, place)]);
      return c.json({ location: event.locations.at(-1), event }, 201);
    },
  )
  .put(
    `${EVENT}/locations/:locationId`,
    describe('Change a venue', { 200: venueAnswer }),
    signedIn,
    organising('edit'),
    jsonBody(placeFields),
    async (c) => {
      const { id } = venueOf(c.var.event, c.req.param('locationId'));
      const place = c.req.valid('json');
      const event = await change(
        c,
        (before) => before.map((venue) => (venue.id === id ? place : venue)),
        [c.env.db.update(venues).set(columnsOf(place)).where(eq(venues.id, id))],
      );
      return c.json({ location: event.locations.find((venue) => venue.id === id), event });
    },
  )
  .post(
    `${EVENT}/locations/:locationId/primary`,
    describe('Make a venue the primary', { 200: eventAnswer }),
    signedIn,
    organising('edit'),
    async (c) => {
      const venue = venueOf(c.var.event, c.req.param('locationId'));
      const toFront = c.env.db
        .update(venues)
        .set({ position: sql`${positionAt('min', c.var.event.key)} - 1` })
        .where(eq(venues.id, venue.id));
      return c.json({ event: await change(c, () => [venue], [toFront]) });
    },
  )
  .delete(
    `${EVENT}/locations/:locationId`,
    describe('Remove a venue. If it was the primary, the next takes its place', {
      200: eventAnswer,
    }),
    signedIn,
    organising('edit'),
    async (c) => {
      const { id } = venueOf(c.var.event, c.req.param('locationId'));
      const rest = (before: Venue[]) => before.filter((venue) => venue.id !== id);
      return c.json({
        event: await change(c, rest, [c.env.db.delete(venues).where(eq(venues.id, id))]),
      });
    },
  );

/** `after` gives the venues as the writes leave them; only its first matters to guests. */
function change(c: Context<Organising>, after: (before: Venue[]) => Place[], writes: Statement[]) {
  return revising(c, (event) => {
    const revised = asRevised(c.env, event, { venues: after(event.venues) });
    return [
      ...writes,
      revise(c.env, event),
      ...notifyOfNewTimeOrPlace(c.env, event, revised),
      guardUniqueVenue,
      ...lookForUnplaced(c.env, event.key),
    ];
  });
}

function venueOf(event: ViewedEvent, id: string): Venue {
  const venue = event.venues.find((each) => each.id === id);
  if (!venue) throw notFound('That venue');
  return venue;
}

const columnsOf = (place: Place) => ({
  ...place,
  ...NO_POSITION,
  fingerprint: fingerprintOf(place),
});

const positionAt = (end: 'min' | 'max', eventKey: string): SQL =>
  sql`(select ${sql.raw(end)}(other.position) from ${venues} as other where other.event_key = ${eventKey})`;

export const addVenue = (
  { db, now }: Scope,
  eventKey: string,
  place: Place,
  onlyIf: SQL = sql`true`,
): Statement =>
  insertFrom(
    db,
    venues,
    {
      ...columnsOf(place),
      id: newId(now),
      eventKey,
      position: sql`coalesce(${positionAt('max', eventKey)}, 0) + 1`,
    },
    sql`(select 1) where ${onlyIf}`,
  );

export const setPrimaryVenue = (scope: Scope, eventKey: string, place: Place): Statement[] => [
  scope.db
    .update(venues)
    .set(columnsOf(place))
    .where(and(eq(venues.eventKey, eventKey), eq(venues.position, positionAt('min', eventKey)))),
  addVenue(scope, eventKey, place, sql`${positionAt('min', eventKey)} is null`),
];

export const guardUniqueVenue = guardConstraint('venues.fingerprint', () =>
  conflict('VENUE_LINKED', 'This event already has that venue.'),
);
