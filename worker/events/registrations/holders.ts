import { and, eq, inArray, isNull, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { profiles } from '../../../drizzle/companion.ts';
import { registrations } from '../../../drizzle/registrations.ts';
import type { RegistrationStatus } from '../../../drizzle/vocabulary.ts';
import type { Viewpoint } from '../../accounts/viewpoint.ts';
import type { User } from '../../accounts/user.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { isHidden } from '../../platform/hidden.ts';

/** A guest with a seat, or an approved partner. */
const CONFIRMED: RegistrationStatus[] = ['REGISTERED', 'CHECKED_IN'];
/** Confirmed, or still waiting for approval or a seat. */
export const LIVE_STATUSES: RegistrationStatus[] = ['PENDING', 'WAITLISTED', ...CONFIRMED];

/** A seat that is held until it is paid for does not count as confirmed. */
export const isConfirmed = sql`(${inArray(registrations.status, CONFIRMED)} and not ${registrations.isUnpaid})`;

export const hasPlace = (
  registration: { status: RegistrationStatus; isUnpaid?: boolean } | null,
): boolean =>
  registration !== null && CONFIRMED.includes(registration.status) && !registration.isUnpaid;

export const isLive = inArray(registrations.status, LIVE_STATUSES);

// An account holds a registration if the account made it, or has confirmed the same address. This
// is computed and not stored, so it becomes true whenever the address is confirmed.
// holders.test.ts checks that the three forms of this rule agree.

/** Joins `registrations` to `users`. */
export const isHeldByUser: SQL = sql`(${users.email} = ${registrations.email} and (${users.emailVerified} or ${users.id} = ${registrations.userId}))`;

/** A condition on `registrations`. A ticket's stand-in holds only that ticket's registration. */
export const isHeldBy = ({ id, email, emailVerified }: Viewpoint): SQL | undefined =>
  emailVerified
    ? eq(registrations.email, email)
    : sql`${registrations.number} in (select own.number from ${registrations} as own
        where (own.user_id = ${id} and own.email = ${email}) or own.stand_in_id = ${id})`;

/** For a registration that has been read. */
export const isOwnRegistration = (
  viewer: User | null,
  { email, userId }: { email: string | null; userId: string | null },
): boolean => email === viewer?.email && (viewer.emailVerified || userId === viewer.id);

/** The ids of the accounts that hold the registrations which meet a condition. */
export const holdersOf = (which: SQL | undefined): SQL =>
  sql`(select ${users.id} from ${registrations} cross join ${users} on ${isHeldByUser} where ${which})`;

/**
 * Only the accounts that made or took up the registration themselves. Anyone can register any
 * address, and that must not reveal the address's account.
 */
export const registrantsOf = (which: SQL | undefined): SQL =>
  sql`select ${registrations.userId} from ${registrations} where ${which} and ${registrations.userId} is not null`;

/** For a query on `registrations`: whoever keeps their name off the wall has it on no public screen. */
export const isUnnamed: SQL = sql`(${registrations.staysUnnamed} or exists (select 1 from ${profiles}
  where ${profiles.userId} in (${registrations.userId}, ${registrations.standInId})
  and (not ${profiles.onWall} or ${isHidden('profileId', profiles.profileId)})))`;

export const isYetToTakeUp = (eventKey: string | SQL, viewer: User): SQL | undefined =>
  and(
    eq(registrations.eventKey, eventKey),
    isHeldBy(viewer),
    isNull(registrations.userId),
    eq(registrations.email, viewer.email),
    isLive,
  );

/**
 * Links a registration that was made signed out to its holder's account, once the holder takes part
 * while signed in.
 */
export const takeUpRegistration = (db: Database, eventKey: string | SQL, viewer: User): Statement =>
  db
    .update(registrations)
    .set({ userId: viewer.id, isTakenUp: true })
    .where(isYetToTakeUp(eventKey, viewer));
