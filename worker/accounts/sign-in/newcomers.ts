import { eq, not } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { eventRoles } from '../../../drizzle/events.ts';
import type { Role } from '../../../drizzle/vocabulary.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { conflict } from '../../platform/errors.ts';
import type { Scope } from '../../platform/scope.ts';
import { joinCompany } from '../companies/joining.ts';
import { nameColumns } from '../new-account.ts';
import { closeOffer, guardOfferOpen, takeJudgeSeat, type Offer } from '../offers.ts';
import { deadLink } from './mailed-links.ts';
import { reclaimAccounts } from './reclaiming.ts';

/**
 * Accepts a mailed offer and sets a password. Anyone could have made an unconfirmed account at that
 * address, so the holder of the token takes it over.
 */
export function joinAsNewcomer(
  scope: Scope,
  offer: Offer,
  { name = offer.name ?? offer.email, passwordHash }: { name?: string; passwordHash: string },
): { person: { id: string; email: string }; writes: Statement[] } {
  const { db, now } = scope;
  const { email, holder } = offer;
  if (holder?.emailVerified)
    throw conflict(
      'HAS_ACCOUNT',
      'This address has an account. Sign in to it, then accept the invitation.',
    );
  const { id, role } = holder ?? { id: offer.id, role: 'GUEST' as const };
  const own = { ...nameColumns(name), passwordHash, emailVerified: true };
  return {
    person: { id, email },
    writes: [
      // Of two who use one token at once, the second is told that it is used.
      guardOfferOpen(offer, deadLink),
      ...(holder
        ? [
            guardUnchanged(
              'address_unconfirmed',
              hasRow(users, eq(users.id, id), not(users.emailVerified)),
            ),
            ...reclaimAccounts(scope, [id]),
            db.update(users).set(own).where(eq(users.id, id)),
          ]
        : [db.insert(users).values({ ...own, id, email, role, createdAt: now })]),
      ...takePlace(scope, offer, { id, role }),
    ],
  };
}

function takePlace(scope: Scope, offer: Offer, person: { id: string; role: Role }): Statement[] {
  const { eventKey, kind, isDoor } = offer;
  if (eventKey === null) return joinCompany(scope, offer, person);
  if (kind === 'JUDGE') return takeJudgeSeat(scope, offer, person.id);
  const role = { role: kind === 'ASSISTANT' ? kind : ('PARTICIPANT' as const), isDoor };
  return [
    ...closeOffer(scope, offer),
    scope.db
      .insert(eventRoles)
      .values({ ...role, eventKey, userId: person.id })
      .onConflictDoUpdate({ target: [eventRoles.eventKey, eventRoles.userId], set: role }),
  ];
}
