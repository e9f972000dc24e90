import type { Context } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { clientNetwork } from '../../platform/rate-limits/client-network.ts';
import {
  requireWithinLimit,
  spend,
  trySpend,
  type RateLimit,
} from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { isSameSecret, sealOf, sha256 } from '../../platform/secrets.ts';
import { DAY, MINUTE, SECOND } from '../../platform/time.ts';
import { cookieFor } from '../sessions/session-cookie.ts';
import type { Account } from '../user.ts';

const OF = 'failed sign-ins';
const KNOWN_FOR = 180 * DAY;

/**
 * The limits on guessing one account's password. None of them is on the account alone, since that
 * would let a stranger lock its owner out. Instead, once an account has had many wrong guesses from
 * anywhere, each network gets one. A browser that has signed in before is counted apart.
 */
export function guessLimits<Env extends Scoped>(
  c: Context<Env>,
  email: string,
  holders: Account[],
) {
  const scope: Scope = c.env;
  const account = sha256(email);
  const isKnown = holders.some(({ user }) => isKnownBrowser(c, scope, user.passwordHash));
  const usual: RateLimit[] = isKnown
    ? [{ of: OF, key: `known ${account}`, limit: 10, windowMs: 5 * MINUTE }]
    : [
        { of: OF, key: `${clientNetwork(c)} ${account}`, limit: 10, windowMs: 5 * MINUTE },
        { of: OF, key: clientNetwork(c), limit: 200, windowMs: 5 * MINUTE },
      ];
  const anywhere = { of: OF, key: account, limit: 20, windowMs: 15 * MINUTE };
  const strict = { ...anywhere, key: `strict ${clientNetwork(c, 48)} ${account}`, limit: 1 };

  const requireGuess = () =>
    Promise.all(
      (isKnown ? usual : [...usual, strict]).map((each) => requireWithinLimit(scope, each)),
    );
  return {
    requireGuess,
    /** Refuses with 429 if no guess is left after this one. */
    countWrongGuess: async (): Promise<void> => {
      await Promise.all(usual.map((each) => spend(scope, each)));
      if (isKnown || (await trySpend(scope, anywhere))) return;
      await spend(scope, strict);
      await requireGuess();
    },
  };
}

/** Sets a cookie that gives this browser a guess limit of its own. It signs nobody in, and a new password makes it invalid. */
export function rememberBrowser<Route extends Scoped>(
  c: Context<Route>,
  passwordHash: string,
): void {
  const { name, attributes } = cookieFor(c, 'browser');
  setCookie(c, name, browserSeal(c.env, passwordHash), {
    ...attributes,
    maxAge: KNOWN_FOR / SECOND,
  });
}

function isKnownBrowser(c: Context, scope: Scope, passwordHash: string | null): boolean {
  const given = getCookie(c, cookieFor(c, 'browser').name);
  return Boolean(given && passwordHash && isSameSecret(given, browserSeal(scope, passwordHash)));
}

const browserSeal = ({ settings }: Scope, passwordHash: string) =>
  sealOf(settings.JWT_SECRET, 'browser', passwordHash);
