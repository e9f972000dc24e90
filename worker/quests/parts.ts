import { boardPart } from './board/part.ts';
import { briefsPart } from './briefs/part.ts';
import { cancellationsPart } from './cancellations/part.ts';
import { checksPart } from './checks/part.ts';
import { claimsPart } from './claims/part.ts';
import { clocksPart } from './clocks/part.ts';
import { conversationsPart } from './conversations/part.ts';
import { installParts, type QuestPart } from './core/part.ts';
import { correctionsPart } from './corrections/part.ts';
import { deskPart } from './desk/part.ts';
import { fundingPart } from './funding/part.ts';
import { handoverPart } from './handover/part.ts';
import { homesPart } from './homes/part.ts';
import { partiesPart } from './parties/part.ts';
import { requestsPart } from './requests/part.ts';
import { reviewPart } from './review/part.ts';
import { revisionsPart } from './revisions/part.ts';
import { rewardsPart } from './rewards/part.ts';
import { splitsPart } from './splits/part.ts';
import { tutorialsPart } from './tutorials/part.ts';

/**
 * Everything that is built on the core. A part may import the parts above it in this list and no
 * others: ESLint reads the order from here. Their `onStep` statements run in this order too,
 * except that a part marked `runsFirst` goes before the rest.
 */
export const PARTS = [
  partiesPart,
  rewardsPart,
  tutorialsPart,
  claimsPart,
  handoverPart,
  fundingPart,
  splitsPart,
  requestsPart,
  cancellationsPart,
  conversationsPart,
  revisionsPart,
  clocksPart,
  correctionsPart,
  briefsPart,
  checksPart,
  reviewPart,
  boardPart,
  homesPart,
  deskPart,
] as const;

installParts(PARTS);

/** The types that the parts give one field, as a union. `OfParts<'section'>` is any part's section. */
export type OfParts<Member extends keyof QuestPart> = Extract<
  (typeof PARTS)[number],
  Record<Member, unknown>
>[Member];
