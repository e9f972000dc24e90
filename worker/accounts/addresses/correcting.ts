import { and, eq, isNull } from 'drizzle-orm';
import { identities, linkTokens, users } from '../../../drizzle/accounts.ts';
import { offers } from '../../../drizzle/offers.ts';
import { outbox } from '../../../drizzle/platform.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Scope } from '../../platform/scope.ts';
import { mailAccountNews } from '../account-mail.ts';
import { withdrawLinkMail } from '../sign-in/mailed-links.ts';
import { reclaimAccounts } from '../sign-in/reclaiming.ts';
import type { User } from '../user.ts';

/**
 * An admin corrects someone's email address. Whoever reads the old mailbox may have signed in, so
 * every password, session and link ends. Two-step sign-in stays on, since it lets nobody in by
 * itself.
 */
export function correctAddress(scope: Scope, person: User, email: string): Statement[] {
  const { db } = scope;
  const { id } = person;
  return [
    db
      .update(users)
      .set({
        email,
        emailVerified: false,
        bootcampEmail: null,
        mistypedEmail: person.bootcamp && person.email,
      })
      .where(eq(users.id, id)),
    ...reclaimAccounts(scope, [id]),
    db.delete(identities).where(eq(identities.userId, id)),
    db.delete(linkTokens).where(eq(linkTokens.issuedBy, id)),
    db.delete(offers).where(eq(offers.issuedBy, id)),
    // Mail to an address that never confirmed may have nothing to do with this account.
    ...(person.emailVerified
      ? [
          db.delete(outbox).where(and(eq(outbox.recipient, person.email), isNull(outbox.sentAt))),
          ...mailAccountNews(scope, person, {
            cause: 'ADDRESS_CHANGED',
            subject: 'Your address was changed',
            body: 'A guild admin has given your account another address, and this one no longer signs in to it.\n\nIf you did not expect that, tell them.',
          }),
        ]
      : [withdrawLinkMail(db, person.email)]),
  ];
}
