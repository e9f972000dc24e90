import type { Context, ErrorHandler, MiddlewareHandler, NotFoundHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { cors } from 'hono/cors';
import { HTTPException } from 'hono/http-exception';
import { violates } from '../database/commit.ts';
import { BOOKMARK_HEADER } from '../database/bookmarks.ts';
import { withoutQuery } from '../database/drizzle.ts';
import { LostRace } from '../database/guards.ts';
import { invalid, notFound, Refusal } from '../errors.ts';
import { logError } from '../log.ts';
import { documented, factsOfRoute } from './operation.ts';

const KIB = 1024;

const EXPOSED_HEADERS = `Retry-After,Server-Timing,X-Request-Id,Idempotent-Replayed,${BOOKMARK_HEADER}`;

// Hono's `cors` gets only the preflights, because it makes Hono copy every response that it sees.
const answerPreflight = cors({ exposeHeaders: [EXPOSED_HEADERS], maxAge: 86_400 });

/**
 * An answer is private unless its route says otherwise. Any origin may call the API, so cookies are
 * never allowed: calls from other sites send a bearer token.
 */
export const usualHeaders: MiddlewareHandler = async (c, next) => {
  if (c.req.method === 'OPTIONS') return answerPreflight(c, next);
  await next();
  const { headers } = c.res;
  headers.set('Access-Control-Allow-Origin', '*');
  headers.set('Access-Control-Expose-Headers', EXPOSED_HEADERS);
  headers.set('X-Content-Type-Options', 'nosniff');
  if (!headers.has('Cache-Control')) headers.set('Cache-Control', 'private, no-store');
};

const limitTo = (maxSize: number, inWords: string, what = 'body') =>
  bodyLimit({
    maxSize,
    onError: () => {
      throw new Refusal(413, 'TOO_LARGE', `The ${what} is larger than ${inWords}.`);
    },
  });

const usualLimit = limitTo(256 * KIB, '256 KiB');

export const limitBody: MiddlewareHandler = (c, next) =>
  c.req.raw.body && !factsOfRoute(c).upload ? usualLimit(c, next) : next();

/** Gives a route a body limit of its own, in place of the usual one. */
export const upload = (type: string, mebibytes: number, what?: string) =>
  documented(limitTo(mebibytes * KIB * KIB, `${mebibytes} MiB`, what), { upload: type });

export const bearerToken = (c: Context): string | undefined =>
  /^Bearer +(.+)$/i.exec(c.req.header('Authorization') ?? '')?.[1];

export const answerError: ErrorHandler = (error, c) => {
  const refusal = asRefusal(error);
  const { retryAfterSeconds } = refusal.details;
  if (retryAfterSeconds) c.header('Retry-After', String(retryAfterSeconds));
  if (refusal.status === 401) c.header('WWW-Authenticate', 'Bearer');
  return c.json(refusal.body, refusal.status);
};

export const answerUnknownRoute: NotFoundHandler = (c) => c.json(notFound('That route').body, 404);

export function asRefusal(error: unknown): Refusal {
  const cause = withoutQuery(error);
  if (cause instanceof Refusal) return cause;
  if (cause instanceof HTTPException && cause.status === 400)
    return invalid([{ path: '', message: cause.message }]);
  if (violates(cause)) return new LostRace();
  logError('request_failed', cause);
  return new Refusal(500, 'INTERNAL', 'Something went wrong on our side.');
}

/** Cleared first, or Hono would keep the headers of the response that is replaced. */
export function replaceResponse(c: Context, response: Response): void {
  c.res = undefined;
  c.res = response;
}
