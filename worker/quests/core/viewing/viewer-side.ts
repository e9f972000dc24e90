import type { User } from '../../../accounts/user.ts';
import { rolesOf } from '../lifecycle/permissions.ts';
import type { ViewedQuest } from './viewed-quest.ts';

/** How far into a visible quest someone sees. An onlooker is an adventurer outside its party. */
export type ViewerSide = 'staff' | 'party' | 'client' | 'onlooker';

export function viewerSideOf(viewer: User, quest: ViewedQuest): ViewerSide {
  const roles = rolesOf(viewer, quest);
  if (roles.includes('STAFF')) return 'staff';
  if (roles.includes('CLIENT')) return 'client';
  return roles.includes('PARTY') ? 'party' : 'onlooker';
}

/** Names and review notes stay among those who do and review the work. */
export const isPartyOrStaff = (viewerSide: ViewerSide): boolean =>
  viewerSide === 'staff' || viewerSide === 'party';
