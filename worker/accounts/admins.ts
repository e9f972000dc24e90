import { and, eq } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import type { Statement } from '../platform/database/commit.ts';
import { guard, hasRow } from '../platform/database/guards.ts';
import { conflict } from '../platform/errors.ts';
import { canonicalAddress } from '../platform/input/email-address.ts';
import type { Scope } from '../platform/scope.ts';

export const isAdmin = and(eq(users.role, 'ADMIN'), eq(users.active, true));

export const anAdminExists = hasRow(users, isAdmin);

/** Goes last in a batch that may remove an admin. */
export const guardAnAdminRemains = guard('an_admin_remains', anAdminExists, () =>
  conflict('LAST_ADMIN', 'This is the last admin. Make someone else an admin first.'),
);

export const isAtAdminDomain = ({ settings }: Scope, email: string): boolean =>
  settings.ADMIN_EMAIL_DOMAIN !== undefined &&
  canonicalAddress(email) ===
    canonicalAddress(email.replace(/@.*/, `@${settings.ADMIN_EMAIL_DOMAIN}`));

/** Makes an admin of someone at ADMIN_EMAIL_DOMAIN, provided that their address is confirmed by then. */
export function promoteByDomain(
  scope: Scope,
  { id, email }: { id: string; email: string },
): Statement[] {
  if (!isAtAdminDomain(scope, email)) return [];
  return [
    scope.db
      .update(users)
      .set({ role: 'ADMIN', companyId: null })
      .where(and(eq(users.id, id), eq(users.email, email), eq(users.emailVerified, true))),
  ];
}
