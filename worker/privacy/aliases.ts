import { and, eq, inArray, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { auditEntries } from '../../drizzle/guild.ts';
import { outbox } from '../../drizzle/platform.ts';
import { accountNewsOf } from '../accounts/account-mail.ts';
import { STAFF, type User } from '../accounts/user.ts';
import type { Database } from '../platform/database/drizzle.ts';

/** Every name and address that an account has had. */
export interface Aliases {
  names: string[];
  /** Someone else may have taken an address after the account left it. */
  earlierAddresses: { address: string; leftAt: string }[];
  /** Mails that asked a new address to confirm itself for this account, whether or not it did. */
  addressRequests: { id: number; address: string }[];
  wasStaff: boolean;
}

/** Call this before the audit log forgets the person, since the log is where their changes are recorded. */
export async function readAliases(db: Database, { id, name, role }: User): Promise<Aliases> {
  // A request's two mails, to the old address and the new, are written at the same instant.
  const askedAt = db
    .select({ at: outbox.createdAt })
    .from(outbox)
    .where(and(eq(outbox.about, accountNewsOf(id)), eq(outbox.cause, 'ADDRESS_CHANGE_ASKED')));
  const [entries, addressRequests] = await Promise.all([
    db
      .select({
        name: auditEntries.subjectName,
        changes: auditEntries.changes,
        at: auditEntries.createdAt,
      })
      .from(auditEntries)
      .where(eq(auditEntries.subjectId, id)),
    db
      .select({ id: outbox.id, address: outbox.recipient })
      .from(outbox)
      .where(and(eq(outbox.about, 'NEW_EMAIL'), inArray(outbox.createdAt, askedAt))),
  ]);
  const earlier = (field: string) =>
    entries.flatMap(({ changes, at }) => {
      const value = changes[field]?.from;
      return typeof value === 'string' ? [{ value, at }] : [];
    });
  const valuesOf = (field: string) => earlier(field).map(({ value }) => value);
  return {
    names: [...new Set([name, ...valuesOf('name'), ...entries.map((entry) => entry.name)])],
    earlierAddresses: earlier('email').map(({ value, at }) => ({ address: value, leftAt: at })),
    addressRequests,
    wasStaff: STAFF.some((each) => [role, ...valuesOf('role')].includes(each)),
  };
}

/** Text to look for, what to put in its place, and the time of the last row in which to do so. */
export type Swap = [from: string, to: string, until: string];

/** Longest first, so that "Ann" does not break up "Ann Lee". */
const listOf = (swaps: Swap[]) =>
  JSON.stringify(swaps.toSorted(([one], [other]) => other.length - one.length));

export const mentionsAny = (text: SQLWrapper, swaps: Swap[]): SQL =>
  sql`exists (select 1 from json_each(${listOf(swaps)}) as swap where instr(${text}, swap.value ->> 0))`;

/** One expression however many swaps there are, since a statement binds at most 100 values. */
export const swapped = (text: SQLWrapper, writtenAt: SQLWrapper, swaps: Swap[]): SQL =>
  sql`(with recursive pass(words, rest) as (
      select ${text}, ${listOf(swaps)}
      union all
      select iif(${writtenAt} <= rest ->> '$[0][2]', replace(words, rest ->> '$[0][0]', rest ->> '$[0][1]'), words),
        json_remove(rest, '$[0]')
      from pass where rest != '[]')
    select words from pass where rest = '[]')`;

/** Anyone can sign up with an address, so the present one counts only if it is confirmed. */
export const addressSwaps = (
  { email, emailVerified }: User,
  { earlierAddresses }: Aliases,
  newName: string,
  now: string,
): Swap[] =>
  [...earlierAddresses, ...(emailVerified ? [{ address: email, leftAt: now }] : [])].map(
    ({ address, leftAt }) => [address, newName, leftAt],
  );
