import { and, desc, eq, gt, isNull, lte, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { eventRoles, events } from '../../drizzle/events.ts';
import { offers } from '../../drizzle/offers.ts';
import { registrations } from '../../drizzle/registrations.ts';
import type { User } from '../accounts/user.ts';
import { anyone, signedIn } from '../accounts/viewer.ts';
import type { Statement } from '../platform/database/commit.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, toPage, type PageQuery } from '../platform/http/paging.ts';
import { blankable, choice } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { eventShape, toEvent } from './event.ts';
import { isHeldBy, isLive } from './registrations/holders.ts';
import { distanceFrom, nearbyFields } from './venues/distance.ts';
import { isOnShow, selectEvents, viewEvent, visibleTo, type EventRow } from './viewed-event.ts';

const eventPage = z.object({ events: z.array(eventShape), nextCursor: nextCursorShape });

const isListed = and(isOnShow, isNull(events.cancelledAt));

/** Published, and running or yet to start. */
export const isUpcoming = (now: string) =>
  and(eq(events.archived, false), isListed, gt(events.endsAt, now));

export const listingRoutes = new Hono<Scoped>()
  .get(
    '/events',
    describe('List published events: those to come, soonest first, or past ones, latest first', {
      200: eventPage,
    }),
    anyone,
    queryString(
      pageQuery.extend({ ...nearbyFields, when: blankable(choice(['upcoming', 'past'])) }),
    ),
    async (c) => {
      const { db, now } = c.env;
      const { visitor } = c.var;
      const { near, km, when, ...page } = c.req.valid('query');
      const distance = near && distanceFrom(near);
      const [time = '', key = ''] = page.cursor?.split(' ') ?? [];
      const select = (where: SQL | undefined) =>
        selectEvents(
          db,
          visitor,
          and(where, distance && sql`${distance} <= ${km}`),
          distance,
        ).limit(page.limit + 1);

      const isPast = when === 'past';
      const found = await (isPast
        ? select(
            and(
              isListed,
              time
                ? sql`(${events.endsAt}, ${events.key}) < (${time}, ${key})`
                : lte(events.endsAt, now),
            ),
          ).orderBy(desc(events.endsAt), desc(events.key))
        : select(
            and(isUpcoming(now), sql`(${events.startsAt}, ${events.key}) > (${time}, ${key})`),
          ).orderBy(events.startsAt, events.key));
      return c.json(
        present(
          c.env,
          visitor,
          found,
          page,
          (row) => `${isPast ? row.endsAt : row.startsAt} ${row.key}`,
        ),
      );
    },
  )
  .get(
    '/events/getActiveEvent',
    describe('The event that is running now, else the next, else null', {
      200: z.object({ event: eventShape.nullable() }),
    }),
    anyone,
    async (c) => {
      const { db, now } = c.env;
      const { visitor } = c.var;
      const select = (where: SQL) =>
        selectEvents(db, visitor, and(isUpcoming(now), where)).limit(1);
      // Of several that are running, the latest to start: an evening wins over a term-long course.
      const [[running], [next]] = await db.batch([
        select(lte(events.startsAt, now)).orderBy(desc(events.startsAt)),
        select(gt(events.startsAt, now)).orderBy(events.startsAt),
      ]);
      const row = running ?? next;
      return c.json({ event: row ? toEvent(viewEvent(visitor, row), now) : null });
    },
  )
  .get(
    '/events/mine',
    describe('List the events that one organises or attends: those to come, then past ones', {
      200: eventPage,
    }),
    signedIn,
    queryString(pageQuery),
    async (c) => {
      const { db, now } = c.env;
      const { viewer } = c.var;
      const page = c.req.valid('query');
      const [turn = '0', key = ''] = page.cursor?.split(' ') ?? [];
      const isAfter = sql`(${turnAt(now)}, ${events.key}) > (${Number(turn) || 0}, ${key})`;
      const found = await selectEvents(
        db,
        viewer,
        and(involves(viewer), visibleTo(viewer), isAfter),
      )
        .orderBy(turnAt(now), events.key)
        .limit(page.limit + 1);
      return c.json(present(c.env, viewer, found, page, (row) => `${turnOf(row, now)} ${row.key}`));
    },
  );

function present(
  { now }: Scope,
  viewer: User | null,
  found: EventRow[],
  page: PageQuery,
  keyOf: (row: EventRow) => string,
) {
  const { rows, nextCursor } = toPage(found, page, keyOf);
  return { events: rows.map((row) => toEvent(viewEvent(viewer, row), now)), nextCursor };
}

export const involves = (viewer: User): SQL => sql`${events.key} in (
  select led.key from ${events} as led where led.lead_id = ${viewer.id}
  union select ${eventRoles.eventKey} from ${eventRoles} where ${eventRoles.userId} = ${viewer.id}
  union select ${offers.eventKey} from ${offers} where ${offers.userId} = ${viewer.id}
  union select ${registrations.eventKey} from ${registrations} where ${isHeldBy(viewer)} and ${isLive})`;

// One sort key puts upcoming events first, soonest first, and then past events, latest first. A past
// event's key is its start subtracted from this distant time.
const FAR_OFF = 100_000_000_000;

const turnAt = (now: string) =>
  sql`iif(${events.endsAt} > ${now}, unixepoch(${events.startsAt}), ${FAR_OFF} - unixepoch(${events.startsAt}))`;

function turnOf({ startsAt, endsAt }: EventRow, now: string): number {
  const second = Math.floor(Date.parse(startsAt) / 1000);
  return endsAt > now ? second : FAR_OFF - second;
}

export const archivePastEvents = ({ db, now }: Scope): Statement =>
  db
    .update(events)
    .set({ archived: true })
    .where(and(eq(events.archived, false), lte(events.endsAt, now)));
