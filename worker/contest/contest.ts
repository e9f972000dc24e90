import { and, eq, isNotNull, not, sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { contests, teams } from '../../drizzle/contests.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { MARKET_MODES } from '../../drizzle/vocabulary.ts';
import type { Viewpoint } from '../accounts/viewpoint.ts';
import { requireNotCancelled } from '../events/organising.ts';
import { hasPlace, isConfirmed, isHeldBy } from '../events/registrations/holders.ts';
import {
  keyOf,
  readEvent,
  viewerOf,
  type Caller,
  type EventName,
  type Results,
  type ViewedEvent,
} from '../events/viewed-event.ts';
import { selectIfAny } from '../platform/database/bulk.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { guard, type Guard } from '../platform/database/guards.ts';
import { conflict, forbidden, notFound, type Refusal } from '../platform/errors.ts';

export type ContestRow = typeof contests.$inferSelect;

const criterionShape = z.object({ id: z.string(), label: z.string(), weight: z.number() });

export const contestShape = z
  .object({
    enabled: z.boolean(),
    teamSize: z.int(),
    rubric: z.array(criterionShape),
    market: z
      .object({ mode: z.enum(MARKET_MODES), purse: z.int(), needsCheckIn: z.boolean().optional() })
      .nullable(),
    round: z.int(),
    isRoundOpen: z.boolean(),
    isMarketOpen: z.boolean(),
    onStage: z.string().nullable().describe("A team's id"),
    revealed: z.int().describe('How many places the projector shows, from third to first'),
    isPublished: z.boolean(),
  })
  .meta({ id: 'Contest' });

export const scoreShape = z.object({
  teamId: z.string(),
  round: z.int(),
  scores: z.record(z.string(), z.int()),
  comment: z.string().nullable(),
});

export const contestAnswer = z.object({ contest: contestShape });

export type Contest = z.infer<typeof contestShape>;

export const toContest = (row: ContestRow): Contest => contestShape.parse(row);

export const selectContest = (db: Database, eventKey: string | SQL) =>
  db.select().from(contests).where(eq(contests.eventKey, eventKey));

/** Like `readEvent`, and adds the event's contest. A contest that is turned off is a 404. */
export async function readContest<const Reads extends unknown[]>(
  c: Caller,
  name: EventName,
  ...reads: Reads
): Promise<[ViewedEvent, ContestRow, ...Results<Reads>]> {
  const [{ db }, viewer] = [c.env, viewerOf(c)];
  const lost = viewer?.ticketFor
    ? selectIfAny(db, sql`${registrations} where ${isLostToAnAccount(viewer)}`)
    : [];
  const [[event, [contest], takenUp], results] = await Promise.all([
    readEvent(c, name, selectContest(db, keyOf(name)), lost),
    Promise.all(reads),
  ]);
  if (!contest?.enabled) throw notFound("This event's contest");
  return [
    takenUp.length > 0 ? { ...event, ownRegistration: null, role: null } : event,
    contest,
    ...results,
  ];
}

/**
 * Once an account has taken up a registration, its team and purse belong to the account and not to
 * the ticket.
 */
const isLostToAnAccount = ({ id }: Viewpoint): SQL =>
  sql`(${registrations.isTakenUp} and ${registrations.standInId} is ${id})`;

/** For a guard: whether the event's contest meets a condition when the batch runs. */
export const contestIs = (eventKey: string, condition: SQL | undefined): SQL =>
  sql`exists (select 1 from ${contests} where ${and(eq(contests.eventKey, eventKey), condition)})`;

export const alreadyPublished = (): Refusal =>
  conflict('RESULTS_PUBLISHED', 'The results are published, so this can no longer change.');

export const guardNotPublished = (eventKey: string): Guard =>
  guard(
    'not_published',
    not(contestIs(eventKey, eq(contests.isPublished, true))),
    alreadyPublished,
  );

export const isCompeting = isNotNull(teams.nameKey);

/**
 * Returns the id of the viewer's confirmed registration, or refuses. `action` completes "You need a
 * place to …".
 */
export function requirePlace(event: ViewedEvent, action: string): string {
  requireNotCancelled(event);
  if (!event.ownRegistration || !hasPlace(event.ownRegistration))
    throw forbidden(`You need a confirmed place at this event to ${action}.`, 'NOT_ATTENDING');
  return event.ownRegistration.id;
}

export const guardHasPlace = (registrationId: string): Guard =>
  guard(
    'has_place',
    sql`exists (select 1 from ${registrations} where ${registrations.id} = ${registrationId} and ${isConfirmed})`,
    () => forbidden('You no longer have a place at this event.', 'NOT_ATTENDING'),
  );

/** The id of the viewer's confirmed registration, as SQL, for a read in the same trip as the event. */
export const registrationIdOf = (eventKey: SQL, viewer: Viewpoint | null): SQL =>
  viewer
    ? sql`(select ${registrations.id} from ${registrations} where ${and(eq(registrations.eventKey, eventKey), isHeldBy(viewer), isConfirmed, not(isLostToAnAccount(viewer)))})`
    : sql`null`;
