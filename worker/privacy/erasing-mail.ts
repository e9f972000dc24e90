import { and, eq, inArray, or, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { messages } from '../../drizzle/conversations.ts';
import { notifications } from '../../drizzle/notifications.ts';
import { offers } from '../../drizzle/offers.ts';
import { outbox } from '../../drizzle/platform.ts';
import { questHistory } from '../../drizzle/quests.ts';
import { registrations } from '../../drizzle/registrations.ts';
import { accountNewsOf } from '../accounts/account-mail.ts';
import { eraseLinkMail } from '../accounts/sign-in/link-mail-erasure.ts';
import type { User } from '../accounts/user.ts';
import type { Statement } from '../platform/database/commit.ts';
import { entriesOf, entry, isInJsonList } from '../platform/database/bulk.ts';
import type { Scope } from '../platform/scope.ts';
import { addressSwaps, mentionsAny, swapped, type Aliases, type Swap } from './aliases.ts';

/**
 * Deletes a person's mail, and takes their names and addresses out of what others were told. It goes
 * after the account and its registrations are erased.
 */
export const eraseFromMail = (
  scope: Scope,
  person: User,
  aliases: Aliases,
  newName: string,
): Statement[] => [
  ...deleteOwnMail(scope, person, aliases),
  // An invitation that bounced names an address that was never confirmed.
  scope.db
    .delete(notifications)
    .where(
      and(
        eq(notifications.kind, 'INVITATION_UNDELIVERED'),
        eq(notifications.url, `/admin/people/${person.id}`),
      ),
    ),
  ...swapInNotices(scope, addressSwaps(person, aliases, newName, scope.now)),
  ...swapNames(scope, person, aliases, newName),
];

function deleteOwnMail(scope: Scope, person: User, aliases: Aliases): Statement[] {
  const { db, now } = scope;
  const { id, email, emailVerified } = person;
  const { earlierAddresses, addressRequests } = aliases;
  const held = [...earlierAddresses, { address: email, leftAt: now }];
  const wentToThem = sql`${outbox.id} in (select mail.id from ${entriesOf(held)} cross join ${outbox} as mail
    where mail.recipient = ${entry('address')} and mail.created_at <= ${entry('leftAt')})`;
  const requestIds = JSON.stringify(addressRequests.map((request) => request.id));
  // Anyone can sign up with an address, so an account that never confirmed it must not delete mail
  // sent there to a guest or an invited person.
  const isAnothers = sql`(exists (select 1 from ${registrations} where ${registrations.email} = ${outbox.recipient})
    or exists (select 1 from ${offers} where ${offers.email} = ${outbox.recipient}))`;
  return [
    db.delete(outbox).where(eq(outbox.about, accountNewsOf(id))),
    ...(emailVerified ? [db.delete(outbox).where(eq(outbox.recipient, email))] : []),
    ...eraseLinkMail(
      scope,
      [...held, ...addressRequests].map(({ address }) => address),
      or(wentToThem, isInJsonList(outbox.id, requestIds)),
    ),
    db.delete(outbox).where(sql`${wentToThem} and not ${isAnothers}`),
  ];
}

/** Anyone can take any name, so a name is replaced only where the guild may have written it of this person. */
function swapNames(scope: Scope, { id }: User, aliases: Aliases, newName: string): Statement[] {
  // A name is matched with the words that follow it in the guild's own sentences: "Ada Moss wrote",
  // "Ada Moss, a guild admin".
  const swaps = aliases.names.flatMap((name) =>
    [' ', ','].map((next): Swap => [name + next, newName + next, scope.now]),
  );
  const theirQuests = sql`(select ${questHistory.questId} from ${questHistory} where ${questHistory.actorId} = ${id}
    union select ${messages.questId} from ${messages} where ${messages.authorId} = ${id})`;
  // Staff sign invitations and messages on any subject.
  const isSignedByThem = aliases.wasStaff
    ? sql`not exists (select 1 from ${users} where ${users.deletedAt} is null and ${mentionsAny(sql`${users.name} || ' '`, swaps)})`
    : undefined;
  return swapInNotices(scope, swaps, {
    inInbox: or(
      sql`${notifications.questId} in ${theirQuests}`,
      eq(notifications.kind, 'EVENT_LEADERLESS'),
      isSignedByThem,
    ),
    inMail: or(
      sql`${outbox.about} in ${theirQuests}`,
      inArray(outbox.about, ['/review', `/admin/people/${id}`]),
      aliases.wasStaff ? eq(outbox.about, 'INVITATION') : undefined,
      isSignedByThem,
    ),
  });
}

function swapInNotices(
  { db }: Scope,
  swaps: Swap[],
  { inInbox, inMail }: { inInbox?: SQL; inMail?: SQL } = {},
): Statement[] {
  const { subject, body, merged } = outbox;
  const inOutbox = (text: SQLWrapper) => swapped(text, outbox.createdAt, swaps);
  return [
    db
      .update(notifications)
      .set({ text: swapped(notifications.text, notifications.createdAt, swaps) })
      .where(and(inInbox, mentionsAny(notifications.text, swaps))),
    db
      .update(outbox)
      .set({ subject: inOutbox(subject), body: inOutbox(body), merged: inOutbox(merged) })
      .where(and(inMail, mentionsAny(sql`${subject} || ${body} || ${merged}`, swaps))),
  ];
}
