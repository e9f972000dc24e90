import {
  forgetChosenFile,
  hasChosenFile,
  keepChosenFile,
  restoreChosenFile,
} from './chosen-files.ts';
import { element } from './element.ts';
import { entriesOf, fill, nameOf, type Entries } from './entries.ts';

// A form's entries stay in this tab until the server says that the form went through. They survive
// another form's post, a reload, a sign-in and the browser's own error page.

interface Kept {
  /** Posted as `attempt`, and named in a cookie once that post has succeeded. */
  id: string;
  entries: Entries;
  hasFile: boolean;
}

const PREFIX = 'entered ';
const SENT = 'guildhall_sent';

const keptKeys = () => Object.keys(sessionStorage).filter((key) => key.startsWith(PREFIX));
const keptUnder = (key: string) => JSON.parse(sessionStorage.getItem(key) ?? 'null') as Kept | null;

function forget(isDone: (kept: Kept) => boolean): void {
  for (const key of keptKeys()) {
    const kept = keptUnder(key);
    if (!kept || !isDone(kept)) continue;
    sessionStorage.removeItem(key);
    if (kept.hasFile) void forgetChosenFile(kept.id);
  }
}

function forgetWhatWasSent(): void {
  const sent = new RegExp(`${SENT}=(\\w+)`).exec(document.cookie)?.[1];
  if (!sent) return;
  forget(({ id }) => id === sent);
  document.cookie = `${SENT}=; path=/; max-age=0`;
}

/** Puts back what a form held, and keeps what it holds from now on. */
export function keepEntries(form: HTMLFormElement): void {
  // A password is never stored, and access notes often hold one.
  if (form.querySelector('[type=password], [autocomplete=one-time-code], [data-secret]')) return;
  const key = PREFIX + nameOf(form);
  let earlier = keptUnder(key);
  const untouched = JSON.stringify(entriesOf(form));
  // Not randomUUID, which a page on plain HTTP lacks.
  const id = earlier?.id ?? crypto.getRandomValues(new Uint32Array(2)).join('_');
  if (earlier?.hasFile) void restoreChosenFile(form, id);
  if (earlier && fill(form, earlier.entries)) form.prepend(noticeFor(key));
  // The page holds the same and shows no refusal, so the form went through and its answer was lost.
  else if (!earlier?.hasFile && !document.querySelector('.banner[role=alert]')) {
    sessionStorage.removeItem(key);
    earlier = null;
  }

  const keep = () => {
    const kept: Kept = { id, entries: entriesOf(form), hasFile: hasChosenFile(form) };
    if (earlier || kept.hasFile || JSON.stringify(kept.entries) !== untouched)
      sessionStorage.setItem(key, JSON.stringify(kept));
    else sessionStorage.removeItem(key);
  };
  form.addEventListener('input', keep);
  form.addEventListener('change', () => {
    keep();
    void keepChosenFile(form, id);
  });
  form.addEventListener('formdata', ({ formData }) => {
    if (keptUnder(key)) formData.set('attempt', id);
  });
}

/** Whether this tab holds entries for a form of this page that has all these hidden values. */
export const hasUnsentEntries = (hidden: string[]): boolean =>
  keptKeys().some((key) => {
    const name = JSON.parse(key.slice(PREFIX.length)) as string[];
    return [location.pathname, ...hidden].every((value) => name.includes(value));
  });

function noticeFor(key: string): HTMLElement {
  const notice = element('p', {
    className: 'hint unsent-notice',
    textContent: 'What you entered here is kept, and has not been sent. ',
  });
  const discard = element('button', { type: 'button', textContent: 'Discard it' });
  discard.addEventListener('click', () => {
    sessionStorage.removeItem(key);
    // A reload would repeat the post that drew this page, if one did.
    location.replace(location.pathname + location.search);
  });
  notice.append(discard);
  return notice;
}

export function startKeepingEntries(): void {
  forgetWhatWasSent();
  // This script keeps the long form, so an AsideButton can post its own small form instead.
  for (const button of document.querySelectorAll('button[name=aside]'))
    for (const attribute of ['form', 'name']) button.removeAttribute(attribute);
  for (const form of document.querySelectorAll<HTMLFormElement>('main form[method=post]'))
    if (form.querySelector('textarea, select, input:not([type=hidden])')) keepEntries(form);
  for (const signOut of document.querySelectorAll('form[action="/logout"]'))
    signOut.addEventListener('submit', () => {
      forget(() => true);
      void forgetChosenFile();
    });
}
