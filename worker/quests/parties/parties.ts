import { randomInt } from 'node:crypto';
import { and, eq, inArray, ne, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { parties, partyInvitations, partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guard } from '../../platform/database/guards.ts';
import { newId } from '../../platform/ids.ts';
import type { Scope } from '../../platform/scope.ts';
import { tooManyQuests } from '../core/lifecycle/permissions.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { MOST_IN_PROGRESS } from '../core/terms.ts';
import { workloadOf } from '../core/viewing/viewed-quest.ts';

// The client knows a party only by its name, so the name is random and reveals no member.
const COLOURS = [
  'Amber',
  'Azure',
  'Copper',
  'Crimson',
  'Golden',
  'Indigo',
  'Ivory',
  'Russet',
  'Silver',
  'Teal',
  'Umber',
  'Verdant',
];
const CREATURES = [
  'Badgers',
  'Falcons',
  'Foxes',
  'Griffins',
  'Hares',
  'Herons',
  'Kestrels',
  'Lynxes',
  'Otters',
  'Owls',
  'Stags',
  'Wyverns',
];

const pick = (words: string[]) => words[randomInt(words.length)];

/** A party of one, led by whoever claims. */
export function formParty(
  scope: Scope,
  questId: string,
  leaderId: string,
): { id: string; writes: Statement[] } {
  const id = newId(scope.now);
  const name = [pick(COLOURS), pick(CREATURES)].join(' ');
  return {
    id,
    writes: [
      scope.db.insert(parties).values({ id, questId, name, createdAt: scope.now }),
      ...addMember(scope, { questId, partyId: id, userId: leaderId, leader: true }),
    ],
  };
}

export function addMember(
  { db, now }: Scope,
  member: { questId: string; partyId: string; userId: string; leader: boolean },
): Statement[] {
  const ofQuest = (column: typeof quests.status | typeof quests.shelf) =>
    sql`(select ${column} from ${quests} where ${quests.id} = ${member.questId})`;
  return [
    // The version guard covers one quest, so it cannot stop someone claiming several at once.
    guard('hands_free', sql`${workloadOf(member.userId)} < ${MOST_IN_PROGRESS}`, tooManyQuests),
    db.insert(partyMembers).values({
      ...member,
      questStatus: ofQuest(quests.status),
      questShelf: ofQuest(quests.shelf),
      joinedAt: now,
    }),
  ];
}

export function disband(situation: Situation): Statement[] {
  const { party } = situation;
  const { db, now } = situation.scope;
  if (!party) return [];
  return [
    ...closeInvitations(situation, 'the party has given up the quest'),
    db.delete(partyMembers).where(eq(partyMembers.partyId, party.id)),
    db.update(parties).set({ disbandedAt: now }).where(eq(parties.id, party.id)),
  ];
}

/** Ends the party's invitations, or some of them, and tells those who held one why. */
export function closeInvitations(
  { scope, viewer, quest }: Situation,
  reason: string,
  which?: SQL,
): Statement[] {
  if (quest.partySize === 1) return [];
  const { db } = scope;
  const isClosing = and(eq(partyInvitations.questId, quest.id), which);
  const invitees = db
    .select({ id: partyInvitations.userId })
    .from(partyInvitations)
    .where(isClosing);
  return [
    ...notify(scope, and(inArray(users.id, invitees), ne(users.id, viewer.id)), {
      kind: 'PARTY_INVITATION_CLOSED',
      text: `Your invitation to the party on “${quest.title}” has closed: ${reason}.`,
      questId: quest.id,
    }),
    db.delete(partyInvitations).where(isClosing),
  ];
}
