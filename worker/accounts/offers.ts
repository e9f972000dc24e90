import { and, eq, getTableColumns, lt, or, sql, type SQL } from 'drizzle-orm';
import { alias } from 'drizzle-orm/sqlite-core';
import { companies, users } from '../../drizzle/accounts.ts';
import { judges } from '../../drizzle/contests.ts';
import { offerKind, offers } from '../../drizzle/offers.ts';
import type { Statement } from '../platform/database/commit.ts';
import { guard, hasRow, type Guard } from '../platform/database/guards.ts';
import { sweep } from '../platform/database/sweep.ts';
import { notFound } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import { DAY } from '../platform/time.ts';
import { isNotSuspended } from './companies/company-standing.ts';
import type { User } from './user.ts';

export const MAILED_OFFER_LASTS = 14 * DAY;

const inviter = alias(users, 'inviter');
const holder = alias(users, 'holder');

export const isOpen = ({ now }: Scope): SQL => sql`coalesce(${offers.expiresAt}, '~') > ${now}`;

/** Invitations that a company has sent cannot be accepted while it is suspended. */
const canBeAnswered = isNotSuspended(offers.companyId);

/** An offer made to an email address belongs to an account only once that account has confirmed the address. */
export const isOfferedTo = ({ id, email, emailVerified }: User): SQL | undefined =>
  or(eq(offers.userId, id), emailVerified ? eq(offers.email, email) : undefined);

/**
 * Open offers, each with its inviter and the invited person's account, if any. A mailed offer finds
 * that account by its address.
 */
export const selectOffers = (scope: Scope, where: SQL | undefined) =>
  scope.db
    .select({
      ...getTableColumns(offers),
      kind: offerKind,
      email: sql<string>`coalesce(${holder.email}, ${offers.email})`,
      typedEmail: offers.email,
      inviter: { id: inviter.id, name: inviter.name, email: inviter.email },
      company: { id: companies.id, name: companies.name },
      holder: {
        id: holder.id,
        emailVerified: holder.emailVerified,
        role: holder.role,
        active: holder.active,
      },
    })
    .from(offers)
    .innerJoin(inviter, eq(inviter.id, offers.issuedBy))
    .leftJoin(companies, eq(companies.id, offers.companyId))
    .leftJoin(
      holder,
      sql`${holder.id} = coalesce(iif(${offers.tokenHash} is null, ${offers.userId}, null), (select id from ${users} where email = ${offers.email}))`,
    )
    .where(and(where, isOpen(scope), canBeAnswered));

export type Offer = Awaited<ReturnType<typeof selectOffers>>[number];

export const pageOfOffer = (id: string): string => `/invitations/${id}`;

const isAsRead = ({ id, kind }: Offer) =>
  and(eq(offers.id, id), eq(offerKind, kind), canBeAnswered);

/** Fails its batch if the offer has been withdrawn or changed meanwhile. */
export const guardOfferOpen = (offer: Offer, refusal: () => Error): Guard =>
  guard('offer_open', hasRow(offers, isAsRead(offer)), refusal);

/** Deletes an offer that has been accepted or declined. */
export const closeOffer = (scope: Scope, offer: Offer): Statement[] => [
  guardOfferOpen(offer, () => notFound('That invitation')),
  scope.db.delete(offers).where(isAsRead(offer)),
];

/** Accepts an invitation to judge. The seat passes from the invitation's stand-in to the account, unless the account has one. */
export function takeJudgeSeat(scope: Scope, offer: Offer, userId: string): Statement[] {
  const isSeated = sql`exists (select 1 from ${judges} as seated where seated.event_key = ${offer.eventKey} and seated.user_id = ${userId})`;
  return [
    scope.db
      .update(judges)
      .set({ userId })
      .where(sql`${judges.userId} = ${offer.userId} and not ${isSeated}`),
    ...closeOffer(scope, offer),
  ];
}

export const sweepOffers = ({ db, now }: Scope): Statement =>
  sweep(db, offers, lt(offers.expiresAt, now));
