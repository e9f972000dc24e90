import { and, eq, inArray } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { freshConnectCode, profiles } from '../../../drizzle/companion.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { isAmong } from '../../platform/database/bulk.ts';
import type { Scope } from '../../platform/scope.ts';
import { voidTokens } from '../sessions/sessions.ts';

/**
 * Hands unconfirmed accounts to the real owner of their address. Anyone could have made such an
 * account, so its maker loses every way to sign in, and settings that would silence or expose the
 * owner are reset. Put these writes before the one that confirms the address.
 */
export function reclaimAccounts(scope: Scope, userIds: string[]): Statement[] {
  const { db } = scope;
  const isUnconfirmed = and(isAmong(users.id, userIds), eq(users.emailVerified, false));
  return [
    db
      .update(users)
      .set({ passwordHash: null, mutedMail: [], hasPublicCard: false })
      .where(isUnconfirmed),
    db
      .update(profiles)
      .set({ connectCode: freshConnectCode, name: null, chosePublic: null })
      .where(
        inArray(profiles.userId, db.select({ id: users.id }).from(users).where(isUnconfirmed)),
      ),
    ...voidTokens(scope, userIds),
  ];
}
