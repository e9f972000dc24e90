import { parse, serialize } from 'hono/utils/cookie';
import type { Scope } from '../scope.ts';

// With read replicas, a bookmark says how much a copy must have seen before it may answer someone.
// A request with none starts at the primary, so a client that ignores them still sees its own writes.

export const BOOKMARK_HEADER = 'D1-Bookmark';
const COOKIE = 'guildhall_bookmark';

/** When the cookie expires the browser reads from the primary again, which limits how stale its sign-in can be. */
const COOKIE_SECONDS = 60;

/** The request's bookmark. A write gets none, because it acts on what it reads and so must read the primary. */
export function bookmarkIn({ method, headers }: Request): string | undefined {
  if (method !== 'GET') return undefined;
  const given = headers.get(BOOKMARK_HEADER) ?? parse(headers.get('Cookie') ?? '', COOKIE)[COOKIE];
  return given && /^[\da-f]{8}(-[\da-f]{8}){2}-[\da-f]{32}$/.test(given) ? given : undefined;
}

/** Makes a GET read from the primary, for one that acts on what it reads. Call it before the first read. */
export function readFromPrimary(scope: Scope): void {
  scope.connection.session = scope.bindings.DB.withSession('first-primary');
}

export function passOnBookmark(
  { connection: { session, meter } }: Scope,
  request: Request,
  { headers }: Response,
): void {
  const bookmark = session.getBookmark();
  if (!bookmark) return;
  headers.set(BOOKMARK_HEADER, bookmark);
  if (request.headers.has('Authorization')) return;
  // A read lets the cookie expire. Any request that wrote renews it, whatever its method.
  if (bookmarkIn(request) && !meter.hasWritten) return;
  const secure = request.url.startsWith('https:');
  headers.append(
    'Set-Cookie',
    serialize(COOKIE, bookmark, {
      httpOnly: true,
      sameSite: 'Lax',
      secure,
      path: '/',
      maxAge: COOKIE_SECONDS,
    }),
  );
}
