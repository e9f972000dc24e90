import { and, eq } from 'drizzle-orm';
import { identities, users } from '../../../drizzle/accounts.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { email as emailField } from '../../platform/input/email-address.ts';
import type { Scope } from '../../platform/scope.ts';
import { nameColumns, newAccount, personName } from '../new-account.ts';
import { reclaimAccounts } from '../sign-in/reclaiming.ts';
import { selectAccounts, stillHasAddress, type Account } from '../user.ts';
import type { Claims } from './provider.ts';

interface Match {
  person: { id: string; email: string };
  writes: Statement[];
  /** Absent if this sign-in creates the account. */
  account?: Account;
}

/** Finds, links or creates the account for a provider's claims, or says why the person cannot sign in. */
export async function matchIdentity(
  scope: Scope,
  issuer: string,
  claims: Claims,
): Promise<Match | 'unverified' | 'deactivated'> {
  const { db, now } = scope;
  const { subject } = claims;
  const email = claims.isVerified ? emailField.safeParse(claims.email).data : undefined;
  const [[known], [holder]] = await db.batch([
    selectAccounts(db)
      .innerJoin(identities, eq(identities.userId, users.id))
      .where(and(eq(identities.issuer, issuer), eq(identities.subject, subject))),
    selectAccounts(db).where(eq(users.email, email ?? '')),
  ]);
  if ((known ?? holder)?.user.active === false) return 'deactivated';
  if (known)
    return {
      person: known.user,
      account: known,
      writes: [guardUnchanged('same_address', stillHasAddress(known.user))],
    };
  if (!email) return 'unverified';

  const name = personName.safeParse(claims.name).data ?? email.replace(/@.*/, '');
  const join = (userId: string) =>
    db.insert(identities).values({ issuer, subject, userId, createdAt: now });
  if (!holder) {
    const { id, write } = newAccount(scope, { name, email, emailVerified: true, role: 'GUEST' });
    return { person: { id, email }, writes: [write, join(id)] };
  }
  const { user } = holder;
  if (user.emailVerified)
    return {
      person: user,
      account: holder,
      writes: [guardUnchanged('same_address', stillHasAddress(user)), join(user.id)],
    };

  const isUnconfirmed = and(
    eq(users.id, user.id),
    eq(users.email, email),
    eq(users.emailVerified, false),
  );
  const writes = [
    guardUnchanged('address_unconfirmed', hasRow(users, isUnconfirmed)),
    ...reclaimAccounts(scope, [user.id]),
    db
      .update(users)
      .set({ ...(user.passwordHash && nameColumns(name)), emailVerified: true })
      .where(isUnconfirmed),
    join(user.id),
  ];
  return { person: user, account: holder, writes };
}
