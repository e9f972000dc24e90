import type { Role } from '../../../drizzle/vocabulary.ts';

const board = { href: '/quests', label: 'Quests' };
const review = { href: '/review', label: 'Review' };
const insight = { href: '/insight', label: 'Insight' };
const leaderboard = { href: '/leaderboard', label: 'Leaderboard' };
const post = { href: '/company/quests/new', label: 'Post a quest' };

export const NAVIGATION: Record<Role, { href: string; label: string }[]> = {
  GUEST: [{ href: '/membership', label: 'Membership' }],
  ADVENTURER: [
    { href: '/dashboard', label: 'Dashboard' },
    { ...board, label: 'Quest board' },
    leaderboard,
  ],
  COMPANY: [
    { href: '/company', label: 'Dashboard' },
    board,
    post,
    { href: '/company/team', label: 'Team' },
  ],
  REVIEWER: [review, board, insight, leaderboard],
  ADMIN: [{ href: '/admin', label: 'Admin' }, review, board, insight, leaderboard, post],
};
