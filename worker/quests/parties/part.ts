import * as z from 'zod';
import { RANKS } from '../../../drizzle/vocabulary.ts';
import { isBarred } from '../core/lifecycle/permissions.ts';
import { isEnd, isIn, UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { isPartyOrStaff } from '../core/viewing/viewer-side.ts';
import { partyInvitationRoutes } from './invitations.ts';
import { leavingAndLeadingRoutes } from './leaving-and-leading.ts';
import { closeInvitations, disband } from './parties.ts';
import { PARTY_ACTIONS, partyActionsOf } from './permissions.ts';

const section = defineSection({
  shape: {
    party: z
      .object({
        name: z.string(),
        members: z
          .array(
            z.object({
              id: z.string().optional(),
              name: z.string().optional(),
              rank: z.enum(RANKS),
              leader: z.boolean(),
              isAway: z.boolean().optional().describe('Deactivated, or no longer of the guild'),
            }),
          )
          .describe('With id and name for the party and staff alone'),
      })
      .nullable(),
    partyActions: z
      .array(z.enum(PARTY_ACTIONS))
      .describe('What this viewer may do to the party now'),
    invitees: z
      .array(z.object({ id: z.string(), name: z.string() }))
      .describe('For the party and staff; an invitee sees themselves'),
    isBarred: z
      .boolean()
      .describe('A ruling took the viewer off it, so they cannot claim or join it'),
    isStranded: z.boolean().describe('Nobody in its party can work on it any more'),
  },
  show(view) {
    const { viewer, quest, viewerSide, party, members, invitees } = view;
    const seesNames = isPartyOrStaff(viewerSide);
    return {
      party: party
        ? {
            name: party.name,
            members: members.map(({ id, name, rank, leader, isAway }) =>
              seesNames ? { id, name, rank, leader, isAway } : { rank, leader },
            ),
          }
        : null,
      partyActions: partyActionsOf(view),
      invitees: invitees.filter(({ id }) => seesNames || id === viewer.id),
      isBarred: isBarred(viewer, quest),
      isStranded:
        viewerSide !== 'onlooker' &&
        isIn(UNDER_WAY, quest) &&
        members.length > 0 &&
        members.every(({ isAway }) => isAway),
    };
  },
});

/** The people who do a quest together. */
export const partiesPart = {
  routes: [partyInvitationRoutes, leavingAndLeadingRoutes],
  onStep(change) {
    // This includes reopening a cancelled quest, since its members may have taken other work by now.
    if (change.to === 'OPEN') return disband(change);
    return isEnd(change.to)
      ? closeInvitations(change, `the quest is ${change.to.toLowerCase()}`)
      : [];
  },
  section,
} satisfies QuestPart;
