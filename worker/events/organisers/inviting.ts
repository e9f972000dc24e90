import { and, eq } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { offers } from '../../../drizzle/offers.ts';
import { nameColumns } from '../../accounts/new-account.ts';
import { MAILED_OFFER_LASTS, pageOfOffer } from '../../accounts/offers.ts';
import { guardSameAccess, type User } from '../../accounts/user.ts';
import { newId } from '../../platform/ids.ts';
import { withAsciiDomain } from '../../platform/input/email-address.ts';
import { GUILD_NAME, queueMail } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import { randomToken, sha256 } from '../../platform/secrets.ts';
import { after } from '../../platform/time.ts';
import { pageOf } from '../event.ts';
import { spendOnAddresses } from '../guests/added-guests.ts';
import { requireMayInvite } from '../organising.ts';
import type { ViewedEvent } from '../viewed-event.ts';
import { ROLE_WORDS, storedRoleOf, UNNAMED } from './appointing.ts';

/**
 * Offers a role to an address that has no confirmed account. An event's offer must refer to a user,
 * so this one is held by a stand-in user with a made-up address. The real address stays free for
 * its owner to sign up with.
 */
export async function offerByMail(
  scope: Scope,
  viewer: User,
  event: ViewedEvent,
  email: string,
  role: 'ASSISTANT' | 'DOOR' | 'JUDGE',
) {
  const { db, now } = scope;
  const isJudge = role === 'JUDGE';
  requireMayInvite(event);
  await spendOnAddresses(scope, viewer);
  const [id, standInId, token] = [newId(now), newId(now), randomToken()];
  const asks = `${withAsciiDomain(viewer.email)} invites you to be ${ROLE_WORDS[role]} of ${event.name}`;
  const writes = [
    guardSameAccess(viewer),
    db
      .delete(offers)
      .where(
        and(eq(offers.eventKey, event.key), eq(offers.email, email), eq(offers.isJudge, isJudge)),
      ),
    db.insert(users).values({
      ...nameColumns(UNNAMED),
      id: standInId,
      email: `${standInId}@offer.invalid`,
      role: 'GUEST',
      ticketFor: `${event.slug}/${event.year}`,
      createdAt: now,
    }),
    db.insert(offers).values({
      id,
      kind: isJudge ? 'PARTICIPANT' : storedRoleOf(role),
      isJudge,
      isDoor: role === 'DOOR',
      email,
      userId: standInId,
      eventKey: event.key,
      tokenHash: sha256(token),
      issuedBy: viewer.id,
      createdAt: now,
      expiresAt: after(now, MAILED_OFFER_LASTS),
    }),
    ...queueMail(
      scope,
      {
        subject: `${asks}.`,
        linkLabel: 'See the invitation',
        about: pageOf(event),
        cause: isJudge ? 'JUDGE_WANTED' : 'EVENT_ROLE',
        // The recipient has no account, and so no settings for topics.
        topic: undefined,
        isUnsolicited: true,
        supersedes: true,
        senderId: viewer.id,
        failurePath: pageOfInvited(event, role),
      },
      [
        {
          to: email,
          body: `${asks}.\n\nTo accept, you choose a password for a ${GUILD_NAME} account. Nothing happens unless you accept, within 14 days.`,
          linkPath: `${pageOfOffer(id)}?token=${token}`,
        },
      ],
    ),
  ];
  return { id, standInId, writes };
}

/** The organiser's page that lists who is invited to a role. */
export const pageOfInvited = (event: Parameters<typeof pageOf>[0], role: string): string =>
  `${pageOf(event)}/manage/${role === 'JUDGE' ? 'contest' : 'team'}`;
