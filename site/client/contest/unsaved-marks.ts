// A judge can open another team before saving. The tab keeps each team's marks until they are sent.

type Entry = HTMLInputElement | HTMLTextAreaElement;

const keyOf = (scores = '') => `marks ${scores}`;

const entriesIn = (form: HTMLFormElement) => [
  ...form.querySelectorAll<Entry>('[type=radio], textarea'),
];

export const hasUnsavedMarks = (form: HTMLFormElement): boolean =>
  'refused' in form.dataset ||
  entriesIn(form).some((entry) =>
    entry instanceof HTMLInputElement
      ? entry.checked !== entry.defaultChecked
      : entry.value !== entry.defaultValue,
  );

export function keepUnsavedMarks(form: HTMLFormElement | null): void {
  if (form) {
    const key = keyOf(form.dataset.scores);
    const keep = () => {
      const given = entriesIn(form).filter((entry) => !('checked' in entry) || entry.checked);
      if (hasUnsavedMarks(form))
        sessionStorage.setItem(key, JSON.stringify(given.map(({ name, value }) => [name, value])));
      else sessionStorage.removeItem(key);
    };
    if (!('refused' in form.dataset)) restore(form, sessionStorage.getItem(key));
    keep();
    form.addEventListener('input', keep);
    form.addEventListener('submit', () => {
      sessionStorage.removeItem(key);
    });
  }
  for (const note of document.querySelectorAll<HTMLElement>('[data-unsaved]'))
    note.hidden = sessionStorage.getItem(keyOf(note.dataset.unsaved)) === null;
}

function restore(form: HTMLFormElement, stored: string | null): void {
  const kept = new Map(JSON.parse(stored ?? '[]') as [string, string][]);
  for (const entry of entriesIn(form)) {
    const value = kept.get(entry.name);
    if (value === undefined) continue;
    if (entry instanceof HTMLInputElement) entry.checked = entry.value === value;
    else entry.value = value;
    entry.dispatchEvent(new Event('input', { bubbles: true }));
  }
}
