import type { Role } from '../../../drizzle/vocabulary.ts';

const board = { href: '/quests', label: 'Quests' };
const review = { href: '/review', label: 'Review' };
const post = { href: '/company/quests/new', label: 'Post a quest' };

export const NAVIGATION: Record<Role, { href: string; label: string }[]> = {
  GUEST: [{ href: '/membership', label: 'Membership' }],
  ADVENTURER: [
    { href: '/dashboard', label: 'Dashboard' },
    { ...board, label: 'Quest board' },
  ],
  COMPANY: [{ href: '/company', label: 'Dashboard' }, board, post],
  REVIEWER: [review, board],
  ADMIN: [{ href: '/admin', label: 'Admin' }, review, board, post],
};
