import type { ContestRow } from '../contest.ts';

/** The current round's teams in order, the team on stage, and the next. */
export function runningOrderOf<Entry extends { id: string; lastRound: number }>(
  { round, onStage, isRoundOpen }: Pick<ContestRow, 'round' | 'onStage' | 'isRoundOpen'>,
  entered: Entry[],
): { order: Entry[]; onStage?: Entry; next?: Entry } {
  const order = entered.filter(({ lastRound }) => lastRound >= round);
  if (!isRoundOpen) return { order };
  const at = order.findIndex(({ id }) => id === onStage);
  return { order, onStage: order[at], next: order[at + 1] };
}
