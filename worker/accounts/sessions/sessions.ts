import { lt } from 'drizzle-orm';
import { errors, jwtVerify, SignJWT, type JWTPayload } from 'jose';
import { apiKeys, linkTokens, sessions } from '../../../drizzle/accounts.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { isAmong } from '../../platform/database/bulk.ts';
import { sweep } from '../../platform/database/sweep.ts';
import { newId } from '../../platform/ids.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Settings } from '../../platform/settings.ts';
import { after, DAY } from '../../platform/time.ts';
import type { User } from '../user.ts';

export const SESSION_LIFETIME = 7 * DAY;

/** The session starts when `write` commits, and ends when its row is deleted. */
export function startSession(
  { db, now }: Scope,
  userId: string,
  userAgent?: string,
): { id: string; write: Statement } {
  const id = newId(now);
  const write = db.insert(sessions).values({
    id,
    userId,
    userAgent: userAgent?.slice(0, 300),
    createdAt: now,
    expiresAt: after(now, SESSION_LIFETIME),
  });
  return { id, write };
}

/** The token of a session that starts now. For `hint`, see viewer-hint.ts. */
export const tokenFor = async (
  { settings, now }: Scope,
  sessionId: string,
  { id, email }: { id: string; email: string },
  hint?: User,
): Promise<string> =>
  new SignJWT({ email, hint })
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .setSubject(id)
    .setJti(sessionId)
    .setIssuedAt(new Date(now))
    .setExpirationTime(new Date(after(now, SESSION_LIFETIME)))
    .sign(await signingKey(settings));

/** The claims of a token that we signed and that has not expired. `jti` is the session and `sub` is the user. */
export async function claimsIn(scope: Scope, token: string): Promise<JWTPayload | undefined> {
  try {
    const { payload } = await jwtVerify(token, await signingKey(scope.settings), {
      algorithms: ['HS256'],
      currentDate: new Date(scope.now),
    });
    return payload;
  } catch (error) {
    if (error instanceof errors.JOSEError) return undefined;
    throw error;
  }
}

/** Ends every token, key and link that would let someone into these accounts. */
export const voidTokens = ({ db }: Scope, userIds: string[]): Statement[] => [
  db.delete(sessions).where(isAmong(sessions.userId, userIds)),
  db.delete(linkTokens).where(isAmong(linkTokens.userId, userIds)),
  db.delete(apiKeys).where(isAmong(apiKeys.userId, userIds)),
];

export const sweepTokens = ({ db, now }: Scope): Statement[] => [
  sweep(db, sessions, lt(sessions.expiresAt, now)),
  // An expired link is kept for a week, because its mail may still be unsent, and sending renews
  // the link.
  sweep(db, linkTokens, lt(linkTokens.expiresAt, after(now, -7 * DAY))),
];

const keys = new WeakMap<Settings, CryptoKey>();

async function signingKey(settings: Settings): Promise<CryptoKey> {
  const key =
    keys.get(settings) ??
    (await crypto.subtle.importKey(
      'raw',
      new TextEncoder().encode(settings.JWT_SECRET),
      { name: 'HMAC', hash: 'SHA-256' },
      false,
      ['sign', 'verify'],
    ));
  keys.set(settings, key);
  return key;
}
