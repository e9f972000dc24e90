import type { User } from '../../accounts/user.ts';
import type { Scope } from '../../platform/scope.ts';
import { isSameSecret, sealOf } from '../../platform/secrets.ts';
import { after, HOUR } from '../../platform/time.ts';

const LASTS = HOUR;

/** What a person takes to GitHub and brings back. It is good only for them, and only for an hour. */
export function stateFor(
  { settings, now }: Scope,
  { id }: User,
  purpose: string,
  content = '',
): string {
  const sealed = Buffer.from(`${after(now, LASTS)} ${content}`).toString('base64url');
  return `${sealed}.${sealOf(settings.JWT_SECRET, purpose, `${id} ${sealed}`)}`;
}

/** Undefined unless `stateFor` made it for this person. */
export function contentOfState(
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
