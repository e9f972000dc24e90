import type { APIContext } from 'astro';
import { ROLES, type Role } from '../../drizzle/vocabulary.ts';
import {
  GUILD_ROLES,
  MEMBERS_AND_STAFF,
  QUEST_POSTERS,
  STAFF,
  type User,
} from '../../worker/public.ts';

const PUBLIC_PAGES = [
  '/',
  '/login',
  '/login/code',
  '/logout',
  '/register',
  '/signup',
  '/forgot',
  '/set-password',
  '/setup',
  '/about',
  '/terms',
  '/privacy',
  '/unsubscribe/[key]',
  '/invitations/[id]',
  '/demo/mail',
  '/cards/[id]',
  '/reference/[...tag]',
  '/events',
  '/event/[id]/[year]',
  '/event/[id]/[year]/feedback',
  '/event/[id]/[year]/feedback/[formType]',
  '/ticket/[ticket]',
  '/ticket/[ticket]/renew',
  '/payments/[id]',
  '/profile/[profileId]',
  '/wall/[id]/[year]',
  '/stage/[id]/[year]',
  '/companion/[id]/[year]/teams',
  '/companion/[id]/[year]/teams/[teamId]',
  '/404',
  '/500',
  '/unavailable',
];

/** For staff who must have a second step and have none yet. */
const BEFORE_TWO_STEP = [
  '/account/two-step',
  '/confirm',
  '/login',
  '/login/code',
  '/logout',
  '/forgot',
  '/set-password',
  '/unsubscribe/[key]',
  '/demo/mail',
  '/404',
  '/500',
  '/unavailable',
];

/**
 * Where each role may go, by the first prefix that matches; any other page needs only a sign-in.
 * This decides redirects alone. The API decides what anyone may see or do.
 */
const AREAS: [prefix: string, roles: readonly Role[]][] = [
  ['/dashboard', ['ADVENTURER']],
  ['/quests/[id]/request-changes', ['COMPANY']],
  ['/quests/[id]/accept', ['COMPANY']],
  ['/account/card', ['ADVENTURER']],
  ['/quests/[id]/edit', ['COMPANY', 'ADMIN']],
  ['/quests', GUILD_ROLES],
  ['/company/quests/new', QUEST_POSTERS],
  ['/company', ['COMPANY']],
  ['/review', STAFF],
  ['/insight', STAFF],
  ['/leaderboard', MEMBERS_AND_STAFF],
  ['/admin/students', STAFF],
  ['/admin', ['ADMIN']],
  ['/membership', ['GUEST']],
];

export const HOMES: Record<Role, string> = {
  GUEST: '/membership',
  ADVENTURER: '/dashboard',
  COMPANY: '/company',
  REVIEWER: '/review',
  ADMIN: '/admin',
};

export const isPublic = ({ routePattern }: APIContext): boolean =>
  PUBLIC_PAGES.includes(routePattern);

const isOpenedByTicket = ({ locals: { ticketFor }, routePattern, params }: APIContext): boolean =>
  ticketFor !== undefined &&
  (routePattern === '/connect/[code]' ||
    (routePattern.startsWith('/companion/') &&
      ticketFor === `${params.id ?? ''}/${params.year ?? ''}`));

/** Whether a member posted a public page's form after their sign-in expired. It must not count as a stranger's post. */
const wasSignedOutMidForm = ({ locals, routePattern }: APIContext): boolean =>
  Boolean(locals.posted?.has('author')) &&
  !locals.viewer &&
  !locals.ticketFor &&
  (routePattern === '/event/[id]/[year]' || routePattern.startsWith('/companion/'));

/** Where to send someone who may not open this page, and whether they come back to it afterwards. */
export function detourFor(context: APIContext): { to: string; comesBack: boolean } | undefined {
  const { locals, url, routePattern } = context;
  const andBack = (path: string) => ({
    to: `${path}?next=${encodeURIComponent(url.pathname + url.search)}`,
    comesBack: true,
  });
  if (locals.viewer?.needsTwoStep && !BEFORE_TWO_STEP.includes(routePattern))
    return andBack('/account/two-step');
  if (wasSignedOutMidForm(context)) return andBack('/login');
  if (isPublic(context) || isOpenedByTicket(context)) return undefined;
  if (!locals.viewer) return andBack('/login');
  const { role } = locals.viewer;
  const [, roles = ROLES] = AREAS.find(([prefix]) => routePattern.startsWith(prefix)) ?? [];
  return roles.includes(role) ? undefined : { to: HOMES[role], comesBack: false };
}

/** For pages behind a sign-in, which the middleware has already required. */
export function viewerOf({ locals }: { locals: App.Locals }): User {
  if (!locals.viewer) throw new Error('A public page asked for its viewer.');
  return locals.viewer;
}

/** The page that someone wanted before signing in, if it is one of ours; else their home. */
export function destinationOf(url: URL, { role }: User): string {
  const wanted = URL.parse(url.searchParams.get('next') || HOMES[role], url.origin);
  return wanted?.origin === url.origin && !wanted.pathname.startsWith('//')
    ? wanted.pathname + wanted.search
    : HOMES[role];
}
