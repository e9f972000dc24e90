import { THREADS, type Thread } from '../../../../drizzle/vocabulary.ts';
import type { User } from '../../../accounts/user.ts';
import { partsOf } from '../lifecycle/permissions.ts';
import type { ViewedQuest } from './viewed-quest.ts';

/** How far into a visible quest someone sees. An onlooker is an adventurer outside its party. */
export type Vantage = 'staff' | 'party' | 'client' | 'onlooker';

export function vantageOf(viewer: User, quest: ViewedQuest): Vantage {
  const parts = partsOf(viewer, quest);
  if (parts.includes('STAFF')) return 'staff';
  if (parts.includes('CLIENT')) return 'client';
  return parts.includes('PARTY') ? 'party' : 'onlooker';
}

/** Names and review notes stay among those who do and review the work. */
export const isInside = (vantage: Vantage): boolean => vantage === 'staff' || vantage === 'party';

export function threadsOf(vantage: Vantage, { companyId }: ViewedQuest): Thread[] {
  const isOpen: Record<Thread, boolean> = {
    CLIENT: companyId !== null && vantage !== 'onlooker',
    INTERNAL: isInside(vantage),
  };
  return THREADS.filter((thread) => isOpen[thread]);
}
