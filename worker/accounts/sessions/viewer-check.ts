import { isDeepStrictEqual } from 'node:util';
import { and, eq } from 'drizzle-orm';
import type { Context } from 'hono';
import { sessions, users } from '../../../drizzle/accounts.ts';
import { commit, onlyRow } from '../../platform/database/commit.ts';
import { preparedRead } from '../../platform/database/prepared-read.ts';
import { unavailable } from '../../platform/errors.ts';
import { bearerToken } from '../../platform/http/middleware.ts';
import type { Scope, Scoped } from '../../platform/scope.ts';
import { isAtAdminDomain, promoteByDomain } from '../admins.ts';
import { accountOfKey, keyIn, type PresentedKey } from '../keys/key.ts';
import { selectAccount, selectAccounts, toUser, type Account, type User } from '../user.ts';
import { readSessionCookie } from './session-cookie.ts';
import { claimsIn } from './sessions.ts';
import { correctHint, hintFor } from './viewer-hint.ts';

// Every request reads its viewer from the database, but does not wait for that read. It starts with
// the hint in the token (see viewer-hint.ts), and the real account is read in its first trip. Until
// the two match, nothing is written or answered. If they differ, the request runs again.

export interface SignIn {
  viewer: User;
  /** For an API key, its hash. */
  sessionId: string;
}

/** What a request knows of its sender. A page shares it with the API calls that it makes. */
interface Knowledge {
  signIn?: Promise<SignIn | undefined>;
  /** The session's account as the database has it. Set once the read has been started. */
  account?: Promise<Account | undefined>;
}

const known = new WeakMap<Scope, Knowledge>();

/** Runs `answer` with the hinted viewer, and runs it once more if the hint turns out to be wrong. */
export async function withCheckedViewer<Answer>(
  scope: Scope,
  answer: (isRerun: boolean) => Promise<Answer>,
): Promise<Answer> {
  // This is an API call made by a page. If the hint is wrong, the whole page runs again.
  if (known.has(scope)) return answer(false);
  const knowledge: Knowledge = {};
  known.set(scope, knowledge);

  const first = await answer(false);
  try {
    await scope.connection.pendingCheck;
    return first;
  } catch {
    scope.connection.pendingCheck = undefined;
    knowledge.signIn = undefined;
    return answer(true);
  }
}

export function signInOf(c: Context<Scoped>): Promise<SignIn | undefined> {
  // Read at every call, since it refuses a cookie on a write from another origin.
  const token = tokenIn(c);
  const knowledge = known.get(c.env);
  if (!knowledge) throw new Error('A viewer was asked for outside withCheckedViewer.');
  return (knowledge.signIn ??= findSignIn(c, token, knowledge));
}

/** Identifies the sender from the token without a trip. A retry has the same sender even after a new sign-in. */
export async function senderOf(c: Context<Scoped>): Promise<string | undefined> {
  const token = tokenIn(c);
  return token && (apiKeyOf(c)?.hash ?? (await claimsIn(c.env, token))?.sub);
}

/** The API key that a request carries, whether or not it still works. */
export const apiKeyOf = (c: Context): PresentedKey | undefined => keyIn(bearerToken(c));

const tokenIn = (c: Context) => bearerToken(c) ?? readSessionCookie(c);

export const readAccount = preparedRead(
  ['sessionId'],
  (db, { sessionId }: { sessionId: string }) => [
    selectAccounts(db)
      .innerJoin(sessions, eq(sessions.userId, users.id))
      .where(and(eq(sessions.id, sessionId), eq(users.active, true))),
  ],
);

async function findSignIn(
  c: Context<Scoped>,
  token: string | undefined,
  knowledge: Knowledge,
): Promise<SignIn | undefined> {
  const scope = c.env;
  const key = apiKeyOf(c);
  const claims = token && !key ? await claimsIn(scope, token) : undefined;
  const sessionId = key?.hash ?? claims?.jti;
  if (!sessionId) return undefined;

  const hint = knowledge.account ? undefined : hintFor(c, sessionId, claims?.hint);
  knowledge.account ??= key
    ? accountOfKey(c, key)
    : readAccount(scope, { sessionId }).then(([[account]]) => account);
  if (hint) {
    const check = knowledge.account.then((account) => {
      requireRight(scope, hint, account);
    });
    // Avoids an unhandled rejection if the check fails before anything awaits it.
    check.catch(() => undefined);
    scope.connection.pendingCheck = check;
    return { viewer: hint, sessionId };
  }

  scope.connection.meter.hasWaitedForViewer = true;
  const account = await knowledge.account;
  const viewer = account && toUser(await withAnyPromotion(scope, account));
  correctHint(c, sessionId, viewer);
  return viewer && { viewer, sessionId };
}

function requireRight(scope: Scope, hint: User, account: Account | undefined): void {
  if (account && !isDuePromotion(scope, account) && isDeepStrictEqual(hint, toUser(account)))
    return;
  // This only stops the first run, whose answer is thrown away.
  throw unavailable('The sign-in');
}

/** Whether ADMIN_EMAIL_DOMAIN should make this person an admin. It may have been set after they signed in. */
const isDuePromotion = (scope: Scope, { user }: Account) =>
  user.emailVerified && user.role !== 'ADMIN' && isAtAdminDomain(scope, user.email);

async function withAnyPromotion(scope: Scope, account: Account): Promise<Account> {
  if (!isDuePromotion(scope, account)) return account;
  const { user } = account;
  return commit(scope, promoteByDomain(scope, user), selectAccount(scope.db, user.id)).then(
    onlyRow,
  );
}
