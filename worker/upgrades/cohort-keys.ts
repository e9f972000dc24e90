import { and, eq, isNotNull } from 'drizzle-orm';
import { bootcampLinks } from '../../drizzle/bootcamp.ts';
import { inCohort } from '../accounts/people/student-fields.ts';
import { entriesOf, entry } from '../platform/database/bulk.ts';
import { rewriting } from './upgrade.ts';

export const cohortKeys = rewriting(
  bootcampLinks,
  isNotNull(bootcampLinks.cohort),
  ({ db }, rows) => [
    db
      .update(bootcampLinks)
      .set({ cohortKey: entry('cohortKey') })
      .from(entriesOf(rows.map(({ userId, cohort }) => ({ userId, ...inCohort(cohort) }))))
      .where(
        and(eq(bootcampLinks.userId, entry('userId')), eq(bootcampLinks.cohort, entry('cohort'))),
      ),
  ],
);
