import { and, isNotNull, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { charges, ledgerEntries, moneyDocuments, payments } from '../../drizzle/money.ts';
import { isAdmin } from '../accounts/admins.ts';
import { notify } from '../notifications/notify.ts';
import type { Statement } from '../platform/database/commit.ts';
import type { Scope } from '../platform/scope.ts';
import { idInAccount, refundOf } from './ledger-accounts.ts';
import { issueDocuments } from './documents.ts';
import { queueRefunds } from './stripe/queue.ts';

/** Put it after the writes that make a refund owed. It issues the credit notes, and tells each payer. */
export function followRefunds(scope: Scope, which: SQL): Statement[] {
  const newlyOwed = sql`${payments} cross join ${ledgerEntries} on ${ledgerEntries.paymentId} = ${payments.id}
    where ${which} and ${ledgerEntries.kind} in ('SETTLED', 'RETURNED') and +${ledgerEntries.account} glob 'refund:*'
      and not exists (select 1 from ${moneyDocuments} where entry_id = ${ledgerEntries.id})`;
  const ofNewlyOwed = (column: SQLWrapper) => sql`(select ${column} from ${newlyOwed})`;
  const byHand = sql`exists (select 1 from ${newlyOwed}
    and (select session_id from ${charges} where id = ${idInAccount(ledgerEntries.account)}) is null)`;
  return [
    ...notify(
      scope,
      sql`(${users.companyId} in ${ofNewlyOwed(payments.companyId)} or ${users.id} in ${ofNewlyOwed(payments.userId)})`,
      {
        kind: 'REFUND_OWED',
        text: 'The guild is refunding a payment of yours.',
        detail:
          'It goes back the way that it came. Its invoice has the refund note, and says when it has been sent.',
        url: '/payments',
      },
    ),
    ...notify(scope, and(isAdmin, byHand), {
      kind: 'REFUND_BY_HAND',
      text: 'A refund is owed on a payment that was made by hand. Send it, and record it.',
      url: '/admin/money',
    }),
    issueDocuments(
      scope,
      'REFUND_NOTE',
      { amount: ledgerEntries.amount, entryId: ledgerEntries.id },
      newlyOwed,
    ),
    ...queueRefunds(
      scope,
      sql`${charges.paymentId} in (select id from ${payments} where ${which})`,
    ),
  ];
}

export const countRefunded = ({ db }: Scope, which: SQL): Statement =>
  db
    .update(payments)
    .set({
      refunded: sql`(select coalesce(sum(amount), 0) from ${ledgerEntries}
        where account = ${refundOf(payments.chargeId)} and kind in ('SETTLED', 'RETURNED', 'DISPUTE_LOST') and amount > 0)`,
    })
    .where(and(which, isNotNull(payments.chargeId)));
