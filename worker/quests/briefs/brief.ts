import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Criterion } from '../../../drizzle/quests.ts';
import { RANKS, TRACKS, type Track } from '../../../drizzle/vocabulary.ts';
import type { User } from '../../accounts/user.ts';
import { fileIdsField } from '../../files/file.ts';
import { forbidden, invalidField } from '../../platform/errors.ts';
import {
  blankable,
  choice,
  clearable,
  mended,
  text,
  webLink,
} from '../../platform/input/fields.ts';
import { dueTime } from '../../platform/time-zones.ts';
import { LARGEST_PARTY, LONGEST } from '../core/terms.ts';

/** A list, or one text to be split into it. */
const list = (separator: RegExp, longest: number) =>
  mended<z.ZodArray<z.ZodString>, string>(
    (given) =>
      typeof given === 'string'
        ? given.split(separator).filter((entry) => entry.trim())
        : (given ?? []),
    z.array(text(longest)).max(30),
  );

export const requiredBrief = z.object({
  title: text(LONGEST.title),
  description: text(LONGEST.description),
  rank: choice(RANKS),
  acceptanceCriteria: z.array(text(LONGEST.criterion)).min(1).max(30),
});

export const optionalBrief = z
  .object({
    track: blankable(choice(TRACKS)),
    deliverables: list(/\n/, 2000),
    techStack: list(/[,\n]/, 60),
    repoUrl: clearable(webLink),
    estimatedHours: clearable(z.number().positive().max(10_000)),
    deadline: clearable(dueTime),
    fileIds: fileIdsField,
    partySize: blankable(z.int().min(1)),
    maxRevisions: blankable(z.int().min(0).max(10)).describe('Admins only'),
    xpReward: blankable(z.int().min(0).max(100_000)).describe('Admins only'),
  })
  .partial();

export function requireAdminFor(viewer: User, terms: Record<string, unknown>): void {
  const given = Object.keys(terms).filter((name) => terms[name] !== undefined);
  if (viewer.role !== 'ADMIN' && given.length > 0)
    throw forbidden(`Only an admin can set ${given.join(' or ')}.`);
}

export function requirePartyFits(partySize: number, track: Track): void {
  if (partySize > LARGEST_PARTY[track])
    throw invalidField(
      'partySize',
      `must be at most ${LARGEST_PARTY[track]} on the ${track.toLowerCase()} track`,
    );
}

/** A criterion whose words are unchanged keeps its id. */
export function toCriteria(descriptions: string[], earlier: Criterion[] = []): Criterion[] {
  const unused = [...earlier];
  return descriptions.map((description) => {
    const index = unused.findIndex((criterion) => criterion.description === description);
    return (
      (index === -1 ? undefined : unused.splice(index, 1)[0]) ?? { id: randomUUID(), description }
    );
  });
}
