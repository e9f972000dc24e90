import type { APIContext } from 'astro';
import type { ErrorBody } from '../../../worker/platform/errors.ts';
import {
  forgetUnsentForm,
  keepUnsentForm,
  authorSealOf,
  readUnsentForm,
  UNSENT_FORM_LASTS,
} from '../../../worker/platform/forms/unsent-forms.ts';
import { logError } from '../../../worker/platform/log.ts';
import type { Scope } from '../../../worker/platform/scope.ts';
import { sha256 } from '../../../worker/platform/secrets.ts';
import { SECOND } from '../../../worker/platform/time.ts';
import { indexFields, SECRET_FIELDS, type Fields } from './posted-form.ts';

// The server's part in keeping what someone entered, which needs no script. The browser's part is
// client/forms/kept-entries.ts.

export interface Unsent {
  token: string;
  fields: Fields;
  notice: ErrorBody;
}

interface Kept {
  /** The notice to show with the restored form. It may be empty. */
  why: string;
  texts: [name: string, value: string][];
  files: [fileName: string, base64: string][];
}

/** A kept form is in memory several times over while it is encrypted. */
const MOST_FILE_BYTES = 6 * 1024 * 1024;

/** The mark that ties a form to its author: an account's id, or the guest's id in a ticket's session. */
export const markFor = (author: string | undefined, scope: Scope): string | undefined =>
  author && authorSealOf(scope, author);

/** Saves a post that must wait for a sign-in, to restore it on the page that it was posted to. */
export const keepForLater = (context: APIContext, scope: Scope): Promise<void> =>
  keep(
    context,
    scope,
    context.url,
    'You were signed out, so this was not sent. What you entered is below: send it again.',
  );

/**
 * An AsideButton posts the page's long form, with its own intent and return page in `aside`. This
 * saves the long form for that page, and passes on only the button's intent.
 */
export async function setAside(context: APIContext, scope: Scope): Promise<void> {
  const { locals, url } = context;
  const [aside] = locals.posted?.get('aside') ?? [];
  if (typeof aside !== 'string') return;
  const [intent = '', back = ''] = aside.split(' ');
  await keep(context, scope, URL.parse(back, url) ?? url);
  locals.posted = indexFields([['intent', intent]]);
}

async function keep({ locals, cookies }: APIContext, scope: Scope, page: URL, why = '') {
  const [mark] = locals.posted?.get('author') ?? [];
  if (!locals.posted || typeof mark !== 'string') return;
  const kept = JSON.stringify(await toKept(locals.posted, why));
  // Signing in must still be offered when the bucket is down.
  const token = await keepUnsentForm(scope, mark, kept).catch((error: unknown) => {
    logError('form_not_kept', error);
  });
  if (!token) return;
  const { name, attributes } = cookieFor(page);
  cookies.set(name, token, { ...attributes, maxAge: UNSENT_FORM_LASTS / SECOND });
}

async function toKept(posted: Fields, why: string): Promise<Kept> {
  const kept: Kept = { why, texts: [], files: [] };
  let room = MOST_FILE_BYTES;
  for (const [name, values] of posted)
    for (const value of [...SECRET_FIELDS, 'aside'].includes(name) ? [] : values) {
      if (typeof value === 'string') kept.texts.push([name, value]);
      else if (!(value instanceof File) || value.name === '') continue;
      // Only a FilesField can show a file again.
      else if (name === 'files' && value.size <= room) {
        room -= value.size;
        kept.files.push([value.name, Buffer.from(await value.arrayBuffer()).toString('base64')]);
      } else kept.why += ` Choose “${value.name}” again.`;
    }
  return kept;
}

/** The saved form for this page and this browser, if there is one. */
export async function findUnsent(
  { cookies, request, url }: APIContext,
  scope: Scope,
): Promise<Unsent | undefined> {
  const { method, headers } = request;
  if (method !== 'GET' || headers.has('Sec-Purpose') || !headers.get('Cookie')?.includes(COOKIE))
    return undefined;
  const token = cookies.get(cookieFor(url).name)?.value;
  const kept =
    token &&
    (await readUnsentForm(scope, token).catch((error: unknown) => {
      logError('form_not_read', error);
    }));
  if (!kept) return undefined;
  const { why, texts, files } = JSON.parse(kept) as Kept;
  const chosen = files.map(([fileName, base64]): [string, File] => [
    'files',
    new File([Buffer.from(base64, 'base64')], fileName),
  ]);
  const fields = indexFields([...texts, ...chosen]);
  return { token, fields, notice: { code: 'NOT_SENT', message: why } };
}

/** Whether the viewer wrote the saved form. If so it is deleted, so that it is restored only once. */
export function claimUnsent(
  { locals, cookies, url }: APIContext,
  scope: Scope,
  { token, fields }: Unsent,
): boolean {
  if (fields.get('author')?.[0] !== locals.formMark) return false;
  const { name, attributes } = cookieFor(url);
  cookies.delete(name, attributes);
  // If the deletion fails, cron deletes the form later.
  locals.cfContext.waitUntil(forgetUnsentForm(scope, token).catch(() => undefined));
  return true;
}

const COOKIE = 'guildhall_unsent_';

// One for each page, so that two tabs each get their own form back.
const cookieFor = ({ pathname, search, protocol }: URL) => ({
  name: COOKIE + sha256(pathname + search).slice(0, 12),
  attributes: {
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: protocol === 'https:',
  } as const,
});

/** Tells the browser's script that a post went through, so that it can forget its own copy. */
export function acknowledge({ locals, cookies, url }: APIContext, response: Response): Response {
  const [attempt] = locals.posted?.get('attempt') ?? [];
  if (typeof attempt === 'string' && response.status < 400)
    cookies.set('guildhall_sent', attempt.slice(0, 40), {
      path: '/',
      sameSite: 'lax',
      secure: url.protocol === 'https:',
    });
  return response;
}
