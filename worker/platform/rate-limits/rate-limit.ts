import type { Context } from 'hono';
import { callWithRetries } from '../remote-calls/durable-objects.ts';
import { tooMany, unavailable } from '../errors.ts';
import { logError } from '../log.ts';
import type { Scope } from '../scope.ts';
import { MINUTE } from '../time.ts';
import { clientNetwork } from './client-network.ts';
import type { RateLimiter } from './rate-limiter.ts';

/** A limit on how often something happens in a sliding window, counted separately for each `key`. */
export interface RateLimit {
  /** Plural, for the refusal: "sign-ups". */
  of: string;
  key: string;
  limit: number;
  windowMs: number;
}

/** Counts one call against the limit, or refuses with 429. */
export async function spend(scope: Scope, rateLimit: RateLimit): Promise<void> {
  const wait = await take(scope, rateLimit);
  if (wait > 0) throw tooMany(rateLimit.of, wait);
}

/**
 * The limit for a public form. Call it after validation, so that typing mistakes do not lock out a
 * hall that shares one network.
 */
export const spendOnPublicForm = (c: Context, scope: Scope, of: string): Promise<void> =>
  spend(scope, {
    of,
    key: clientNetwork(c),
    limit: scope.settings.PUBLIC_FORM_RATE_LIMIT,
    windowMs: MINUTE,
  });

/** Counts one call and says whether it was within the limit, for a route that must answer the same either way. */
export const trySpend = async (scope: Scope, rateLimit: RateLimit): Promise<boolean> =>
  (await take(scope, rateLimit)) === 0;

/** Refuses with 429 if the limit is reached, without counting a call. */
export async function requireWithinLimit(scope: Scope, rateLimit: RateLimit): Promise<void> {
  const wait = await waitFor(scope, rateLimit);
  if (wait > 0) throw tooMany(rateLimit.of, wait);
}

/** Whether the limit still has room. It does not count a call. */
export const isWithinLimit = async (scope: Scope, rateLimit: RateLimit): Promise<boolean> =>
  (await waitFor(scope, rateLimit)) === 0;

const waitFor = (scope: Scope, rateLimit: RateLimit) =>
  askLimiter(scope, rateLimit, (limiter) => limiter.wait(rateLimit.limit));

// A retry may count one call twice. That lets nobody past a limit, and after a 503 the caller's own
// retry would be counted just the same.
const take = (scope: Scope, rateLimit: RateLimit) =>
  askLimiter(scope, rateLimit, (limiter) => limiter.take(rateLimit.limit, rateLimit.windowMs));

async function askLimiter(
  { bindings, connection }: Scope,
  { of, key }: RateLimit,
  ask: (limiter: DurableObjectStub<RateLimiter>) => Promise<number>,
): Promise<number> {
  // Waits for the sign-in check. Routes ask a limiter before they call an outside service, so this
  // holds back those calls too.
  await connection.pendingCheck;
  return callWithRetries(bindings.RATE_LIMITER, `${of}: ${key}`, ask).catch(failClosed);
}

function failClosed(error: unknown): never {
  logError('rate_limiter_failed', error);
  throw unavailable('The rate limiter');
}
