import { and, eq, inArray, not, or, sql } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { payments } from '../../../drizzle/money.ts';
import { partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { isAdmin } from '../../accounts/admins.ts';
import { tooLateToReverse, type Consequence } from '../../money/consequences.ts';
import type { PaymentRow } from '../../money/payment.ts';
import { notify } from '../../notifications/notify.ts';
import { guard, hasRow } from '../../platform/database/guards.ts';
import type { Scope } from '../../platform/scope.ts';
import { UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { withHold } from '../core/viewing/holds.ts';
import { askForFunding, isPaymentOf, liftFunding } from './pricing.ts';

export function ofQuestPayment(scope: Scope, { questId, description }: PaymentRow): Consequence {
  const { db } = scope;
  const id = questId ?? '';
  const isIt = eq(quests.id, id);
  const isOpen = and(isIt, eq(quests.status, 'OPEN'));
  const isUnderWay = hasRow(quests, isIt, inArray(quests.status, UNDER_WAY));
  const party = db
    .select({ id: partyMembers.userId })
    .from(partyMembers)
    .where(eq(partyMembers.questId, id));
  const isAwaitingFunds = sql`not exists (select 1 from ${payments} where ${isPaymentOf(id)} and status = 'PAID' and refunded < amount)`;
  return {
    paid: (isPaid) => liftFunding(scope, sql`${isIt} and ${isPaid}`),
    takenBack(isTakenBack) {
      return [
        ...notify(
          scope,
          and(or(isAdmin, inArray(users.id, party)), isUnderWay, isTakenBack, isAwaitingFunds),
          {
            kind: 'FUNDS_TAKEN_BACK',
            text: `The payment for ${description} has gone back to its client, so finishing it now pays nothing.`,
            detail: 'The review team can cancel it, or the party can release it.',
            questId: id,
          },
        ),
        ...askForFunding(scope, id, and(isOpen, isTakenBack, isAwaitingFunds)),
      ];
    },
    shaken: (how, isSo) =>
      notify(
        scope,
        // If the whole payment goes back while the party works, `takenBack` tells them instead.
        and(inArray(users.id, party), isSo, or(not(isUnderWay), not(isAwaitingFunds))),
        {
          kind: `FUNDS_${how}`,
          text: {
            DISPUTED: `The payment for ${description} is disputed at its client's bank. If that is lost, it pays nothing.`,
            REDUCED: `Money for ${description} has gone back to its client. Its page says what it now pays.`,
          }[how],
          questId: id,
        },
      ),
    undone: [
      guard('quest_open', hasRow(quests, isOpen), tooLateToReverse),
      db
        .update(quests)
        .set({ holds: withHold('FUNDING') })
        .where(isIt),
    ],
  };
}
