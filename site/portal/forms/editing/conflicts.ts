import { spacedOut, type Form } from '../form.ts';
import type { FieldKind } from './field-kinds.ts';
import { hashOf, type Clash } from './merge.ts';

/** A clash as the page shows it, with the choice between its two values. */
export interface Conflict {
  /** The name of its radio buttons. */
  name: string;
  label: string;
  mine: string;
  theirs: string;
  /** A hash of the value that "Keep mine" replaces, so that a third change causes a new conflict. */
  overwrite: string;
  choice: 'mine' | 'theirs' | undefined;
}

export const KEEP_THEIRS = 'theirs';

export const CHANGED_MEANWHILE = {
  code: 'CHANGED_MEANWHILE',
  message: 'Nothing was saved: someone else changed the same thing while you had this form open.',
};

export function conflictOf(
  { path, mine, theirs }: Clash,
  kind: FieldKind & { label: string },
  posted: Form,
): Conflict {
  const [name, overwrite] = [`keep.${path}`, hashOf(theirs)];
  const parts = path
    .split('.')
    .slice(1)
    .map((part) =>
      /^\d+$/.test(part) ? `entry ${Number(part) + 1}` : spacedOut(part).toLowerCase(),
    );
  const inWords = (value: unknown) => {
    if (value === null || value === undefined) return 'Empty';
    const worded =
      parts.length > 0 ? kind.wordsOfPart?.(value, posted) : kind.words?.(value, posted);
    const text = worded ?? plainly(value, kind.labels);
    const isBareChoice = posted.limitsOf(path).enum && text === value;
    return (isBareChoice ? spacedOut(text.toLowerCase().replaceAll('_', ' ')) : text) || 'Empty';
  };
  const chosen = posted.text(name);
  return {
    name,
    label: (parts.length > 0 && posted.names[path]) || [kind.label, ...parts].join(', '),
    mine: inWords(mine),
    theirs: inWords(theirs),
    overwrite,
    choice: chosen === overwrite ? 'mine' : chosen === KEEP_THEIRS ? 'theirs' : undefined,
  };
}

function plainly(value: unknown, labels: Record<string, string> = {}): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value === 'number') return String(value);
  if (typeof value === 'string') return (Object.hasOwn(labels, value) && labels[value]) || value;
  const parts = Object.values(value ?? {}).map((part) => plainly(part, labels));
  return parts.filter(Boolean).join(Array.isArray(value) ? '\n' : ', ');
}
