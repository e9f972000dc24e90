import type { Context } from 'hono';
import { bearerToken } from '../../platform/http/middleware.ts';
import type { Scoped } from '../../platform/scope.ts';
import { isSameSecret, sealOf } from '../../platform/secrets.ts';
import { userShape, type User } from '../user.ts';
import { readCookie, writeCookie } from './session-cookie.ts';
import { SESSION_LIFETIME } from './sessions.ts';

// A hint is a signed copy of a user, as they were last seen. It lets a request start before the
// database has said who is asking, and it decides nothing: see viewer-check.ts. A token carries the
// first one. Once that is out of date, a browser is given the new one in a cookie.

/** In bytes. A longer hint would not fit in a cookie, so that user's requests wait for the database. */
const LONGEST_HINT = 1500;
const MOST_REMEMBERED = 2000;

/** A bearer token cannot be given a new hint, so each isolate also remembers the hints that it has corrected. */
const corrections = new Map<string, User>();

export const asHint = (user: User): User | undefined =>
  Buffer.byteLength(JSON.stringify(user)) <= LONGEST_HINT ? user : undefined;

export function hintFor(c: Context<Scoped>, sessionId: string, inToken: unknown): User | undefined {
  const hint = corrections.get(sessionId) ?? hintInCookie(c, sessionId) ?? inToken;
  // A hint signed by another release may have different fields.
  return userShape.safeParse(hint).data;
}

/** Replaces a wrong hint. `user` is undefined if the session has ended. */
export function correctHint(c: Context<Scoped>, sessionId: string, user: User | undefined): void {
  corrections.delete(sessionId);
  if (!user) return;
  if (corrections.size >= MOST_REMEMBERED) corrections.clear();
  corrections.set(sessionId, user);

  if (bearerToken(c) || !asHint(user)) return;
  const content = Buffer.from(JSON.stringify(user)).toString('base64url');
  writeCookie(c, 'hint', `${content}.${sealHint(c, sessionId, content)}`, SESSION_LIFETIME);
}

function hintInCookie(c: Context<Scoped>, sessionId: string): unknown {
  const [content, seal] = readCookie(c, 'hint')?.split('.') ?? [];
  return content && seal && isSameSecret(seal, sealHint(c, sessionId, content))
    ? JSON.parse(Buffer.from(content, 'base64url').toString())
    : undefined;
}

const sealHint = (c: Context<Scoped>, sessionId: string, content: string) =>
  sealOf(c.env.settings.JWT_SECRET, 'hint', `${sessionId} ${content}`);
