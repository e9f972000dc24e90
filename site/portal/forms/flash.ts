import type { APIContext } from 'astro';
import { pageRequestOf } from '../serving.ts';

const COOKIE = 'guildhall_flash';

type Page = Pick<APIContext, 'cookies' | 'locals' | 'redirect' | 'request' | 'url'>;

/** Ends a successful post with a redirect, so that a reload repeats nothing, and a confirmation. */
export function done(
  { cookies, locals, redirect, url }: Page,
  location: string,
  message: string,
): Response {
  const { warnings } = pageRequestOf(locals.cfContext).scope;
  cookies.set(COOKIE, [message, ...warnings].join(' '), {
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: url.protocol === 'https:',
    maxAge: 60,
  });
  // A fragment would scroll the page past the warning.
  return redirect(warnings.size > 0 ? location.replace(/#.*/, '') : location, 303);
}

export function takeFlash({ cookies, request }: Page): string | undefined {
  const message = request.method === 'GET' ? cookies.get(COOKIE)?.value : undefined;
  if (message) cookies.delete(COOKIE, { path: '/' });
  return message;
}
