import { and, eq, inArray, isNull, sql } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { accessNotes } from '../../drizzle/conversations.ts';
import { events } from '../../drizzle/events.ts';
import { partyMembers } from '../../drizzle/parties.ts';
import { quests } from '../../drizzle/quests.ts';
import { introductions } from '../../drizzle/ratings.ts';
import { isAdmin } from '../accounts/admins.ts';
import { STAFF, type AccountConsequences, type User } from '../accounts/user.ts';
import { reportEndpointsOf } from '../endpoints/sending.ts';
import { notify } from '../notifications/notify.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Scope } from '../platform/scope.ts';
import { hasHold, restartWait, withoutHold } from '../quests/core/viewing/holds.ts';
import { UNDER_WAY, UNFINISHED } from '../quests/core/lifecycle/transitions.ts';
import { reportStranded } from '../quests/parties/stranded.ts';
import { announcePosted } from '../quests/core/outgoing-webhooks.ts';

/** Finds, inside the batch, what a departure has left with nobody responsible for it, and deals with each case. */
export const settleDeparture: AccountConsequences['ofDeparture'] = (scope, person) => [
  ...reportOrphans(scope, person),
  ...reportStranded(scope, person),
  ...reportLeaderless(scope, person),
  ...reportEndpointsOf(scope, person),
];

/** A trigger would lift the hold too, but would not restart the clocks or announce what is new to the board. */
export const resumeCompany: AccountConsequences['ofArrival'] = (scope, companyId) => {
  const isItsQuest = eq(quests.companyId, companyId);
  const isHeld = sql`${isItsQuest} and ${quests.status} = 'OPEN' and ${hasHold('CLIENT_AWAY')}`;
  return [
    restartWait(scope, isHeld),
    scope.db
      .update(quests)
      .set({ holds: withoutHold('CLIENT_AWAY') })
      .where(isHeld),
    ...announcePosted(scope, isItsQuest),
  ];
};

/**
 * Staff decide what becomes of unfinished quests once their company has no account left. One whose
 * accounts are only deactivated has not left, and keeps everything.
 */
export function reportOrphans(scope: Scope, { company }: User): Statement[] {
  const { db } = scope;
  if (!company) return [];
  const isDeserted = sql`not exists (select 1 from ${users} as colleague where colleague.company_id = ${company.id})`;
  const hasUnfinished = sql`exists (select 1 from ${quests} where ${quests.companyId} = ${company.id} and ${quests.status} in ${UNFINISHED})`;
  const itsQuests = db
    .select({ id: quests.id })
    .from(quests)
    .where(and(eq(quests.companyId, company.id), isDeserted));
  const inItsParties = db
    .select({ id: partyMembers.userId })
    .from(partyMembers)
    .where(
      and(inArray(partyMembers.questId, itsQuests), inArray(partyMembers.questStatus, UNDER_WAY)),
    );
  return [
    // The access notes are deleted, since nobody is left at the company to revoke the logins in
    // them.
    db.delete(accessNotes).where(inArray(accessNotes.questId, itsQuests)),
    db
      .delete(introductions)
      .where(and(inArray(introductions.questId, itsQuests), isNull(introductions.isAccepted))),
    ...notify(scope, inArray(users.id, inItsParties), {
      kind: 'CLIENT_LEFT',
      text: `${company.name}, the client of your quest, has left the guild. Ask the review team before you do more work on it.`,
      url: '/dashboard',
      about: `/company/${company.id}`,
    }),
    ...notify(scope, and(inArray(users.role, STAFF), isDeserted, hasUnfinished), {
      kind: 'COMPANY_LEFT',
      text: `${company.name} has lost its last account, and still has unfinished quests.`,
      url: '/review',
      about: `/company/${company.id}`,
    }),
  ];
}

function reportLeaderless(scope: Scope, { id, name }: User): Statement[] {
  const led = sql`${events} cross join ${users} as lead on lead.id = ${events.leadId}
    where lead.id = ${id} and not lead.active and ${events.endsAt} > ${scope.now} and ${events.cancelledAt} is null`;
  return notify(scope, isAdmin, {
    kind: 'EVENT_LEADERLESS',
    about: `/admin/people/${id}`,
    text: `${name} is deactivated, and leads an event that is still to come.`,
    url: '/notifications',
    forEach: {
      rows: led,
      text: sql`${`${name} is deactivated, and leads `} || ${events.name} || '. Hand the lead to someone else, or cancel it.'`,
      url: sql`'/event/' || ${events.slug} || '/' || ${events.year} || '/manage/team'`,
    },
  });
}
