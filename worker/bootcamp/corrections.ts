import type { Corrections } from '../../drizzle/bootcamp.ts';
import { cohortKeyOf } from '../accounts/people/student-fields.ts';

export const CORRECTABLE = ['name', 'bootcampStudentId', 'cohort'] as const;
type Field = (typeof CORRECTABLE)[number];

/**
 * Which values from the bootcamp may overwrite a detail that an admin has corrected. An admin who
 * imports a roster chooses `nothing` or `anything`. The webhook uses `new values`: the bootcamp may
 * still hold the mistake that was corrected, so that value is ignored and any other is applied.
 */
export type Overwriting = 'nothing' | 'new values' | 'anything';

/** An admin's correction that was kept, although the bootcamp sent a different value. */
export interface Kept {
  field: Field;
  stored: string | null;
  given: string;
}

const isSame = (field: Field, one: string, other: string | null | undefined) =>
  field === 'cohort' && other ? cohortKeyOf(one) === cohortKeyOf(other) : one === other;

/**
 * Compares a student's details from the bootcamp with an admin's corrections. Returns the details
 * to save (`applied`), the corrections that won (`kept`), and the corrections to store
 * (`remaining`).
 */
export function applyCorrections(
  given: Partial<Record<Field, string>>,
  stored: Record<Field, string | null>,
  corrections: Corrections,
  overwriting: Overwriting,
) {
  const applied = { ...given };
  const kept: Kept[] = [];
  const remaining = { ...corrections };
  for (const field of CORRECTABLE) {
    const value = given[field];
    if (value === undefined || corrections[field] === undefined) continue;
    const agrees = isSame(field, value, stored[field]);
    const isNewValue = overwriting === 'new values' && !isSame(field, value, corrections[field]);
    if (!agrees && (isNewValue || overwriting === 'anything')) remaining[field] = undefined;
    else {
      applied[field] = undefined;
      if (!agrees) kept.push({ field, stored: stored[field], given: value });
    }
  }
  return { applied, kept, remaining };
}
