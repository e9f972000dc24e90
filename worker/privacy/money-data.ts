import { and, eq, or, sql, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { events } from '../../drizzle/events.ts';
import { memberships } from '../../drizzle/membership.ts';
import { charges, payments, payoutAccounts } from '../../drizzle/money.ts';
import { partyMembers } from '../../drizzle/parties.ts';
import { registrations } from '../../drizzle/registrations.ts';
import type { User } from '../accounts/user.ts';
import { isHeldBy } from '../events/registrations/holders.ts';
import { stopBilling } from '../money/billing.ts';
import { selectEarnings } from '../money/earnings.ts';
import { balanceOf } from '../money/ledger.ts';
import { owedTo, refundOf, sendingTo } from '../money/ledger-accounts.ts';
import { isHeld } from '../money/payment.ts';
import { settle } from '../money/settling.ts';
import { onlyRow, type Statement } from '../platform/database/commit.ts';
import { guardUnchanged } from '../platform/database/guards.ts';
import { conflict } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import { WITH_THE_PARTY } from '../quests/core/lifecycle/transitions.ts';
import { columnsOf } from './own-rows.ts';

/** Money's part of a person's export. */
export const moneySections = ({ db }: Scope, viewer: User) => ({
  earnings: selectEarnings(db, viewer.id),
  payments: db
    .select(columnsOf(payments, 'description', 'amount', 'status', 'paidAt'))
    .from(payments)
    .where(or(eq(payments.userId, viewer.id), isTicketOf(viewer))),
  payoutAccount: db
    .select({ accountId: payoutAccounts.accountId, country: payoutAccounts.country })
    .from(payoutAccounts)
    .where(eq(payoutAccounts.userId, viewer.id)),
  membership: db.select().from(memberships).where(eq(memberships.userId, viewer.id)),
});

const isTicketOf = (person: User, which?: SQL) =>
  sql`${payments.registrationId} in (select id from ${registrations} where ${and(isHeldBy(person), which)})`;

/** The reasons why deletion would strand money. Each key completes "This account cannot be deleted yet: …". */
function reasonsToWait({ now }: Scope, person: User): Record<string, SQL> {
  const { id, company } = person;
  const some = (where: SQL | undefined) => sql`exists (select 1 from ${payments} where ${where})`;
  const isLastOfCompany = sql`(${payments.companyId} = ${company?.id ?? null}
    and not exists (select 1 from ${users} where company_id = ${payments.companyId} and active and id != ${id}))`;
  const isAhead = sql`${registrations.status} != 'CANCELLED' and (select ends_at from ${events} where key = ${registrations.eventKey}) > ${now}`;
  const handedIn = sql`${payments.questId} in (select quest_id from ${partyMembers}
    where user_id = ${id} and quest_status not in ${WITH_THE_PARTY})`;
  return {
    'the guild still owes it earnings': sql`${balanceOf(owedTo(id))} + ${balanceOf(sendingTo(id))} > 0`,
    'it has handed in paid work that is not yet settled': some(and(handedIn, isHeld)),
    "the guild holds its company's money for a quest": some(and(isLastOfCompany, isHeld)),
    'it has a paid ticket for an event to come, which must be cancelled first': some(
      and(isTicketOf(person, isAhead), isHeld),
    ),
    'a refund to it has yet to be sent': some(
      and(
        or(isLastOfCompany, eq(payments.userId, id), isTicketOf(person)),
        sql`exists (select 1 from ${charges} where payment_id = ${payments.id} and ${balanceOf(refundOf(charges.id))} > 0)`,
      ),
    ),
  };
}

/** Refuses while money is owed. The books stay, with the account's name gone from them. */
export async function eraseFromMoney(scope: Scope, person: User): Promise<Statement[]> {
  const { db } = scope;
  const obstacles = Object.entries(reasonsToWait(scope, person));
  const first = sql<string | null>`case ${sql.join(
    obstacles.map(([words, holds]) => sql`when ${holds} then ${words}`),
    sql` `,
  )} end`;
  const { obstacle } = onlyRow(await db.select({ obstacle: first }).from(sql`(select 1)`));
  if (obstacle) throw conflict('MONEY_OWED', `This account cannot be deleted yet: ${obstacle}.`);
  return [
    guardUnchanged('no_money_owed', sql`${first} is null`),
    ...stopBilling(scope, eq(payments.userId, person.id)),
    ...settle(scope, eq(payments.userId, person.id), { payees: [] }),
    ...[payoutAccounts, memberships].map((table) =>
      db.delete(table).where(eq(table.userId, person.id)),
    ),
  ];
}
