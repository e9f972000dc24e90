import * as z from 'zod';
import type { Criterion } from '../../../drizzle/quests.ts';
import type { Finding } from '../../../drizzle/submissions.ts';
import { invalidField } from '../../platform/errors.ts';
import { identifier, optionalText, withDistinct } from '../../platform/input/fields.ts';
import { LONGEST } from '../core/terms.ts';

/** The acceptance criteria that a reviewer checked. One that is left out was not checked. */
export const ticks = withDistinct(
  'id',
  z
    .array(
      z.object({
        id: identifier,
        met: z.boolean(),
        note: optionalText(LONGEST.finding).describe('For the party. The client never reads it'),
      }),
    )
    .max(30),
);

export const findingShape = z
  .object({
    id: z.string(),
    description: z.string(),
    met: z.boolean(),
    note: z.string().nullable().describe('Null for the client'),
  })
  .meta({ id: 'Finding' });

/** The reviewer's findings, in the order of the brief and with each criterion's text. */
export function findingsOf(criteria: Criterion[], given: z.infer<typeof ticks>): Finding[] {
  const stranger = given.findIndex(({ id }) => !criteria.some((each) => each.id === id));
  if (stranger !== -1)
    throw invalidField(`criteria.${stranger}.id`, "must be among this quest's acceptance criteria");
  return criteria.flatMap((criterion) =>
    given
      .filter(({ id }) => id === criterion.id)
      .map(({ met, note = null }) => ({ ...criterion, met, note })),
  );
}

/** A review's notes and the criteria that failed, as the party's mail gives them. */
export const feedbackOf = (notes: string | null | undefined, findings: Finding[]): string =>
  [
    notes,
    ...findings
      .filter(({ met, note }) => !met || note)
      .map(({ description, met, note }) =>
        [`${met ? 'Met' : 'Not met'}: ${description}`, note].filter(Boolean).join('\n'),
      ),
  ]
    .filter(Boolean)
    .join('\n\n');
