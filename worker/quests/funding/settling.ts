import { sql, type SQL } from 'drizzle-orm';
import { payments } from '../../../drizzle/money.ts';
import { partyMembers } from '../../../drizzle/parties.ts';
import { quests } from '../../../drizzle/quests.ts';
import { stopBilling } from '../../money/billing.ts';
import { settle } from '../../money/settling.ts';
import { formatAmount } from '../../platform/currency.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { forbidden, invalidField } from '../../platform/errors.ts';
import { amountFieldIfOn, readAmountField } from '../../platform/guild-settings/money-rules.ts';
import type { Scope } from '../../platform/scope.ts';
import { rolesOf } from '../core/lifecycle/permissions.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import type { Change } from '../core/part.ts';
import { isFunded, isPaymentOf } from './pricing.ts';

export const partyShareField = amountFieldIfOn(
  'Staff give the party this much of a funded quest, with no fee. The rest is refunded',
);

/** Undefined if no share was given, or the quest has no price. */
export function parsePartyShare(
  { viewer, quest, members }: Situation,
  given: unknown,
): number | undefined {
  const share = quest.payment ? (readAmountField('partyShare', given) ?? undefined) : undefined;
  if (!quest.payment || !share) return share;
  if (!rolesOf(viewer, quest).includes('IMPARTIAL_STAFF'))
    throw forbidden('Only a reviewer who had no hand in the work can give its party a share.');
  if (!isFunded(quest) || members.length === 0)
    throw invalidField('partyShare', 'needs a funded quest that has a party');
  const { amount, refunded, currency } = quest.payment;
  if (share > amount - refunded)
    throw invalidField(
      'partyShare',
      `must be at most the ${formatAmount(amount - refunded, currency)} that is held`,
    );
  return share;
}

/** The party gets the whole price of a completed quest and none of a cancelled one, unless staff name a share. */
export function settleQuest({ scope, quest, to, partyShare }: Change): Statement[] {
  const payees = sql`(select json_group_array(user_id) from (
    select user_id from ${partyMembers} where quest_id = ${quest.id} order by joined_at, rowid))`;
  const share = partyShare ?? (to === 'COMPLETED' ? undefined : 0);
  return [
    ...stopBilling(scope, isPaymentOf(quest.id)),
    ...settle(scope, isPaymentOf(quest.id), { payees, share }),
  ];
}

/** Voids the invoices of the quests that `which` finds, and refunds whatever is held for them. */
export function refundEach(scope: Scope, which: SQL | undefined): Statement[] {
  const isTheirs = sql`${payments.questId} in (select ${quests.id} from ${quests} where ${which})`;
  return [...stopBilling(scope, isTheirs), ...settle(scope, isTheirs, { payees: [], share: 0 })];
}
