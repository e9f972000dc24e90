/** What must never be, each as a query that finds it. The browser tests share this file. */
export const FAULTS_IN_THE_BOOKS = {
  'a movement that does not sum to zero':
    'select movement_id from ledger_entries group by 1 having sum(amount) != 0',
  'a balance that is not the sum of its entries': `select account, sum(amount) from ledger_entries group by 1
    union all select substr(account, 1, instr(account, ':') - 1), sum(amount) from ledger_entries group by 1
    except select account, balance from ledger_balances`,
  'an event that miscounts its unsettled tickets': `select key from events where unsettled_tickets != (
    select count(*) from payments join registrations on registrations.id = registration_id
    where event_key = events.key and payments.status = 'PAID' and payees is null)`,
  'an account that is overdrawn':
    "select account from ledger_entries where account not like 'outside:%' and account not like 'guild:%' group by 1 having sum(amount) < 0",
  'money that is held for what is not paid, or not held for what is': `select charges.id from charges join payments on payments.id = payment_id
    where (select total(amount) from ledger_entries where account = 'held:' || charges.id)
      != iif(charge_id = charges.id and status = 'PAID', payments.amount - refunded, 0)`,
  'a charge that was entered other than once': `select id from charges
    where (state = 'PAID') != (select count(*) from ledger_entries where movement_id = 'received:' || charges.id and amount > 0)`,
  'a quest on the board or under way that was never paid for': `select id from quests where price is not null and status != 'CANCELLED'
    and not instr(holds, 'FUNDING') and not exists (select 1 from payments where quest_id = quests.id and paid_at is not null)`,
  'an ended quest whose money is still held or billed': `select quests.id from quests join payments on quest_id = quests.id
    left join charges on charges.id = charge_id
    where quests.status in ('COMPLETED', 'CANCELLED') and payments.status in ('DUE', 'PAID') and not coalesce(is_disputed, 0)`,
  'a quest that is paid for twice over': `select quest_id from payments where status in ('DUE', 'PAID') and payees is null and quest_id is not null
    group by 1 having count(*) > 1`,
  'a guest who was admitted unpaid':
    "select id from registrations where status = 'CHECKED_IN' and is_unpaid",
  'a gap in the numbers':
    'select kind from money_documents group by 1 having max(number) != count(*)',
};
