import { sql, type SQL } from 'drizzle-orm';
import * as z from 'zod';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import { personFields } from '../accounts/new-account.ts';
import {
  cohortKeyOf,
  cohortName,
  numberAsText,
  studentId,
} from '../accounts/people/student-fields.ts';
import { boundedCache } from '../platform/cache.ts';
import { blankable, digits, mended } from '../platform/input/fields.ts';

export interface BootcampRules {
  bootcampTracks: string[];
  bootcampWeeks: number;
}

export const cohortField = mended(
  // Senders were promised that unknown fields are ignored, so an invalid `cohort` is ignored too.
  (given) => cohortName.safeParse(numberAsText(given)).data,
  blankable(cohortName),
).optional();

/** The fields as documented. A call is validated by `studentFieldsUnder`, which adds the guild's rules. */
export const studentFields = z.object({
  bootcampStudentId: studentId,
  ...personFields,
  bootcampTrack: z.string().describe("One of the guild's `bootcampTracks`"),
  bootcampWeek: blankable(digits(1, Number.MAX_SAFE_INTEGER)).describe(
    "At most the guild's `bootcampWeeks`",
  ),
  cohort: cohortField.describe('A name. Left out, a known student stays in theirs'),
});

/** Only a roster can leave out the id, or give a stand-in name, which never replaces a stored name. */
export type Student = Omit<z.infer<typeof studentFields>, 'bootcampStudentId'> & {
  bootcampStudentId?: string;
  hasStandInName?: boolean;
};

const keyOfTrack = (track: string) =>
  track
    .slice(0, 200)
    .trim()
    .toLowerCase()
    .replace(/[\s_-]+/g, ' ');

/** One of the guild's tracks, however its words are joined: "AI Safety" is `ai_safety`. */
export const trackField = ({ bootcampTracks }: BootcampRules) =>
  mended(
    (given) =>
      typeof given === 'string' && !bootcampTracks.includes(given)
        ? (bootcampTracks.find((track) => keyOfTrack(track) === keyOfTrack(given)) ?? given)
        : given,
    z.enum(bootcampTracks),
  );

const fieldsUnder = (rules: BootcampRules) =>
  studentFields.extend({
    bootcampTrack: trackField(rules),
    bootcampWeek: blankable(digits(1, rules.bootcampWeeks)),
  });

const built = boundedCache<ReturnType<typeof fieldsUnder>>(10);

export const studentFieldsUnder = (rules: BootcampRules) =>
  built(JSON.stringify([rules.bootcampTracks, rules.bootcampWeeks]), () => fieldsUnder(rules));

// Old rows have no `cohortKey` until an upgrade fills it in. They are compared without ASCII case.

/** What to group by, so that every spelling of a cohort counts as one. */
export const cohortKey = sql`coalesce(${bootcampLinks.cohortKey}, lower(${bootcampLinks.cohort}))`;

export const isInCohort = (cohort: string): SQL =>
  sql`(${bootcampLinks.cohortKey} = ${cohortKeyOf(cohort)} or ${bootcampLinks.cohort} = ${cohort} collate nocase)`;
