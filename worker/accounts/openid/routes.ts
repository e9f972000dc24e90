import { Hono, type Context } from 'hono';
import { deleteCookie, getSignedCookie, setSignedCookie } from 'hono/cookie';
import * as z from 'zod';
import { readFromPrimary } from '../../platform/database/bookmarks.ts';
import { commit, onlyRow, retryOnRace } from '../../platform/database/commit.ts';
import { lostRace } from '../../platform/database/guards.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { queryString } from '../../platform/input/validation.ts';
import { logError } from '../../platform/log.ts';
import type { Scoped } from '../../platform/scope.ts';
import { MINUTE, SECOND } from '../../platform/time.ts';
import { cookieFor } from '../sessions/session-cookie.ts';
import { completeSignIn } from '../sessions/signing-in.ts';
import { awaitCode, guardNoSecondStep } from '../two-step/signing-in.ts';
import { selectAccount } from '../user.ts';
import { matchIdentity } from './identities.ts';
import {
  attemptShape,
  beginAttempt,
  finishAttempt,
  isDeclined,
  providerOf,
  type Claims,
  type Provider,
} from './provider.ts';

/** Why a sign-in came back to the sign-in page, as its `failure` parameter. */
export type Failure = 'unverified' | 'deactivated' | 'declined' | 'expired' | 'provider';

const TIME_TO_SIGN_IN = 10 * MINUTE;

const pendingShape = attemptShape.extend({ next: z.string() });

export const openIdRoutes = new Hono<Scoped>()
  .get(
    '/auth/oidc/start',
    describe('Send a browser to the OpenID Connect provider, where one is configured', {
      302: null,
    }),
    queryString(
      z.object({ next: z.string().max(1000).default('').describe('The page to end on') }),
    ),
    async (c) => {
      const { next } = c.req.valid('query');
      const begun = await beginAttempt(requireProvider(c)).catch(asFailure);
      if (typeof begun === 'string') return backToSignIn(c, begun, next);
      const { name, attributes } = cookieFor(c, 'oidc');
      await setSignedCookie(c, name, JSON.stringify({ ...begun.attempt, next }), cookieKey(c), {
        ...attributes,
        maxAge: TIME_TO_SIGN_IN / SECOND,
      });
      return c.redirect(begun.url);
    },
  )
  .get(
    '/auth/oidc/callback',
    describe('Where the provider sends the browser back', { 302: null }),
    async (c) => {
      const provider = requireProvider(c);
      const { name, attributes } = cookieFor(c, 'oidc');
      const cookie = await getSignedCookie(c, cookieKey(c), name);
      deleteCookie(c, name, attributes);
      if (!cookie) return backToSignIn(c, 'expired', '');

      const { next, ...attempt } = pendingShape.parse(JSON.parse(cookie));
      const claims = await finishAttempt(provider, attempt, new URL(c.req.url)).catch(asFailure);
      if (typeof claims === 'string') return backToSignIn(c, claims, next);
      readFromPrimary(c.env);
      const outcome = await retryOnRace(() => signInWith(c, provider, claims));
      if (typeof outcome === 'string') return backToSignIn(c, outcome, next);
      return c.redirect(`${outcome.page}?${new URLSearchParams(next ? { next } : {}).toString()}`);
    },
  );

/** Signing in with the provider replaces the password, but never the two-step code. */
async function signInWith(
  c: Context<Scoped>,
  { issuer }: Provider,
  claims: Claims,
): Promise<Failure | { page: string }> {
  const { db } = c.env;
  const match = await matchIdentity(c.env, issuer, claims);
  if (typeof match === 'string') return match;
  const { person, account, writes } = match;
  if (account?.secondStep?.enabledAt) {
    awaitCode(c, onlyRow(await commit(c.env, writes, selectAccount(db, person.id))));
    return { page: '/login/code' };
  }
  const secondStep = account ? [guardNoSecondStep(person.id, lostRace)] : [];
  await completeSignIn(c, person, [...secondStep, ...writes]);
  return { page: '/signed-in' };
}

function requireProvider(c: Context<Scoped>): Provider {
  const provider = providerOf(c.env.settings);
  if (!provider) throw notFound('A sign-in provider');
  return provider;
}

// Differs from the key of session tokens, so that neither signature can be used as the other.
const cookieKey = (c: Context<Scoped>) => `oidc ${c.env.settings.JWT_SECRET}`;

function asFailure(error: unknown): Failure {
  if (isDeclined(error)) return 'declined';
  logError('oidc_failed', error);
  return 'provider';
}

const backToSignIn = (c: Context, failure: Failure, next: string) =>
  c.redirect(`/login?${new URLSearchParams({ failure, ...(next && { next }) }).toString()}`);
