import type { Rank, Track } from '../../../drizzle/vocabulary.ts';
import { DAY, HOUR } from '../../platform/time.ts';

export const XP_REWARD: Record<Rank, number> = {
  F: 250,
  E: 500,
  D: 900,
  C: 1400,
  B: 2000,
  A: 3000,
  S: 5000,
};

export const LARGEST_PARTY: Record<Track, number> = { BOOTCAMP: 2, INTERN: 5 };

export const DEFAULT_REVISIONS = 2;

export const TIME_TO_REVISE = 7 * DAY;

/** A delivery that the client leaves this long is accepted. */
export const TIME_TO_ANSWER = 14 * DAY;

/** A rating that the other side has not answered is shown this long after completion. */
export const TIME_TO_RATE = 14 * DAY;

/** Work that a reviewer takes and does not decide is free again after this long. */
export const TAKE_LASTS = HOUR;

/** How many quests may wait on one adventurer at a time. */
export const MOST_IN_PROGRESS = 3;

/** In code points. The API enforces these and the forms count against them. */
export const LONGEST = {
  title: 140,
  description: 10_000,
  criterion: 500,
  changeRequest: 1000,
  notes: 4000,
  finding: 500,
  question: 1000,
  accessNotes: 4000,
  ratingComment: 1000,
} as const;

/** The reward follows the rank, unless an admin has chosen one. */
export const rewardAt = (quest: { rank: Rank; xpReward: number }, rank = quest.rank): number =>
  quest.xpReward === XP_REWARD[quest.rank] ? XP_REWARD[rank] : quest.xpReward;
