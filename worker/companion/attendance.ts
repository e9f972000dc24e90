import { and, eq, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { offers } from '../../drizzle/offers.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { isOrganiser, organisersOf } from '../events/permissions.ts';
import {
  hasPlace,
  isConfirmed,
  isHeldByUser,
  registrantsOf,
} from '../events/registrations/holders.ts';
import type { ViewedEvent } from '../events/viewed-event.ts';
import { forbidden } from '../platform/errors.ts';

// An event's attendees are its organisers and everyone who holds a confirmed registration.

export const attends = ({ role, ownRegistration }: ViewedEvent): boolean =>
  isOrganiser(role) || hasPlace(ownRegistration);

export function requireAttendance(event: ViewedEvent): void {
  if (!attends(event))
    throw forbidden(
      'You need a confirmed registration for this event to meet people at it.',
      'NOT_ATTENDING',
    );
}

/**
 * People with an unanswered offer to organise. They are not listed as attendees, but their code can
 * be scanned.
 */
const invitedToHelp = (eventKey: SQLWrapper) =>
  sql`select ${offers.userId} from ${offers} where ${offers.eventKey} = ${eventKey} and ${offers.kind} != 'PARTICIPANT'`;

/**
 * The user ids of the organisers, and of the guests who registered signed in or opened their
 * ticket's companion.
 */
export const attendeesOf = (eventKey: SQLWrapper): SQL =>
  sql`(${organisersOf(eventKey)} union ${registrantsOf(and(eq(registrations.eventKey, eventKey), isConfirmed))}
    union select ${registrations.standInId} from ${registrations} where ${registrations.eventKey} = ${eventKey} and ${isConfirmed} and ${registrations.standInId} is not null)`;

const theirRegistration = (eventKey: SQLWrapper) =>
  sql`${registrations} where ${registrations.number} in (
    select ${registrations.number} from ${registrations} where ${registrations.eventKey} = ${eventKey} and ${isHeldByUser} and ${registrations.status} != 'CANCELLED'
    union all select ${registrations.number} from ${registrations} where ${registrations.standInId} = ${users.id}
  ) and +${registrations.eventKey} = ${eventKey} and ${isConfirmed}`;

/** For a query on `users`. */
export const userAttends = (eventKey: SQLWrapper): SQL<boolean> =>
  sql`(${users.id} in (${organisersOf(eventKey)} union ${invitedToHelp(eventKey)}) or exists (select 1 from ${theirRegistration(eventKey)}))`.mapWith(
    Boolean,
  );

/** For a query on `users`: the company that they came for, if they came as a partner. */
export const partnerCompany = (eventKey: SQLWrapper): SQL<string | null> =>
  sql`(select ${registrations.companyName} from ${theirRegistration(eventKey)} and ${registrations.partner})`;

/** For a query on `users`: the email address that organisers see. A stand-in has its registration's. */
export const addressAtEvents = sql<string>`coalesce((${sql`select ${registrations.email} from ${registrations} where ${registrations.standInId} = ${users.id}`}), ${users.email})`;
