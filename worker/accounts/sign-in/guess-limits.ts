import type { Context } from 'hono';
import { canonicalAddress } from '../../platform/input/email-address.ts';
import { clientNetwork } from '../../platform/rate-limits/client-network.ts';
import {
  requireWithinLimit,
  spend,
  trySpend,
  type RateLimit,
} from '../../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { isSameSecret, sealOf, sha256 } from '../../platform/secrets.ts';
import { DAY, MINUTE } from '../../platform/time.ts';
import { readCookie, writeCookie } from '../sessions/session-cookie.ts';
import type { Account } from '../user.ts';
import { isPassword } from './passwords.ts';

const OF = 'failed sign-ins';
const KNOWN_FOR = 180 * DAY;

/**
 * Finds the holder whose password this is, within the limits on guessing. No limit is on the account
 * alone, since that would let a stranger lock its owner out. Instead, once an account has had many
 * wrong guesses from anywhere, each network gets one. A browser that has signed in before is counted
 * apart.
 */
export async function checkPassword<Env extends Scoped>(
  c: Context<Env>,
  email: string,
  password: string,
  holders: Account[],
): Promise<Account | undefined> {
  const scope: Scope = c.env;
  const account = sha256(canonicalAddress(email));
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
  await requireGuess();
  const holder = await whosePassword(password, holders);
  if (!holder) {
    await Promise.all(usual.map((each) => spend(scope, each)));
    if (isKnown || (await trySpend(scope, anywhere))) return undefined;
    await spend(scope, strict);
  }
  // Checked again, because guesses sent at the same moment all passed the first check.
  await requireGuess();
  return holder;
}

async function whosePassword(password: string, holders: Account[]) {
  // One hash is computed even with no account, so timing does not show who has one.
  for (const holder of holders.length > 0 ? holders : [undefined])
    if (await isPassword(password, holder?.user.passwordHash)) return holder;
  return undefined;
}

/** Sets a cookie that gives this browser a guess limit of its own. It signs nobody in, and a new password makes it invalid. */
export function rememberBrowser<Env extends Scoped>(c: Context<Env>, passwordHash: string): void {
  writeCookie(c, 'browser', browserSeal(c.env, passwordHash), KNOWN_FOR);
}

function isKnownBrowser(c: Context, scope: Scope, passwordHash: string | null): boolean {
  const given = readCookie(c, 'browser');
  return Boolean(given && passwordHash && isSameSecret(given, browserSeal(scope, passwordHash)));
}

const browserSeal = ({ settings }: Scope, passwordHash: string) =>
  sealOf(settings.JWT_SECRET, 'browser', passwordHash);
