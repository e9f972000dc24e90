import type { User } from '../../accounts/user.ts';
import type { Scope } from '../../platform/scope.ts';
import { isSameSecret, sealOf } from '../../platform/secrets.ts';
import { after, HOUR } from '../../platform/time.ts';

const LASTS = HOUR;

/** The `state` parameter of a redirect to GitHub. It is valid for one person and for one hour. */
export function makeState(
  { settings, now }: Scope,
  { id }: User,
  purpose: string,
  content = '',
): string {
  const sealed = Buffer.from(`${after(now, LASTS)} ${content}`).toString('base64url');
  return `${sealed}.${sealOf(settings.JWT_SECRET, purpose, `${id} ${sealed}`)}`;
}

/** Returns the content of a `state` that came back, or undefined if it is not valid for this person. */
export function readState(
  { settings, now }: Scope,
  { id }: User,
  purpose: string,
  state: string,
): string | undefined {
  const [sealed = '', seal = ''] = state.split('.');
  const [until = '', content] = Buffer.from(sealed, 'base64url').toString().split(' ');
  return isSameSecret(seal, sealOf(settings.JWT_SECRET, purpose, `${id} ${sealed}`)) && until > now
    ? content
    : undefined;
}
