import { and, eq, isNotNull, isNull, not, sql, type SQL } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { payments } from '../../../drizzle/money.ts';
import { quests } from '../../../drizzle/quests.ts';
import { bill, isDue, rebill, stopBilling } from '../../money/billing.ts';
import { isHeld } from '../../money/payment.ts';
import { notify } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { guardUnchanged, hasRow } from '../../platform/database/guards.ts';
import { conflict, invalidField, issueAt } from '../../platform/errors.ts';
import {
  amountFieldIfOn,
  readAmountField,
  type MoneyRules,
} from '../../platform/guild-settings/money-rules.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { announcePosted } from '../core/outgoing-webhooks.ts';
import { restartWait, withHold, withoutHold } from '../core/viewing/holds.ts';
import type { ViewedQuest } from '../core/viewing/viewed-quest.ts';

export const priceField = amountFieldIfOn(
  'Holds it for FUNDING until that is paid. Ignored while payments are off',
);

/** Undefined leaves the price as it is, and null removes it. */
export function parsePrice({ payments }: MoneyRules, given: unknown): number | null | undefined {
  // A price that was set while payments were on can still be taken off.
  if (payments === 'OFF') return given === null ? null : undefined;
  const price = readAmountField('price', given);
  return price === 0 ? null : price;
}

export const isPaymentOf = (questId: string): SQL => eq(payments.questId, questId);

/** Holds a priced quest, and sends its client the invoice. Goes after the quest has its price. */
export function askForFunding(scope: Scope, id: string, onlyIf?: SQL): Statement[] {
  const isIt = and(eq(quests.id, id), isNotNull(quests.price), onlyIf);
  const isUnbilled = sql`not exists (select 1 from ${payments} where ${isPaymentOf(id)} and ${isDue})`;
  return [
    scope.db
      .update(quests)
      .set({ holds: withHold('FUNDING') })
      .where(isIt),
    ...notify(
      scope,
      sql`${users.companyId} = (select company_id from ${quests} where id = ${id})`,
      {
        kind: 'PAYMENT_DUE',
        about: id,
        text: 'Your quest has an invoice, and goes on the board once that is paid. The guild holds the money until you accept the work.',
        url: `/quests/${id}`,
        forEach: {
          rows: sql`${quests} where ${isIt}`,
          text: sql`'“' || ${quests.title} || '” goes on the board once it is paid for.'`,
          url: sql`'/quests/' || ${quests.id}`,
          questId: quests.id,
        },
      },
    ),
    ...bill(
      scope,
      {
        purpose: 'QUEST',
        questId: quests.id,
        companyId: quests.companyId,
        description: sql`'“' || ${quests.title} || '”'`,
        amount: quests.price,
      },
      sql`${quests} where ${isIt} and ${isUnbilled}`,
    ),
  ];
}

export function liftFunding(scope: Scope, which: SQL): Statement[] {
  return [
    restartWait(scope, which),
    scope.db
      .update(quests)
      .set({ holds: withoutHold('FUNDING') })
      .where(which),
    ...announcePosted(scope, which),
  ];
}

export const isFunded = ({ payment }: ViewedQuest): boolean =>
  payment !== null && ['PAID', 'DISPUTED'].includes(payment.status);

/**
 * Changes an open quest's price. Goes before lifting any other hold, or the quest would be announced
 * as open while unpaid.
 */
export function changePrice(
  { scope, quest }: Situation,
  price: number | null | undefined,
): Statement[] {
  if (price === undefined || price === quest.price) return [];
  if (quest.tutorial) throw invalidField('price', 'cannot go on a tutorial');
  if (isFunded(quest))
    throw conflict('PRICE_FIXED', 'The price is fixed once it is paid.', [
      issueAt('price', 'is fixed once it is paid'),
    ]);
  const { db } = scope;
  const [isIt, isItsPayment] = [eq(quests.id, quest.id), isPaymentOf(quest.id)];
  return [
    // A payment does not raise the quest's version, so the version guard would miss it.
    guardUnchanged(
      'price_unpaid',
      not(hasRow(payments, isItsPayment, isHeld, isNull(payments.payees))),
    ),
    db.update(quests).set({ price }).where(isIt),
    ...(price === null
      ? [
          ...stopBilling(scope, isItsPayment),
          ...(quest.holds.includes('FUNDING') ? liftFunding(scope, isIt) : []),
        ]
      : [...rebill(scope, isItsPayment, price), ...askForFunding(scope, quest.id)]),
  ];
}
