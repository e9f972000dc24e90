import * as z from 'zod';
import type { Speaker } from '../../../drizzle/documents.ts';
import { invalid, issueAt, type Issue } from '../../platform/errors.ts';
import { isId } from '../../platform/ids.ts';
import {
  blankable,
  clearable,
  digits,
  mended,
  optionalText,
  text,
  webLink,
} from '../../platform/input/fields.ts';
import { timeZoneField } from '../../platform/time-zones.ts';
import { questionList } from '../questions/questions.ts';
import { placeFields } from '../venues/venue.ts';
import { eventTimeField, instantOf, wallTimeOf } from '../zoned-time.ts';

export const LONGEST = { name: 140, description: 10_000, bio: 500 };
export const MOST_SPEAKERS = 30;

// Routes use these words where a slug would go. An id is reserved because `/quests/:id` takes both
// slugs and ids.
const isReserved = (slug: string) =>
  ['mine', 'getactiveevent', 'new', 'event', 'events'].includes(slug) || isId(slug);

export const yearField = digits(2000, 2999);

/** How routes outside `/events` name an event. */
export const eventNameFields = z.object({ eventID: text(100), year: yearField });

export const slugField = text(80)
  .toLowerCase()
  .regex(/^[a-z\d]+([_-][a-z\d]+)*$/, 'must be letters and digits joined by hyphens, like demo-day')
  .refine((slug) => !isReserved(slug), 'is reserved: choose another');

const speaker = mended(
  (given) => (typeof given === 'string' ? { name: given } : given),
  z.object({
    name: text(120),
    title: optionalText(200),
    bio: optionalText(LONGEST.bio),
    url: blankable(webLink),
  }),
).transform(({ name, title = null, bio = null, url = null }): Speaker => ({
  name,
  title,
  bio,
  url,
}));

/** What organisers write, and may later change. */
export const detailFields = z.object({
  name: text(LONGEST.name),
  description: optionalText(LONGEST.description),
  startsAt: eventTimeField,
  endsAt: eventTimeField,
  timeZone: timeZoneField,
  capacity: z.int().min(1).max(100_000),
  published: z.boolean().optional(),
  registrationDeadline: clearable(eventTimeField).optional(),
  membersOnly: z.boolean().optional(),
  requiresApproval: z.boolean().optional(),
  verifiedProgressOnly: z
    .boolean()
    .optional()
    .describe("Only scans advance the companion's quests"),
  speakers: z.array(speaker).max(MOST_SPEAKERS).optional(),
  questions: questionList.optional(),
  location: blankable(placeFields).describe('The primary venue'),
  onlineUrl: clearable(webLink).optional().describe('Where to join from afar'),
});

interface Schedule {
  startsAt: string;
  endsAt: string;
  registrationDeadline?: string | null;
  timeZone: string;
}

/** Turns typed times into instants, or refuses with every fault among them. */
export function scheduleOf(typed: Schedule, present?: Schedule): Required<Schedule> {
  const { timeZone } = typed;
  const issues: Issue[] = [];
  const read = (field: Exclude<keyof Schedule, 'timeZone'>, time: string) => {
    const kept = present?.[field];
    // An unchanged form field keeps the stored time, since the field has no seconds and may be in a
    // repeated hour.
    if (kept && time === wallTimeOf(kept, timeZone)) return kept;
    const result = instantOf(time, timeZone);
    if ('instant' in result) return result.instant;
    issues.push(issueAt(field, result.fault));
    return '';
  };
  const startsAt = read('startsAt', typed.startsAt);
  const endsAt = read('endsAt', typed.endsAt);
  const registrationDeadline = typed.registrationDeadline
    ? read('registrationDeadline', typed.registrationDeadline)
    : null;

  if (endsAt && endsAt <= startsAt) issues.push(issueAt('endsAt', 'must be after the start'));
  if (endsAt && registrationDeadline && registrationDeadline > endsAt)
    issues.push(issueAt('registrationDeadline', 'must not be after the end'));
  if (issues.length > 0) throw invalid(issues);
  return { startsAt, endsAt, registrationDeadline, timeZone };
}
