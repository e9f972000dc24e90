import type { Context, MiddlewareHandler } from 'hono';
import { ROLES, type Role } from '../../drizzle/vocabulary.ts';
import { forbidden, Refusal, unauthenticated } from '../platform/errors.ts';
import { documented, factsOfRoute } from '../platform/http/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { apiKeyOf, signInOf, type SignIn } from './sessions/viewer-check.ts';
import type { User } from './user.ts';

export interface SignedIn extends Scoped {
  Variables: SignIn;
}

export interface Anyone extends Scoped {
  Variables: { visitor: User | null; sessionId: string | undefined };
}

const ROLE_PLURALS: Record<Role, string> = {
  GUEST: 'guests',
  ADVENTURER: 'guild members',
  COMPANY: 'companies',
  REVIEWER: 'reviewers',
  ADMIN: 'admins',
};

/** Lets these roles through, and gives the route `c.var.viewer`. */
export const allow = (...roles: Role[]) => requiring(roles, requireTwoStep);

const requiring = (roles: readonly Role[], requireMore?: (viewer: User) => void) =>
  documented<MiddlewareHandler<SignedIn>>(
    async (c, next) => {
      const signIn = await signInOf(c as unknown as Context<Scoped>);
      if (!signIn) throw unauthenticated('Sign in first: the token is missing, expired or ended.');
      if (isOutOfBounds(c, signIn.viewer)) throw ticketOnly(signIn.viewer);
      if (!roles.includes(signIn.viewer.role)) {
        throw forbidden(
          `This is for ${new Intl.ListFormat('en-GB').format(roles.map((role) => ROLE_PLURALS[role]))} only.`,
        );
      }
      requireMore?.(signIn.viewer);
      requireMayWrite(c);
      c.set('viewer', signIn.viewer);
      c.set('sessionId', signIn.sessionId);
      await next();
    },
    { roles },
  );

export const signedIn = allow(...ROLES);

/** For the few routes by which staff who must have a second step come to set one up. */
export const signedInBeforeTwoStep = requiring(ROLES);

function requireTwoStep({ needsTwoStep }: User): void {
  if (needsTwoStep)
    throw forbidden(
      'This guild requires two-step sign-in of its staff. Set it up in your account first.',
      'TWO_STEP_REQUIRED',
    );
}

function requireMayWrite(c: Context): void {
  if (apiKeyOf(c)?.readOnly && !['GET', 'HEAD'].includes(c.req.method))
    throw forbidden('This API key is read-only.', 'READ_ONLY_KEY');
}

/** Refuses an API key. A key must not add or change a way to sign in, or revoking it would not end its access. */
export function requireNoApiKey(c: Context): void {
  if (apiKeyOf(c))
    throw forbidden('An API key cannot do this. Sign in to do it.', 'KEY_NOT_ALLOWED');
}

/** Refuses API keys for a whole route. It goes after the role check. */
export const refusesApiKeys = documented<MiddlewareHandler>(
  (c, next) => {
    requireNoApiKey(c);
    return next();
  },
  { refusesKeys: true },
);

/** Lets a ticket's session use a route. Other routes treat it as not signed in. It goes before the role check. */
export const takesTickets = documented<MiddlewareHandler>(
  (c, next) => {
    takingTickets.add(c);
    return next();
  },
  { takesTickets: true },
);

// Recorded as the route runs, since the same path may also match a route that does not take
// tickets.
const takingTickets = new WeakSet<Context>();

function isOutOfBounds(c: Context, { ticketFor }: User): boolean {
  if (ticketFor === undefined) return false;
  const [id, year] = [c.req.param('id'), c.req.param('year')];
  const isElsewhere = id && year && `${id.toLowerCase()}/${year}` !== ticketFor;
  return !takingTickets.has(c) || Boolean(isElsewhere);
}

export const ticketOnly = ({ id, ticketFor = '' }: Pick<User, 'id' | 'ticketFor'>): Refusal =>
  new Refusal(
    403,
    'TICKET_ONLY',
    "A ticket opens its own event's companion alone. Sign in to do this.",
    {
      facts: { ticketFor, guestId: id },
    },
  );

/** For a public route that shows more to someone signed in, as `c.var.visitor`. */
export const anyone: MiddlewareHandler<Anyone> = async (c, next) => {
  const found = await signInOf(c as unknown as Context<Scoped>);
  const signIn = found && isOutOfBounds(c, found.viewer) ? undefined : found;
  // Staff who still have to set up two-step sign-in see only what is public, and cannot write.
  if (signIn && c.req.method !== 'GET' && !factsOfRoute(c).writesAsStranger)
    requireTwoStep(signIn.viewer);
  if (signIn) requireMayWrite(c);
  c.set('visitor', signIn && !signIn.viewer.needsTwoStep ? signIn.viewer : null);
  c.set('sessionId', signIn?.sessionId);
  await next();
};
