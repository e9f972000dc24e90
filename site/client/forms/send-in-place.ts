import { startCounters } from './counters.ts';
import { keepEntries } from './kept-entries.ts';

// Resending is safe, because the form's idempotency key makes a repeat count once.
const NO_ANSWER =
  'No answer came, so it may or may not have arrived. Check your connection, and send it again as it is: it will count once.';

// A plain post on a hall's network can end on the browser's error page, with every answer gone.
document.addEventListener('submit', (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || !('sendsInPlace' in form.dataset)) return;
  event.preventDefault();
  const [button, failure] = [
    form.querySelector<HTMLButtonElement>('button:not([type=button])'),
    form.querySelector<HTMLElement>('[data-failure]'),
  ];
  if (!button || !failure || button.disabled) return;

  const call = button.textContent;
  Object.assign(button, { disabled: true, textContent: 'Sending…' });
  failure.hidden = true;
  send(form).catch((error: unknown) => {
    const cause = error instanceof Refused ? error.message : NO_ANSWER;
    Object.assign(failure, { hidden: false, textContent: `${cause} Your answers are still here.` });
    Object.assign(button, { disabled: false, textContent: call });
    form.ariaBusy = null;
  });
});

class Refused extends Error {}

async function send(form: HTMLFormElement): Promise<void> {
  const response = await fetch(form.action, {
    method: 'POST',
    body: new FormData(form),
    signal: AbortSignal.timeout(30_000),
  });
  if (response.redirected) {
    // Replace the history entry, or Back would show the filled form and invite a second post.
    location.replace(response.url);
    return;
  }
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  const refused = page.querySelector<HTMLFormElement>('[data-sends-in-place]');
  const summary = refused?.querySelector<HTMLElement>('[role=alert]');
  if (response.status !== 400 || !refused)
    throw summary ? new Refused(summary.textContent.trim()) : new Error();
  form.replaceWith(refused);
  keepEntries(refused);
  startCounters(refused);
  summary?.focus();
}
