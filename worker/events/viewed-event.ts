import { and, eq, getTableColumns, not, or, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { alias } from 'drizzle-orm/sqlite-core';
import { sessions, users } from '../../drizzle/accounts.ts';
import { quizzes } from '../../drizzle/companion.ts';
import { contests, judges } from '../../drizzle/contests.ts';
import { eventRoles, events, givenRole } from '../../drizzle/events.ts';
import { guild } from '../../drizzle/guild.ts';
import { offerKind, offers } from '../../drizzle/offers.ts';
import { registrations } from '../../drizzle/registrations.ts';
import type { EventRole, RegistrationStatus } from '../../drizzle/vocabulary.ts';
import { isNotSuspended } from '../accounts/companies/company-standing.ts';
import { isStaff, type User } from '../accounts/user.ts';
import { ticketOnly } from '../accounts/viewer.ts';
import { preparedReadFor, type Viewpoint } from '../accounts/viewpoint.ts';
import { isAmong, parsedJson } from '../platform/database/bulk.ts';
import type { Database } from '../platform/database/drizzle.ts';
import { notFound } from '../platform/errors.ts';
import { moneyRule, type MoneyRules } from '../platform/guild-settings/money-rules.ts';
import { isHidden, whyHidden } from '../platform/hidden.ts';
import type { Scope } from '../platform/scope.ts';
import { whyNotPublish, type Hosts } from './hosting.ts';
import { powersOf, type Power } from './permissions.ts';
import { hasPlace, isHeldBy } from './registrations/holders.ts';
import { venuesOfEvent } from './venues/venue.ts';

interface OwnRegistration {
  id: string;
  status: RegistrationStatus;
  ticket: string;
  /** Left out when false. */
  isUnpaid?: true;
}

/** An event as the API names it. */
export interface EventName {
  id: string;
  year: string | number;
}

export const nameIn = ({ eventID, year }: { eventID: string; year: number }): EventName => ({
  id: eventID,
  year,
});

/** An event's name as its columns hold it. */
export interface StoredName {
  slug: string;
  year: string;
}

export const storedNameOf = ({ id, year }: EventName): StoredName => ({
  slug: id.toLowerCase(),
  year: /^\d{4}$/.test(String(year)) ? String(year) : '0',
});

export function isNamed(name: EventName | StoredName): SQL {
  const { slug, year } = 'slug' in name ? name : storedNameOf(name);
  return sql`(${events.slug} = ${slug} and ${events.year} = ${year})`;
}

/** The event's key as a subquery, for reads in the same trip as the event itself. */
export const keyOf = (name: EventName | StoredName): SQL =>
  sql`(select ${events.key} from ${events} where ${isNamed(name)})`;

/** The same path as `pageOf`. An event's mail uses it as its `about`. */
export const pageOfName = (name: EventName): string => {
  const { slug, year } = storedNameOf(name);
  return `/event/${slug}/${year}`;
};

const isLedOrAssistedBy = (userId: string | SQLWrapper): SQL =>
  sql`(${events.leadId} = ${userId} or ${events.key} in (
    select ${eventRoles.eventKey} from ${eventRoles} where ${eventRoles.userId} = ${userId} and ${eventRoles.role} = 'ASSISTANT'
    union all select ${offers.eventKey} from ${offers} where ${offers.userId} = ${userId} and ${offers.kind} != 'PARTICIPANT'))`;

const isOrganisedBy = ({ id, role }: Viewpoint): SQL =>
  role === 'ADMIN' ? sql`true` : isLedOrAssistedBy(id);

/** Door volunteers and judges, including those only invited, may see an event before it is published. */
const isOpenToHelper = (userId: string | SQLWrapper): SQL =>
  sql`(${events.key} in (select ${eventRoles.eventKey} from ${eventRoles} where ${eventRoles.userId} = ${userId} and ${eventRoles.isDoor}
    union all select ${offers.eventKey} from ${offers} where ${offers.userId} = ${userId} and ${offers.isDoor}
    union all select ${judges.eventKey} from ${judges} cross join ${contests} on ${contests.eventKey} = ${judges.eventKey}
      where ${judges.userId} = ${userId} and ${contests.enabled})
    and not ${isHidden('eventKey', events.key)})`;

/** Of these sessions, the ones that may see the event while it is a draft or hidden. */
export const selectSessionsThatSeeDraft = (db: Database, eventKey: string, sessionIds: string[]) =>
  db
    .select({ id: sessions.id })
    .from(sessions)
    .innerJoin(users, eq(users.id, sessions.userId))
    .innerJoin(events, eq(events.key, eventKey))
    .where(
      and(
        isAmong(sessions.id, sessionIds),
        sql`(${users.role} = 'ADMIN' or ${isLedOrAssistedBy(users.id)} or ${isOpenToHelper(users.id)})`,
      ),
    );

/**
 * Like `keyOf` for organisers, and null for anyone else, so that a read which will be refused costs
 * nothing.
 */
export const organisedKeyOf = (name: EventName, viewer: Viewpoint): SQL =>
  sql`(select ${events.key} from ${events} where ${isNamed(name)} and ${isOrganisedBy(viewer)})`;

/** Published, and not hidden by the staff. */
export const isOnShow: SQL<boolean> =
  sql`(${eq(events.published, true)} and not ${isHidden('eventKey', events.key)})`.mapWith(Boolean);

/**
 * Who may see an event. Everyone sees a published one. Admins, organisers, door volunteers and
 * judges see a draft. The staff and organisers see a hidden one.
 */
export const visibleTo = (viewer: Viewpoint | null): SQL | undefined =>
  or(
    viewer && isStaff(viewer) ? eq(events.published, true) : isOnShow,
    viewer ? or(isOrganisedBy(viewer), isOpenToHelper(viewer.id)) : undefined,
  );

const lead = alias(users, 'lead');

export const selectEvents = (
  db: Database,
  viewer: Viewpoint | null,
  where: SQL | undefined,
  distanceKm: SQL = sql`null`,
) =>
  db
    .select({
      ...getTableColumns(events),
      leadName: lead.name,
      hosts: sql<Hosts | null>`(select ${guild.eventHosts} from ${guild})`,
      leadRole: lead.role,
      money: parsedJson<Pick<MoneyRules, 'payments' | 'currency' | 'paymentDays'> | null>(
        sql`iif(${events.price} is null, null, json_object('payments', ${moneyRule('payments')}, 'currency', ${moneyRule('currency')}, 'paymentDays', ${moneyRule('paymentDays')}))`,
      ),
      isHidden: isHidden('eventKey', events.key),
      hiddenReason: hiddenReasonFor(viewer),
      isViewerSuspended: isSuspended(viewer),
      venues: venuesOfEvent,
      givenRole,
      offerId: offers.id,
      offeredRole: sql<EventRole | null>`${offerKind}`,
      contest: contestFor(viewer),
      hasQuiz:
        sql`exists (select 1 from ${quizzes} where ${quizzes.eventKey} = ${events.key} and ${quizzes.enabled})`.mapWith(
          Boolean,
        ),
      ownRegistration: viewer ? registrationOf(viewer) : sql<null>`null`,
      distanceKm: sql<number | null>`${distanceKm}`,
    })
    .from(events)
    .innerJoin(lead, eq(lead.id, events.leadId))
    .leftJoin(
      eventRoles,
      and(eq(eventRoles.eventKey, events.key), eq(eventRoles.userId, viewer?.id ?? '')),
    )
    .leftJoin(offers, and(eq(offers.eventKey, events.key), eq(offers.userId, viewer?.id ?? '')))
    .where(where);

/** A ticket still opens its hidden event, and its holder is not told why. */
function hiddenReasonFor(viewer: Viewpoint | null): SQL<string | null> {
  if (!viewer) return sql`null`;
  const reason = whyHidden('eventKey', events.key);
  return isStaff(viewer)
    ? reason
    : sql`iif(${reason} is not null and ${isOrganisedBy(viewer)}, ${reason}, null)`;
}

const isSuspended = (viewer: Viewpoint | null): SQL<boolean> =>
  (viewer?.company ? not(isNotSuspended(viewer.company.id)) : sql`false`).mapWith(Boolean);

const registrationOf = (viewer: Viewpoint): SQL<OwnRegistration | null> =>
  parsedJson<OwnRegistration>(sql`(select json_patch(json_object('id', ${registrations.id}, 'status', ${registrations.status}, 'ticket', ${registrations.ticket}),
      iif(${registrations.isUnpaid}, '{"isUnpaid": true}', '{}'))
    from ${registrations}
    where ${registrations.eventKey} = ${events.key} and ${isHeldBy(viewer)} and ${registrations.status} != 'CANCELLED')`);

const contestFor = (
  viewer: Viewpoint | null,
): SQL<Record<'hasMarket' | 'isPublished' | 'isJudge', boolean> | null> =>
  sql`(select json_array(${contests.market} is not null, ${contests.isPublished},
    exists (select 1 from ${judges} where ${judges.eventKey} = ${events.key} and ${judges.userId} = ${viewer?.id ?? ''}))
    from ${contests} where ${contests.eventKey} = ${events.key} and ${contests.enabled})`.mapWith(
    (json: string) => {
      const [hasMarket = false, isPublished = false, isJudge = false] = (
        JSON.parse(json) as number[]
      ).map(Boolean);
      return { hasMarket, isPublished, isJudge };
    },
  );

export type EventRow = Awaited<ReturnType<typeof selectEvents>>[number];

/** An event, with what one viewer is and may do there. */
export interface ViewedEvent extends EventRow {
  role: EventRole | null;
  powers: Power[];
  whyNotPublish: string | null;
}

export function viewEvent(viewer: Viewpoint | null, row: EventRow): ViewedEvent {
  const attends = hasPlace(row.ownRegistration);
  // Someone who has been offered a role can already act in it. An offer of the lead makes them an
  // assistant meanwhile.
  const offered = row.offeredRole === 'LEAD' ? 'ASSISTANT' : row.offeredRole;
  const role =
    row.leadId === viewer?.id
      ? 'LEAD'
      : (row.givenRole ?? offered ?? (attends ? 'PARTICIPANT' : null));
  return {
    ...row,
    role,
    powers: powersOf(viewer, role),
    whyNotPublish: viewer && whyNotPublish(viewer, row.hosts),
  };
}

const readVisible = preparedReadFor(
  ['slug', 'year'],
  (db, viewer: Viewpoint | null, name: StoredName) => [
    selectEvents(db, viewer, and(isNamed(name), visibleTo(viewer))),
  ],
);

/** The context of a route that has `signedIn` or `anyone`. */
export interface Caller {
  env: Scope;
  var: { viewer: User } | { visitor: User | null };
}

export const viewerOf = ({ var: given }: Caller): User | null =>
  'viewer' in given ? given.viewer : given.visitor;

export type Results<Reads extends unknown[]> = { [Index in keyof Reads]: Awaited<Reads[Index]> };

/**
 * Returns the event as the caller sees it, or throws a 404. The other `reads` share its trip, and
 * must not write.
 */
export async function readEvent<const Reads extends unknown[]>(
  c: Caller,
  name: EventName,
  ...reads: Reads
): Promise<[ViewedEvent, ...Results<Reads>]> {
  const viewer = viewerOf(c);
  const { slug, year } = storedNameOf(name);
  const [[[row]], results] = await Promise.all([
    readVisible(c.env, viewer, { slug, year }),
    Promise.all(reads),
  ]);
  if (viewer?.ticketFor && viewer.ticketFor !== `${slug}/${year}`) throw ticketOnly(viewer);
  if (!row) throw notFound('That event');
  return [viewEvent(viewer, row), ...results];
}
