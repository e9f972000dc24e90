import { keptRow } from './uploads.ts';

// Reads what a form holds, and puts it back.

export type Entries = [name: string, value: string, isOn: boolean][];

type Control = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

/** Hidden fields that belong with what was entered: the form's key, what it first showed, and its files' names. */
const CARRIED = /^(key|opened|fileName\..*)$/;
/** Hidden fields that may differ between two showings of one form. */
const PASSING = /^(version|commit|limit|questionsVersion)$/;

const controlsOf = (form: HTMLFormElement) =>
  [...form.querySelectorAll<Control>('input[name], textarea[name], select[name]')].filter(
    ({ type }) => type !== 'file',
  );

const isEntry = ({ type, name }: Control) => type !== 'hidden' || CARRIED.test(name);

const isChoice = (control: Control): control is HTMLInputElement =>
  ['checkbox', 'radio'].includes(control.type);

/** Identifies a form by its page and its hidden values, which say who it was drawn for and what it is about. */
export const nameOf = (form: HTMLFormElement): string =>
  JSON.stringify([
    location.pathname,
    ...controlsOf(form)
      .filter((control) => !isEntry(control) && !PASSING.test(control.name))
      .map(({ value }) => value),
  ]);

export const entriesOf = (form: HTMLFormElement): Entries =>
  controlsOf(form)
    .filter(isEntry)
    .map((control) => [control.name, control.value, !isChoice(control) || control.checked]);

/** Puts entries back into a form, and returns whether a visible value changed. Newer fields are left alone. */
export function fill(form: HTMLFormElement, entries: Entries): boolean {
  const valuesOf = (sought: string) =>
    entries.filter(([name, , isOn]) => isOn && name === sought).map(([, value]) => value);
  const listed = controlsOf(form).filter(({ name }) => name === 'fileIds');
  for (const id of valuesOf('fileIds').filter(
    (each) => !listed.some(({ value }) => value === each),
  ))
    form
      .querySelector('[data-kept]')
      ?.append(keptRow({ id, name: valuesOf(`fileName.${id}`).join() }, false));

  const putBack = (control: Control) => {
    if (isChoice(control)) {
      const [, , isOn = control.checked] =
        entries.find(([name, value]) => name === control.name && value === control.value) ?? [];
      return control.checked !== (control.checked = isOn);
    }
    const [value = control.value] = isEntry(control) ? valuesOf(control.name) : [];
    return control.value !== (control.value = value) && control.type !== 'hidden';
  };
  const changed = controlsOf(form).filter(
    (control) => control.name !== 'opened' && putBack(control),
  );
  // Restore `opened` only if a value differed. Otherwise the save went through, and the page's `opened` is right.
  if (changed.length > 0) controlsOf(form).forEach(putBack);
  for (const control of changed)
    for (
      let fold = control.closest('details');
      fold;
      fold = fold.parentElement?.closest('details') ?? null
    )
      fold.open = true;
  return changed.length > 0;
}
