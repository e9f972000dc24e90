import type { User } from '../../../accounts/user.ts';
import { rolesOf } from '../lifecycle/permissions.ts';
import type { ViewedQuest } from './viewed-quest.ts';

/** Decides how much of a visible quest the viewer sees. An onlooker is an adventurer outside its party. */
export type ViewerSide = 'staff' | 'party' | 'client' | 'onlooker';

export function viewerSideOf(viewer: User, quest: ViewedQuest): ViewerSide {
  const roles = rolesOf(viewer, quest);
  if (roles.includes('STAFF')) return 'staff';
  if (roles.includes('CLIENT')) return 'client';
  return roles.includes('PARTY') ? 'party' : 'onlooker';
}

/** Only the party and staff see members' names and review notes. */
export const isPartyOrStaff = (viewerSide: ViewerSide): boolean =>
  viewerSide === 'staff' || viewerSide === 'party';
