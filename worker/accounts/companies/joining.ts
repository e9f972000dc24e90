import { and, eq, not, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { offers } from '../../../drizzle/offers.ts';
import type { Role } from '../../../drizzle/vocabulary.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guardUnchanged } from '../../platform/database/guards.ts';
import { conflict } from '../../platform/errors.ts';
import { newId } from '../../platform/ids.ts';
import { withAsciiDomain } from '../../platform/input/email-address.ts';
import { GUILD_NAME, queueMail } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { randomToken, sha256 } from '../../platform/secrets.ts';
import { after } from '../../platform/time.ts';
import { closeOffer, isOpen, MAILED_OFFER_LASTS, pageOfOffer, type Offer } from '../offers.ts';
import { guardSameAccess, type User } from '../user.ts';

/** Invites someone to a company. No account is made, so the email address stays free until they accept. */
export function inviteToCompany(
  scope: Scope,
  inviter: User,
  company: { id: string; name: string },
  { name, email }: { name: string; email: string },
): { id: string; writes: Statement[] } {
  const { db, now } = scope;
  const [id, token] = [newId(now), randomToken()];
  // A company name stored by an earlier release may contain line breaks.
  const asks = `${withAsciiDomain(inviter.email)} invites you to join the company “${company.name.replace(/\s+/g, ' ')}” on ${GUILD_NAME}`;
  return {
    id,
    writes: [
      guardSameAccess(inviter),
      db
        .delete(offers)
        .where(and(eq(offers.companyId, company.id), eq(offers.email, email), not(isOpen(scope)))),
      db.insert(offers).values({
        id,
        kind: 'COLLEAGUE',
        email,
        name,
        companyId: company.id,
        tokenHash: sha256(token),
        issuedBy: inviter.id,
        createdAt: now,
        expiresAt: after(now, MAILED_OFFER_LASTS),
      }),
      // Only the mail has the link: using it confirms the address, so the inviter must not see it.
      ...queueMail(
        scope,
        {
          subject: asks,
          about: `/company/${company.id}`,
          cause: 'OFFER',
          senderId: inviter.id,
          failurePath: '/company/team',
        },
        [
          {
            to: email,
            body: `${asks}.\n\nAnyone can name a company, so accept only if you know that address. Its people will see the quests that you post. Nothing happens unless you accept, within 14 days.`,
            linkPath: `${pageOfOffer(id)}?token=${token}`,
          },
        ],
      ),
    ],
  };
}

/** Accepts a company's invitation, for someone who is signed in to the invited account. */
export function joinCompany(
  scope: Scope,
  offer: Offer,
  { id, role }: { id: string; role: Role },
): Statement[] {
  if (role !== 'GUEST' && role !== 'COMPANY')
    throw conflict(
      'OF_THE_GUILD',
      "This account is one of the guild's members or staff, so it cannot join a company. Ask for an invitation to another address.",
    );
  const { db } = scope;
  return [
    ...closeOffer(scope, offer),
    guardUnchanged(
      'same_role',
      sql`(select ${users.active} and ${users.role} = ${role} from ${users} where ${users.id} = ${id})`,
    ),
    db
      .update(users)
      .set({ role: 'COMPANY', companyId: offer.companyId, emailVerified: true })
      .where(eq(users.id, id)),
  ];
}
