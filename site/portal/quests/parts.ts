import { LEVELS, type Quest } from '../../../worker/public.ts';
import { counted } from '../labels.ts';

type PartCounts = NonNullable<Quest['partCounts']>;

export const partsDone = ({ open, underWay, completed }: PartCounts): string =>
  `${completed} of ${counted(open + underWay + completed, 'part')} complete`;

/** A split quest has no size of its own, and one that waits for triage has none yet. */
export function sizeOf({ isSplit, isSized, status, rank }: Quest): string {
  if (isSplit) return 'Split into parts';
  if (isSized) return LEVELS[rank].work;
  return status === 'OPEN' ? 'Not sized yet' : 'Not sized';
}

/** What became of a cancelled quest's sub-quests. */
export function fateOfParts({ open, underWay, completed, cancelled }: PartCounts): string {
  return [
    cancelled > 0 && `${counted(cancelled, 'part is', 'parts are')} cancelled.`,
    underWay > 0 &&
      `${counted(underWay, 'claimed part carries', 'claimed parts carry')} on, unless the review team cancels ${underWay === 1 ? 'it' : 'them'}.`,
    open > 0 && `${counted(open, 'part is', 'parts are')} still open.`,
    completed > 0 && `${counted(completed, 'part stays', 'parts stay')} complete.`,
  ]
    .filter(Boolean)
    .join(' ');
}
