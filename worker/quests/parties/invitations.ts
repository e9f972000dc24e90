import { and, eq, exists, isNull, not, or, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { parties, partyInvitations, partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { guardSameAccess, selectAccounts, toUser } from '../../accounts/user.ts';
import { notify } from '../../notifications/notify.ts';
import { commit } from '../../platform/database/commit.ts';
import {
  guard,
  guardConstraint,
  guardUnchanged,
  hasRow,
  writeNothing,
} from '../../platform/database/guards.ts';
import { conflict, forbidden, invalidField, issueAt } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { email } from '../../platform/input/email-address.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { isBarred } from '../core/lifecycle/permissions.ts';
import { actingOn, loadSituation, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { WITH_THE_PARTY } from '../core/lifecycle/transitions.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer, toQuest, type Quest } from '../core/viewing/quest.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';
import { excludeGuests, visibleTo } from '../core/viewing/visibility.ts';
import { addMember, closeInvitations } from './parties.ts';
import { notInvited, partyFull, requirePartyAction } from './permissions.ts';

// The same answer for an unknown address as for an unfit member, so that nobody learns who has an account.
const notInvitable = () =>
  invalidField(
    'email',
    'must belong to a guild member whose rank and track let them see this quest',
  );

const isInvitation = (questId: string, userId: string) =>
  and(eq(partyInvitations.questId, questId), eq(partyInvitations.userId, userId));

const isRecruiting = ({ id, partySize }: ViewedQuest, partyId: string) => sql`(
  (select count(*) from ${partyMembers} where ${partyMembers.partyId} = ${partyId}) between 1 and ${partySize - 1}
  and (select ${quests.status} from ${quests} where ${quests.id} = ${id}) in ${WITH_THE_PARTY})`;

export const partyInvitationRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/party/invitations',
    describe("Invite a member into one's party", { 200: questAnswer }),
    excludeGuests,
    jsonBody(z.object({ email })),
    async (c) => {
      const { db, now } = c.env;
      const { viewer } = c.var;
      const [[account], situation] = await Promise.all([
        selectAccounts(db).where(
          and(
            eq(users.email, c.req.valid('json').email),
            eq(users.role, 'ADVENTURER'),
            eq(users.active, true),
            // A stranger may have registered this address, if the account has a password and is unconfirmed.
            or(eq(users.emailVerified, true), isNull(users.passwordHash)),
          ),
        ),
        loadSituation(c.env, viewer, c.req.param('id')),
      ]);

      const { quest, members, invitees } = situation;
      const party = requirePartyAction(situation, 'invite');
      if (!account) throw notInvitable();
      const invitee = toUser(account);
      if (isBarred(invitee, quest))
        throw invalidField(
          'email',
          'belongs to someone who cannot join this quest unless the review team allows it',
        );
      if (members.some(({ id }) => id === invitee.id))
        throw conflict('ALREADY_MEMBER', 'They are already in this party.', [
          issueAt('email', 'belongs to someone already in this party'),
        ]);

      if (!invitees.some(({ id }) => id === invitee.id)) {
        const stillOurs = and(eq(parties.id, party.id), isNull(parties.disbandedAt));
        await commit(c.env, [
          guardSameAccess(viewer),
          guardUnchanged(
            'party_recruiting',
            sql`${isRecruiting(quest, party.id)} and exists (select 1 from ${partyMembers} where ${partyMembers.partyId} = ${party.id} and ${partyMembers.userId} = ${viewer.id})`,
          ),
          guard(
            'invitee_sees_quest',
            exists(
              db
                .select({ id: quests.id })
                .from(quests)
                .innerJoin(parties, stillOurs)
                .where(and(eq(quests.id, quest.id), visibleTo(invitee))),
            ),
            notInvitable,
          ),
          db.insert(partyInvitations).values({
            questId: quest.id,
            userId: invitee.id,
            invitedBy: viewer.id,
            createdAt: now,
          }),
          ...notify(c.env, eq(users.id, invitee.id), {
            kind: 'PARTY_INVITATION',
            text: `The ${party.name} invite you to join them on “${quest.title}”.`,
            questId: quest.id,
          }),
          guardConstraint('party_invitations', writeNothing),
        ]);
      }
      return c.json({ quest: toQuest(viewer, quest) });
    },
  )
  .delete(
    '/quests/:id/party/invitations/:userId',
    describe("Withdraw an invitation, or decline one's own", { 200: questAnswer }),
    ...actingOn(),
    async (c) => {
      const { situation } = c.var;
      const { viewer, quest } = situation;
      const userId = c.req.param('userId');
      if (userId !== viewer.id && !quest.leads)
        throw forbidden("Only the party's leader or the person invited can do this.");

      const isDeclined = userId === viewer.id && situation.invitees.some(({ id }) => id === userId);
      await commit(c.env, [
        ...closeInvitations(
          situation,
          'the party has withdrawn it',
          eq(partyInvitations.userId, userId),
        ),
        ...(isDeclined
          ? notifyOfQuest(situation, ['party'], {
              kind: 'PARTY_DECLINED',
              text: `${viewer.name} declined to join your party on “${quest.title}”.`,
            })
          : []),
      ]);
      return c.json({ quest: toQuest(viewer, quest) });
    },
  )
  .post(
    '/quests/:id/party/join',
    describe('Join a party that has invited one', { 200: questAnswer }),
    ...actingOn(),
    async (c) => c.json({ quest: await join(c.var.situation) }),
  );

// Joining is guarded by the party's size, not the quest's version, so that everyone who joins at the
// same moment gets a seat while there is one.
function join(situation: Situation): Promise<Quest> {
  const { scope, viewer, quest } = situation;
  const { db } = scope;
  const party = requirePartyAction(situation, 'join');
  const invitation = isInvitation(quest.id, viewer.id);
  return takeStep(situation, 'JOINED', {
    atAnyVersion: true,
    partyId: party.id,
    writes: [
      guard('party_recruiting', isRecruiting(quest, party.id), partyFull),
      guard('is_invited', hasRow(partyInvitations, invitation), notInvited),
      db.delete(partyInvitations).where(invitation),
      ...addMember(scope, {
        questId: quest.id,
        partyId: party.id,
        userId: viewer.id,
        leader: false,
      }),
      ...closeInvitations(situation, 'the party is full', not(isRecruiting(quest, party.id))),
      ...notifyOfQuest(situation, ['party'], {
        kind: 'PARTY_JOINED',
        text: `A member has joined your party on “${quest.title}”.`,
      }),
    ],
  });
}
