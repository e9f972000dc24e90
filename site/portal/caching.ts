import type { APIContext } from 'astro';
import { isStillFresh, sha256 } from '../../worker/public.ts';

/** Says that this page is the same for every stranger. It has no effect on anyone else's. */
export function allowPublicCaching({ locals }: { locals: App.Locals }): void {
  locals.isSameForStrangers = true;
}

/** Each showing of a form has its own, and a copy that differs in nothing else is as good. */
const FORM_KEY = /name="key" value="[^"]*"/g;

/**
 * A page is private unless it is the same for every stranger, and was drawn for one. Then any cache
 * may keep it, and must ask whether it has changed before each use.
 */
export async function withCaching(
  { request, locals }: APIContext,
  page: Response,
): Promise<Response> {
  const isPublic =
    locals.isSameForStrangers &&
    request.method !== 'POST' &&
    page.status === 200 &&
    !locals.viewer &&
    !locals.ticketFor &&
    !locals.flash &&
    !page.headers.has('Set-Cookie');
  page.headers.set(
    'Cache-Control',
    isPublic ? 'public, max-age=0, must-revalidate' : 'private, no-store',
  );
  if (!isPublic) return page;

  const html = await page.text();
  const etag = `W/"${sha256(html.replace(FORM_KEY, '')).slice(0, 32)}"`;
  page.headers.set('ETag', etag);
  page.headers.set('Vary', 'Cookie, Authorization');
  const { headers } = page;
  return isStillFresh(request, etag)
    ? new Response(null, { status: 304, headers })
    : new Response(html, { headers });
}
