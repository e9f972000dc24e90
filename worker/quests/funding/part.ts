import { isEnd } from '../core/lifecycle/transitions.ts';
import type { QuestPart } from '../core/part.ts';
import { askForFunding, isFunded } from './pricing.ts';
import { settleQuest } from './settling.ts';

/** A quest's price: the guild holds it while the work is done, and pays it out when the quest ends. */
export const fundingPart = {
  onStep(change) {
    const { scope, quest, to } = change;
    if (quest.price === null) return [];
    if (isEnd(to)) return settleQuest(change);
    // A quest that reopens needs a new payment if the last one was settled or went back to the client.
    const needsPayment = to === 'OPEN' && (quest.status === 'CANCELLED' || !isFunded(quest));
    return needsPayment ? askForFunding(scope, quest.id) : [];
  },
} satisfies QuestPart;
