import type { Corrections } from '../../drizzle/bootcamp.ts';
import { cohortKeyOf } from '../accounts/people/student-fields.ts';

export const CORRECTABLE = ['name', 'bootcampStudentId', 'cohort'] as const;
type Field = (typeof CORRECTABLE)[number];

/**
 * What may replace a detail that an admin has corrected. A roster has an admin at hand, who chooses
 * `nothing` or `anything`. The webhook has none, and brings `news`: any value but the corrected one.
 */
export type Overwriting = 'nothing' | 'news' | 'anything';

/** A correction that stands against what the bootcamp sent. */
export interface Kept {
  field: Field;
  stored: string | null;
  given: string;
}

const isSame = (field: Field, one: string, other: string | null | undefined) =>
  field === 'cohort' && other ? cohortKeyOf(one) === cohortKeyOf(other) : one === other;

/** Which given details to apply, which corrections stand against them, and which are left afterwards. */
export function weighCorrections(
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
    const isNews = overwriting === 'news' && !isSame(field, value, corrections[field]);
    if (!agrees && (isNews || overwriting === 'anything')) remaining[field] = undefined;
    else {
      applied[field] = undefined;
      if (!agrees) kept.push({ field, stored: stored[field], given: value });
    }
  }
  return { applied, kept, remaining };
}
