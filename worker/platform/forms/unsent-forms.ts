import { spend } from '../rate-limits/rate-limit.ts';
import type { Scope } from '../scope.ts';
import { decrypt, encrypt, isSameSecret, randomToken, sealOf, sha256 } from '../secrets.ts';
import { after, DAY, HOUR } from '../time.ts';

// A form that is posted after its sign-in has expired waits in the bucket until its author is back.
// It may hold access notes, so it is encrypted with a token that only the author's browser has.

export const UNSENT_FORM_LASTS = DAY;

const PREFIX = 'unsent-form.';

/** A signature to put in each form shown to `author`. It later proves that a posted form is theirs. */
export const authorSealOf = ({ settings }: Scope, author: string): string =>
  `${author} ${sealOf(settings.JWT_SECRET, 'form author', author).slice(0, 22)}`;

/** Stores a form, and returns the token that reads it back. Returns nothing if the form's signature is invalid. */
export async function keepUnsentForm(
  scope: Scope,
  mark: string,
  form: string,
): Promise<string | undefined> {
  const [author = ''] = mark.split(' ');
  if (!isSameSecret(mark, authorSealOf(scope, author))) return undefined;
  await spend(scope, { of: 'unsent forms', key: author, limit: 30, windowMs: HOUR });
  const token = randomToken();
  const sealed = await encrypt(keyOf(scope, token), form);
  await scope.bindings.UPLOADS.put(PREFIX + sha256(token), sealed);
  return token;
}

export async function readUnsentForm(scope: Scope, token: string): Promise<string | undefined> {
  const object = await scope.bindings.UPLOADS.get(PREFIX + sha256(token));
  return object ? decrypt(keyOf(scope, token), await object.text()) : undefined;
}

/** Waits for the sign-in check first. If that fails, the form was not shown and must stay. */
export async function forgetUnsentForm(scope: Scope, token: string): Promise<void> {
  await scope.connection.pendingCheck;
  await scope.bindings.UPLOADS.delete(PREFIX + sha256(token));
}

const keyOf = ({ settings }: Scope, token: string) =>
  sealOf(settings.JWT_SECRET, 'unsent form', token);

export async function sweepUnsentForms({ bindings, now }: Scope): Promise<void> {
  const { objects } = await bindings.UPLOADS.list({ prefix: PREFIX });
  const stale = objects
    .filter(({ uploaded }) => uploaded.toISOString() < after(now, -UNSENT_FORM_LASTS))
    .map(({ key }) => key);
  if (stale.length > 0) await bindings.UPLOADS.delete(stale);
}
