import { eq, sql } from 'drizzle-orm';
import type { Context, MiddlewareHandler } from 'hono';
import { events } from '../../drizzle/events.ts';
import { registrations } from '../../drizzle/registrations.ts';
import type { User } from '../accounts/user.ts';
import type { SignedIn } from '../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../accounts/viewpoint.ts';
import { commit, retryOnRace, type Statement } from '../platform/database/commit.ts';
import { guardUnchanged, type Guard } from '../platform/database/guards.ts';
import type { BoundRead } from '../platform/database/prepared-read.ts';
import { conflict, notFound } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import { toEvent, type GuildEvent } from './event.ts';
import { requireHost } from './hosting.ts';
import { requirePowerToChange, type Power } from './permissions.ts';
import { readEvent, selectEvents, viewEvent, type ViewedEvent } from './viewed-event.ts';

export const EVENT = '/events/:id/:year';

const MOST_RETRIES = 10;

export interface Organising extends SignedIn {
  Variables: SignedIn['Variables'] & { event: ViewedEvent };
}

/** For a write: gives the route the path's event as `c.var.event`, if the viewer has this power there. */
export const organising =
  (power: Power): MiddlewareHandler<Organising> =>
  async (c, next) => {
    const name = { id: c.req.param('id') ?? '', year: c.req.param('year') ?? '' };
    const [event] = await readEvent(c, name);
    requirePowerToChange(event, power);
    c.set('event', event);
    await next();
  };

export function requireNotCancelled({ cancelledAt }: ViewedEvent): void {
  if (cancelledAt) throw conflict('EVENT_CANCELLED', 'This event is cancelled.');
}

/** Changes an event in a way that calendars should pick up. */
export const revise = (
  { db, now }: Scope,
  { key }: ViewedEvent,
  set: Partial<typeof events.$inferInsert> = {},
): Statement =>
  db
    .update(events)
    .set({ ...set, sequence: sql`${events.sequence} + 1`, updatedAt: now })
    .where(eq(events.key, key));

/**
 * Commits a change that may mail guests a calendar file. The file is built from the event as it was
 * read, so if someone else has changed the event since, `writesFor` runs again on the fresh event.
 */
export function revising(
  c: Context<Organising>,
  writesFor: (event: ViewedEvent) => Statement[],
): Promise<GuildEvent> {
  const { viewer, event: first } = c.var;
  const unused = [first];
  return retryOnRace(async () => {
    const event = unused.pop() ?? (await readEvent(c, { id: first.slug, year: first.year }))[0];
    requireNotCancelled(event);
    const isSafe = sql`(select ${events.sequence} from ${events} where ${events.key} = ${event.key}) = ${event.sequence}
      or not exists (select 1 from ${registrations} where ${registrations.eventKey} = ${event.key})`;
    const writes = [guardUnchanged('same_event_details', isSafe), ...writesFor(event)];
    return commit(c.env, writes, changedEvent(c.env, viewer, event.key));
  }, MOST_RETRIES);
}

/** Aborts a batch if its event has been cancelled since it was read. */
export const guardNotCancelled = ({ key }: ViewedEvent): Guard =>
  guardUnchanged(
    'event_not_cancelled',
    sql`(select ${events.cancelledAt} is null from ${events} where ${events.key} = ${key})`,
  );

const readByKey = preparedReadFor(['key'], (db, viewer: Viewpoint, { key }: { key: string }) => [
  selectEvents(db, viewer, eq(events.key, key)),
]);

/** For `commit` to answer with: the event as the writes leave it. */
export function changedEvent({ now }: Scope, viewer: User, key: string): BoundRead<GuildEvent> {
  const { queries, decode } = readByKey.inBatch(viewer, { key });
  return {
    queries,
    decode(results) {
      const [[row]] = decode(results);
      if (!row) throw notFound('That event');
      return toEvent(viewEvent(viewer, row), now);
    },
  };
}

export function requireNotHidden(event: ViewedEvent): void {
  if (event.isHidden) throw conflict('HIDDEN', "The guild's staff have hidden this event.");
}

/** Required before mailing a ticket or an invitation to an address that an organiser typed. */
export function requireMayInvite(event: ViewedEvent): void {
  requireNotCancelled(event);
  requireNotHidden(event);
  if (!event.published) requireHost(event.whyNotPublish);
}
