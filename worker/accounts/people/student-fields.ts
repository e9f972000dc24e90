import { mended, oneLine, text } from '../../platform/input/fields.ts';

// Past 2^53 a JSON number has already lost digits, and could be taken for another student's id.
export const numberAsText = (given: unknown) =>
  Number.isSafeInteger(given) ? String(given) : given;

export const studentId = mended(numberAsText, text(100));

export const cohortName = oneLine(100);

/** "Été 27" and "été  27" are one cohort, however their accents are encoded. "Ete 27" is another. */
export const cohortKeyOf = (cohort: string): string =>
  cohort
    .replace(/\p{Cf}/gu, '')
    .normalize('NFKC')
    .toLowerCase()
    // Upper case first, so that ß becomes ss and ς becomes σ.
    .toUpperCase()
    .toLowerCase()
    .replaceAll('i\u0307', 'i')
    .normalize('NFKC')
    .replace(/\s+/g, ' ')
    .trim();

/** The columns that put a student in a cohort. */
export const inCohort = (cohort: string | null | undefined) => ({
  cohort,
  cohortKey: cohort && cohortKeyOf(cohort),
});
