import { and, eq, inArray, sql, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { registrations } from '../../drizzle/registrations.ts';
import type { RegistrationStatus } from '../../drizzle/vocabulary.ts';
import type { User } from '../accounts/user.ts';

/** Has a place: a seat, or a partner's approval. */
export const CONFIRMED: RegistrationStatus[] = ['REGISTERED', 'CHECKED_IN'];
/** Has a place or hopes for one. */
export const STANDING: RegistrationStatus[] = ['PENDING', 'WAITLISTED', ...CONFIRMED];

export const isConfirmed = inArray(registrations.status, CONFIRMED);
export const isStanding = inArray(registrations.status, STANDING);

// A registration is an account's if the account made it, or has confirmed its address. Since that
// is worked out and not stored, it holds however and whenever the address comes to be confirmed.

/** Joins `registrations` to `users`. */
export const isHeldByUser: SQL = sql`(${users.email} = ${registrations.email} and (${users.emailVerified} or ${users.id} = ${registrations.userId}))`;

export const isHeldBy = ({ id, email, emailVerified }: User): SQL | undefined =>
  and(eq(registrations.email, email), emailVerified ? undefined : eq(registrations.userId, id));

/** The ids of the accounts that hold the registrations which meet a condition. */
export const holdersOf = (which: SQL | undefined): SQL =>
  sql`(select ${users.id} from ${registrations} cross join ${users} on ${isHeldByUser} where ${which})`;
