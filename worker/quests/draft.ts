import type * as z from 'zod';
import { questShape } from './quest.ts';
import { LONGEST } from './terms.ts';

export const draftShape = questShape
  .pick({ title: true, description: true, rank: true, track: true, techStack: true, repoUrl: true })
  .meta({ id: 'QuestDraft' });
export type Draft = z.infer<typeof draftShape>;

/** A new quest for requirements that were not in an earlier one's brief. */
export const draftFrom = (
  { title, rank, track, techStack, repoUrl }: Draft,
  request: string,
): Draft => ({
  title: Array.from(`Follow-up: ${title}`).slice(0, LONGEST.title).join(''),
  description: `${request}\n\nThis follows on from the quest “${title}”.`,
  rank,
  track,
  techStack,
  repoUrl,
});
