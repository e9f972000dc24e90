import { and, eq, inArray, ne, or, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { messages } from '../../../drizzle/conversations.ts';
import { MEMBERS_AND_STAFF, STAFF } from '../../accounts/user.ts';
import { notify, type Notice } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import type { Situation } from './lifecycle/situation.ts';

type Group = 'party' | 'client' | 'staff' | 'staff in the thread';

export type Recipients = Group[];

/** Tells the people on a quest about a change, except the person who made it. */
export function notifyOfQuest(
  situation: Situation,
  recipients: Recipients,
  notice: Notice,
): Statement[] {
  const { scope, viewer, quest } = situation;
  const isRecipient = or(...recipients.map((group) => isIn(group, situation)));
  return notify(scope, isRecipient && and(isRecipient, ne(users.id, viewer.id)), {
    questId: quest.id,
    ...notice,
  });
}

function isIn(group: Group, { quest, members }: Situation): SQL | undefined {
  switch (group) {
    case 'party':
      return members.length > 0
        ? and(
            inArray(
              users.id,
              members.map(({ id }) => id),
            ),
            inArray(users.role, MEMBERS_AND_STAFF),
          )
        : undefined;
    case 'client':
      return quest.companyId ? eq(users.companyId, quest.companyId) : undefined;
    case 'staff':
      return inArray(users.role, STAFF);
    case 'staff in the thread':
      return and(
        inArray(users.role, STAFF),
        sql`${users.id} in (select ${messages.authorId} from ${messages} where ${messages.questId} = ${quest.id} and ${messages.thread} = 'CLIENT')`,
      );
  }
}

const LOOKS_SECRET =
  /\b(pass ?(word|code|phrase)|pwd|secret|token|api[ _-]?key)s?\b\W{0,3}(is\b|[:=])/i;

/** Keeps text that seems to hold a password out of a mail, since a mail cannot be erased. */
export const withoutPasswords = (words: string): string =>
  LOOKS_SECRET.test(words)
    ? "(It may hold a password, so it is not in this mail. Passwords belong in the quest's access notes.)"
    : words;
