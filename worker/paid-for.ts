import { ticketConsequence } from './events/prices/ticket-payments.ts';
import { duesConsequence } from './members/dues.ts';
import type { MoneyConsequences } from './money/consequences.ts';
import { ofQuestPayment } from './quests/funding/payment-changes.ts';

/** What each feature does when money comes or goes for something of its own. */
export const PAID_FOR: MoneyConsequences = {
  QUEST: ofQuestPayment,
  TICKET: ticketConsequence,
  MEMBERSHIP: duesConsequence,
};
