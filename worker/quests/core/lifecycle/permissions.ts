import type { QuestStatus } from '../../../../drizzle/vocabulary.ts';
import { isStaff, type User } from '../../../accounts/user.ts';
import { membershipLapsed } from '../../../money/lapsed.ts';
import { boundedCache } from '../../../platform/cache.ts';
import { conflict, forbidden, type Refusal } from '../../../platform/errors.ts';
import { MOST_IN_PROGRESS } from '../terms.ts';
import type { ViewedQuest } from '../viewing/viewed-quest.ts';
import { THE_GUILD } from './the-guild.ts';
import {
  ACTIONS,
  TRANSITIONS,
  transitionsFor,
  type Action,
  type Correction,
  type QuestRole,
} from './transitions.ts';

const ROLE_NAMES: Record<QuestRole, string> = {
  ADVENTURER: 'an adventurer',
  PARTY: "the quest's party",
  LEADER: "the party's leader",
  CLIENT: "the quest's client",
  STAFF: 'the review team',
  IMPARTIAL_CLIENT: "someone of the quest's client who had no hand in the work",
  IMPARTIAL_STAFF: 'a reviewer who had no hand in the work',
  GUILD: 'the guild itself',
};

const STATE_NAMES: Record<QuestStatus, string> = {
  OPEN: 'open',
  IN_PROGRESS: 'claimed and in progress',
  SUBMITTED: 'waiting for senior review',
  DELIVERED: 'waiting for the client',
  REVISION_REQUESTED: 'being revised',
  ESCALATED: 'with the review team',
  COMPLETED: 'completed',
  CANCELLED: 'cancelled',
};

export function rolesOf(
  viewer: User,
  { companyId, leads, wasInvolved }: Pick<ViewedQuest, 'companyId' | 'leads' | 'wasInvolved'>,
): QuestRole[] {
  const isMember = leads !== null;
  const roles: Record<QuestRole, boolean> = {
    ADVENTURER: viewer.role === 'ADVENTURER',
    PARTY: isMember,
    LEADER: leads === true,
    CLIENT: viewer.company?.id === companyId,
    IMPARTIAL_CLIENT: viewer.company?.id === companyId && !wasInvolved,
    STAFF: isStaff(viewer),
    IMPARTIAL_STAFF: isStaff(viewer) && !isMember && !wasInvolved,
    GUILD: viewer === THE_GUILD,
  };
  return (Object.keys(roles) as QuestRole[]).filter((role) => roles[role]);
}

const allowedByTable = boundedCache<Action[]>(500);

export function actionsOf(viewer: User, quest: ViewedQuest): Action[] {
  const roles = rolesOf(viewer, quest);
  return allowedByTable(`${quest.status} ${roles.join()}`, () =>
    ACTIONS.filter((action) => transitionsFor(action, roles, quest.status).length > 0),
  ).filter((action) => !obstacleTo(action, viewer, quest));
}

/** 403 for someone who could not take this action in any state. */
export function requireRole(viewer: User, quest: ViewedQuest, action: Action | Correction): void {
  if (transitionsFor(action, rolesOf(viewer, quest)).length > 0) return;
  const allowed = new Set(
    Object.values(TRANSITIONS).flatMap((row) =>
      row.action === action ? row.by.map((role) => ROLE_NAMES[role]) : [],
    ),
  );
  throw forbidden(`Only ${[...allowed].join(' or ')} can do this.`);
}

/** 409 for the right person at the wrong moment. */
export function requireAllowedNow(
  viewer: User,
  quest: ViewedQuest,
  action: Action | Correction,
): void {
  if (transitionsFor(action, rolesOf(viewer, quest), quest.status).length === 0)
    throw wrongState(quest);
  const obstacle = obstacleTo(action, viewer, quest);
  if (obstacle) throw obstacle();
}

export const wrongState = ({ status }: ViewedQuest) =>
  conflict('WRONG_STATE', `That cannot be done now: this quest is ${STATE_NAMES[status]}.`);

export const tooManyQuests = () =>
  conflict(
    'TOO_MANY_QUESTS',
    `You have ${MOST_IN_PROGRESS} quests in progress. Submit or release one first.`,
  );

export const isBarred = ({ id }: { id: string }, { barredIds }: ViewedQuest): boolean =>
  barredIds.includes(id);

export const barred = () =>
  forbidden(
    'The review team gave this quest to another party, so you cannot take it again unless they allow that.',
    'REASSIGNED',
  );

/** The conditions that the transition table cannot state, since they depend on more than the status. */
function obstacleTo(
  action: Action | Correction,
  viewer: User,
  quest: ViewedQuest,
): (() => Refusal) | undefined {
  if (action === 'claim' && isBarred(viewer, quest)) return barred;
  if (action === 'claim' && quest.ownCopy?.status === 'COMPLETED')
    return () => conflict('ALREADY_COMPLETED', 'You have already completed this tutorial.');
  if (action === 'claim' && !quest.ownCopy && quest.viewerHasLapsed) return membershipLapsed;
  if (action === 'claim' && !quest.ownCopy && quest.viewerWorkload >= MOST_IN_PROGRESS)
    return tooManyQuests;
  if (action === 'cancel' && quest.tutorial)
    return () => conflict('TUTORIAL', 'A tutorial cannot be cancelled.');
  if (action === 'revision/start' && quest.revisionStatus !== 'PENDING')
    return () => conflict('WRONG_STATE', 'This revision has already been started.');
  return undefined;
}

export const ownsBrief = (viewer: User, quest: Pick<ViewedQuest, 'companyId'>): boolean =>
  viewer.role === 'ADMIN' || viewer.company?.id === quest.companyId;

export const takesSubQuests = (quest: ViewedQuest): boolean =>
  quest.parentQuestId === null && quest.tutorial === null;

/** When staff add a sub-quest to such a quest, the quest becomes split, or stays so. */
export const isSplittable = ({ status, holds, isSplit }: ViewedQuest): boolean =>
  isSplit || (status === 'OPEN' && holds.includes('TRIAGE'));

export const isResizable = ({ status, holds, tutorial }: ViewedQuest): boolean =>
  status === 'OPEN' && !holds.includes('TRIAGE') && tutorial === null;

/** The client, or an admin where the quest is the guild's own. */
export const speaksForClient = (viewer: User, quest: ViewedQuest): boolean =>
  quest.companyId
    ? viewer.company?.id === quest.companyId
    : viewer.role === 'ADMIN' && quest.tutorial === null;
