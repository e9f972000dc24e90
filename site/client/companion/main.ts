import { callApi } from '../api.ts';
import { startScanner } from '../scanner.ts';

interface Progress {
  progress: number;
  target: number;
  completedAt: number | null;
  items?: string[];
}

const REFRESH_MS = 5000;
/** People are reloaded when a badge changes, and at least this often, since badges stop changing once earned. */
const PEOPLE_AT_LEAST_MS = 30_000;

const { event: eventID, year } =
  document.querySelector<HTMLElement>('[data-companion]')?.dataset ?? {};
let shown = { quests: '', peopleAt: Date.now() };
/** Refreshes are numbered, so that a slow response never replaces a newer one. */
const turns = { asked: 0, progress: 0, people: 0 };

if (eventID && year) {
  const refresh = (withPeople = false) => {
    // The next refresh tries again, and a hall's network often drops one.
    if (!document.hidden)
      void load(`/api/quests/${eventID}/${year}`, withPeople).catch(() => undefined);
  };
  setInterval(refresh, REFRESH_MS);
  for (const name of ['focus', 'visibilitychange'])
    addEventListener(name, () => {
      refresh();
    });

  startScanner(async ({ code, isRetry }) => {
    const result = await callApi<{ connection: { name: string }; alreadyConnected: boolean }>(
      '/interactions',
      { body: { eventID, year, code } },
    );
    if ('refusal' in result)
      return {
        tone: 'bad',
        text: code.includes('/ticket/')
          ? 'That is a ticket. Ask them to open the companion.'
          : result.refusal.message.replace(/^code /, 'That code '),
      };
    refresh(true);
    const { connection, alreadyConnected } = result.answer;
    // An earlier attempt whose response was lost may have made this connection.
    if (alreadyConnected && isRetry)
      return { tone: 'good', text: `✓ You are connected with ${connection.name}.` };
    return alreadyConnected
      ? { tone: 'warn', text: `You have already met ${connection.name}.` }
      : { tone: 'good', text: `✓ You are now connected with ${connection.name}.` };
  });
}

async function load(path: string, withPeople: boolean): Promise<void> {
  const turn = ++turns.asked;
  const response = await fetch(path);
  const quests = await response.text();
  if (!response.ok || turn < turns.progress) return;
  turns.progress = turn;
  for (const [id, progress] of Object.entries(
    (JSON.parse(quests) as { quests: Record<string, Progress> }).quests,
  ))
    showProgress(id, progress);
  if (!withPeople && quests === shown.quests && Date.now() - shown.peopleAt < PEOPLE_AT_LEAST_MS)
    return;

  const page = new DOMParser().parseFromString(
    await (await fetch(location.pathname)).text(),
    'text/html',
  );
  if (turn < turns.people) return;
  turns.people = turn;
  const [present, fresh] = [document, page].map((each) => each.querySelector('[data-people]'));
  if (present && fresh && present.textContent !== fresh.textContent) present.replaceWith(fresh);
  shown = { quests, peopleAt: Date.now() };
}

function showProgress(id: string, { progress, target, completedAt, items = [] }: Progress): void {
  const badge = document.querySelector(`[data-quest="${id}"]`);
  badge?.classList.toggle('earned', completedAt !== null);
  badge?.querySelector('progress')?.setAttribute('value', String(progress));
  badge
    ?.querySelector('[data-tally]')
    ?.replaceChildren(completedAt ? 'Earned' : `${progress} of ${target}`);
  badge?.querySelector('[data-items]')?.replaceChildren(items.join(', '));
}
