import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { forbidden } from '../../platform/errors.ts';
import { SECOND } from '../../platform/time.ts';

type Purpose = 'session' | 'hint' | 'browser' | 'first_step' | 'oidc';

export function writeCookie(c: Context, purpose: Purpose, value: string, lifetime: number): void {
  const { name, attributes } = cookieFor(c, purpose);
  setCookie(c, name, value, { ...attributes, maxAge: lifetime / SECOND });
}

export const readCookie = (c: Context, purpose: Purpose): string | undefined =>
  getCookie(c, cookieFor(c, purpose).name);

export function clearCookie(c: Context, purpose: Purpose): void {
  const { name, attributes } = cookieFor(c, purpose);
  deleteCookie(c, name, attributes);
}

export function clearSessionCookie(c: Context): void {
  clearCookie(c, 'session');
  if (readCookie(c, 'hint')) clearCookie(c, 'hint');
}

/** Browsers attach cookies whoever asks, so a write must show that it came from our own pages. */
export function readSessionCookie(c: Context): string | undefined {
  const token = readCookie(c, 'session');
  if (token && !['GET', 'HEAD'].includes(c.req.method) && isFromElsewhere(c)) {
    throw forbidden(
      'A cookie cannot be used to write from another origin. Send a bearer token.',
      'CROSS_ORIGIN',
    );
  }
  return token;
}

function isFromElsewhere(c: Context): boolean {
  const origin = c.req.header('Origin');
  if (origin !== undefined) return origin !== new URL(c.req.url).origin;
  return ['cross-site', 'same-site'].includes(c.req.header('Sec-Fetch-Site') ?? '');
}

// Cookies ignore ports, so the name carries it: two local guilds must not sign each other out.
export function cookieFor(c: Context, purpose: Purpose) {
  const { protocol, port } = new URL(c.req.url);
  const secure = protocol === 'https:';
  return {
    attributes: { httpOnly: true, sameSite: 'Lax', secure, path: '/' } as const,
    name: `${secure ? '__Host-' : ''}guildhall_${purpose}${port && `_${port}`}`,
  };
}
