import type { Rank } from '../../../drizzle/vocabulary.ts';
import type { Quest } from '../../../worker/public.ts';

/** A letter means nothing to a client, and a quest that waits for triage has none yet. Nor has a split one. */
export const shownRank = (
  { locals }: { locals: App.Locals },
  { rank, holds, isSplit }: Pick<Quest, 'rank'> & Partial<Pick<Quest, 'holds' | 'isSplit'>>,
): Rank | undefined =>
  locals.viewer?.company || isSplit || holds?.includes('TRIAGE') ? undefined : rank;
