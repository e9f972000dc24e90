import * as z from 'zod';
import { optionalText, shorten } from '../../platform/input/fields.ts';
import { LONGEST } from '../core/terms.ts';
import { questShape } from '../core/viewing/quest.ts';

export const draftShape = questShape
  .pick({ title: true, description: true, rank: true, track: true, techStack: true, repoUrl: true })
  .meta({ id: 'QuestDraft' });
export type Draft = z.infer<typeof draftShape>;

export const followUpQuery = z.object({
  followUp: optionalText(LONGEST.changeRequest).describe('New requirements to draft a quest for'),
});

/** A new quest for requirements that were not in an earlier one's brief. */
export const draftFrom = (
  { title, rank, track, techStack, repoUrl }: Draft,
  request: string,
): Draft => ({
  title: shorten(`Follow-up: ${title}`, LONGEST.title),
  description: `${request}\n\nThis follows on from the quest “${title}”.`,
  rank,
  track,
  techStack,
  repoUrl,
});
