import { and, eq } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { partyInvitations, partyMembers } from '../../../drizzle/parties.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { invalidField, notFound } from '../../platform/errors.ts';
import { describe, endsOwnAccess } from '../../platform/http/operation.ts';
import { identifier } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { actingOn, type Situation } from '../core/lifecycle/situation.ts';
import { takeStep } from '../core/lifecycle/steps.ts';
import { THE_GUILD } from '../core/lifecycle/the-guild.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { questAnswer, type Quest } from '../core/viewing/quest.ts';
import { closeInvitations } from './parties.ts';
import { requirePartyAction } from './permissions.ts';

export const leavingAndLeadingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/party/leave',
    describe('Leave a party, and its XP', { 200: questAnswer }),
    endsOwnAccess,
    ...actingOn(),
    async (c) => {
      requirePartyAction(c.var.situation, 'leave');
      return c.json({ quest: await removeMember(c.var.situation, c.var.viewer.id) });
    },
  )
  .delete(
    '/quests/:id/party/members/:userId',
    describe('Staff take a member out of a party', { 200: questAnswer }),
    ...actingOn(),
    async (c) => {
      const { situation } = c.var;
      const userId = c.req.param('userId');
      requirePartyAction(situation, 'remove');
      if (!situation.members.some(({ id }) => id === userId)) throw notFound('That member');
      return c.json({ quest: await removeMember(situation, userId) });
    },
  )
  .post(
    '/quests/:id/party/lead',
    describe('Pass the lead to another member', { 200: questAnswer }),
    endsOwnAccess,
    ...actingOn(),
    jsonBody(z.object({ userId: identifier })),
    async (c) => {
      const { situation } = c.var;
      const { userId } = c.req.valid('json');
      requirePartyAction(situation, 'lead');
      if (!situation.members.some(({ id, leader, isAway }) => id === userId && !isAway && !leader))
        throw invalidField('userId', 'must be another active member of this party');
      return c.json({
        quest: await takeStep(situation, 'LEAD_PASSED', {
          writes: passLead(situation, userId),
        }),
      });
    },
  );

const isMember = ({ quest }: Situation, userId: string) =>
  and(eq(partyMembers.questId, quest.id), eq(partyMembers.userId, userId));

/** If the member is the leader, the lead passes to whoever joined first. */
export function removeMember(situation: Situation, userId: string): Promise<Quest> {
  const others = situation.members.filter(({ id }) => id !== userId);
  const first =
    others.find(({ leader }) => leader) ?? others.find(({ isAway }) => !isAway) ?? others[0];
  return takeStep(
    situation,
    [userId, THE_GUILD.id].includes(situation.viewer.id) ? 'LEFT' : 'REMOVED',
    {
      writes: [
        situation.scope.db.delete(partyMembers).where(isMember(situation, userId)),
        ...closeInvitations(
          situation,
          'whoever invited you has left it',
          eq(partyInvitations.invitedBy, userId),
        ),
        ...(first && !first.leader ? passLead(situation, first.id) : []),
        ...notifyOfQuest(situation, ['party'], {
          kind: 'PARTY_LEFT',
          text: `A member has left your party on “${situation.quest.title}”.`,
        }),
      ],
    },
  );
}

function passLead(situation: Situation, userId: string): Statement[] {
  const { db } = situation.scope;
  return [
    db
      .update(partyMembers)
      .set({ leader: false })
      .where(eq(partyMembers.questId, situation.quest.id)),
    db.update(partyMembers).set({ leader: true }).where(isMember(situation, userId)),
    ...notifyOfQuest(situation, ['party'], {
      kind: 'PARTY_LEAD_PASSED',
      text: `Your party on “${situation.quest.title}” has a new leader.`,
    }),
  ];
}
