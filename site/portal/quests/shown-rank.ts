import type { Rank } from '../../../drizzle/vocabulary.ts';
import type { Quest } from '../../../worker/public.ts';

/** A letter means nothing to a client, and a quest that waits for triage has none yet. Nor has a split one. */
export const shownRank = (
  { locals }: { locals: App.Locals },
  {
    rank,
    holds,
    isSplit,
    isSized = !holds?.includes('TRIAGE'),
  }: Pick<Quest, 'rank'> & Partial<Pick<Quest, 'holds' | 'isSplit' | 'isSized'>>,
): Rank | undefined => (locals.viewer?.company || isSplit || !isSized ? undefined : rank);
