import { isStaff } from '../../accounts/user.ts';
import { membershipLapsed } from '../../money/lapsed.ts';
import { conflict, forbidden, type Refusal } from '../../platform/errors.ts';
import { barred, isBarred, tooManyQuests, wrongState } from '../core/lifecycle/permissions.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { isIn, UNDER_WAY, WITH_THE_PARTY } from '../core/lifecycle/transitions.ts';
import { MOST_IN_PROGRESS } from '../core/terms.ts';

export const PARTY_ACTIONS = ['invite', 'join', 'leave', 'lead', 'remove'] as const;
type PartyAction = (typeof PARTY_ACTIONS)[number];

type Facts = Pick<Situation, 'viewer' | 'quest' | 'party' | 'members' | 'invitees'>;

export const partyFull = () => conflict('PARTY_FULL', 'This party has no place left.');

export const notInvited = () =>
  forbidden('Only an adventurer whom the party has invited can do this.');

export const partyActionsOf = (facts: Facts): PartyAction[] =>
  PARTY_ACTIONS.filter((action) => !obstacleTo(action, facts));

/** The party, if the viewer may do this to it now. */
export function requirePartyAction(facts: Facts, action: PartyAction): NonNullable<Facts['party']> {
  const obstacle = obstacleTo(action, facts);
  if (obstacle) throw obstacle();
  if (!facts.party) throw wrongState(facts.quest);
  return facts.party;
}

function obstacleTo(
  action: PartyAction,
  { viewer, quest, members, invitees }: Facts,
): (() => Refusal) | undefined {
  const only = (who: string) => () => forbidden(`Only ${who} can do this.`);
  // Nobody joins work that is already handed in, or they would earn XP for work that they did not do.
  const isRecruiting: Rule[] = [
    [isIn(WITH_THE_PARTY, quest), () => wrongState(quest)],
    [members.length < quest.partySize, partyFull],
  ];
  const isUnderWay: Rule = [isIn(UNDER_WAY, quest), () => wrongState(quest)];
  const hasOthers: Rule = [
    members.length > 1,
    () => conflict('PARTY_OF_ONE', 'This party has nobody else in it.'),
  ];
  const rules: Record<PartyAction, Rule[]> = {
    invite: [[quest.leads === true, only("the party's leader")], ...isRecruiting],
    join: [
      [quest.leads === null, () => conflict('ALREADY_MEMBER', 'You are already in this party.')],
      [!isBarred(viewer, quest), barred],
      // A full party closes its other invitations. This comes first, so that those invitees hear
      // "full" and not "not invited".
      [
        viewer.role !== 'ADVENTURER' || quest.partySize === 1 || members.length < quest.partySize,
        partyFull,
      ],
      [viewer.role === 'ADVENTURER' && invitees.some(({ id }) => id === viewer.id), notInvited],
      ...isRecruiting,
      [!quest.viewerHasLapsed, membershipLapsed],
      [quest.viewerWorkload < MOST_IN_PROGRESS, tooManyQuests],
    ],
    leave: [
      [quest.leads !== null, only('a member of the party')],
      isUnderWay,
      [
        !quest.leads,
        () => conflict('LEADER', 'The leader passes the lead on first, or releases the quest.'),
      ],
    ],
    lead: [
      [quest.leads === true || isStaff(viewer), only("the party's leader or the review team")],
      isUnderWay,
      hasOthers,
    ],
    remove: [[isStaff(viewer), only('the review team')], isUnderWay, hasOthers],
  };
  return rules[action].find(([holds]) => !holds)?.[1];
}

type Rule = [holds: boolean, otherwise: () => Refusal];
