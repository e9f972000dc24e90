/** @module-tag slow */
import { beforeAll, expect, it } from 'vitest';
import { databaseThat, get, rowsOf } from '../../testing/api.ts';
import { turnOnPayments } from '../../testing/records/money.ts';

const MOVEMENTS = 10_000;

/** Each moves this much from the bank to one account. */
const enter = (movements, name, amount) =>
  rowsOf(
    `with recursive series(n) as (select 1 union all select n + 1 from series where n < ?1)
     insert into ledger_entries (movement_id, kind, account, amount, created_at)
     select ?2 || n, 'RECEIVED', column1, cast(column2 as integer), '2030-01-01T00:00:00.000Z'
     from series, (values ('outside:bank', 0 - ?3), ('held:a-charge', ?3))`,
    movements,
    name,
    amount,
  );

let admin;
beforeAll(async () => {
  admin = await turnOnPayments();
  await enter(MOVEMENTS, 'received:', 100);
});

it('gives the totals of 20,000 entries without reading them', async () => {
  const { body, rows } = await get('/admin/money', admin);
  expect(body.totals).toMatchObject({ held: 100 * MOVEMENTS, inBank: 100 * MOVEMENTS });
  expect(rows).toBeLessThan(50);
});

it('refuses to overdraw an account by one unit', async () => {
  await expect(enter(1, 'taken:', -100 * MOVEMENTS - 1)).rejects.toThrow('ledger_overdrawn');
});

it("exports every entry in a few of a request's 1,000 trips", async () => {
  let trips = 0;
  const DB = databaseThat((send) => ((trips += 1), send()));
  const { text } = await get('/admin/ledger.csv', admin, { settings: { DB }, unbudgeted: true });
  const ids = text
    .trim()
    .split('\r\n')
    .slice(1)
    .map((line) => parseInt(line));
  expect(ids).toEqual(Array.from({ length: 2 * MOVEMENTS }, (_, index) => index + 1));
  expect(trips).toBeLessThanOrEqual(6);
});
