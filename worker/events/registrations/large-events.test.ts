/** @module-tag slow */
import { env } from 'cloudflare:workers';
import { beforeAll, describe, expect, it } from 'vitest';
import { databaseThat, ok, post, remove } from '../../testing/api.ts';
import { countsOf, hosted, register, registered } from '../../testing/records/events.ts';
import { markPaid, turnOnPayments } from '../../testing/records/money.ts';
import { person } from '../../testing/records/people.ts';

const GUESTS = 5000;

let admin;
beforeAll(async () => {
  admin = await turnOnPayments();
});

/** Copies one registration until the event has so many, with an invoice for each seat that has a price. */
async function fill({ id }, { seats, isPaid }) {
  await env.DB.batch([
    env.DB.prepare(
      `with recursive series(n) as (select 2 union all select n + 1 from series where n < ${GUESTS})
       insert into registrations (id, event_key, name, search_name, email, partner, questions_version, responses, status, ticket, price, is_unpaid, created_at)
       select id || n, event_key, name, search_name, n || email, 0, questions_version, responses,
         iif(n <= ${seats}, status, 'WAITLISTED'), ticket || n, price, is_unpaid and not (${isPaid} and n <= ${seats}), created_at
       from series, registrations where id = ?`,
    ).bind(id),
    env.DB.prepare(
      `insert into payments (id, purpose, registration_id, description, amount, status, invoice_number, created_at)
       select id, 'TICKET', id, 'a ticket', price, iif(is_unpaid, 'DUE', 'PAID'), 1, created_at from registrations
       where status = 'REGISTERED' and price is not null and not is_billed`,
    ),
  ]);
}

/** The answer to a call, with the rows that it read. After the response it may read enough to send two mails. */
async function metered(calling) {
  let rows = 0;
  const DB = databaseThat(async (send) => {
    const results = await send();
    rows += results.reduce((sum, { meta }) => sum + meta.rows_read, 0);
    return results;
  });
  const answer = await calling({ settings: { DB } });
  await ok(answer);
  expect(rows - answer.rows).toBeLessThanOrEqual(40);
  return { ...answer.body, rows: answer.rows };
}

describe.each([
  ['free', { seats: GUESTS + 1 }],
  ['free, with a waitlist', { seats: 100 }],
  ['paid for', { seats: GUESTS + 1, price: 1000, isPaid: true }],
  ['paid for, with a waitlist', { seats: 2500, price: 1000, isPaid: true }],
  ['billed and not yet paid for', { seats: GUESTS + 1, price: 1000 }],
])('among 5,000 guests of an event that is %s', (_, { seats, price, isPaid = false }) => {
  let event, guest;
  beforeAll(async () => {
    event = await hosted({ capacity: seats, price }, admin);
    guest = await registered(event);
    await fill(guest, { seats, isPaid });
    if (price) await ok(markPaid(admin, guest.payment));
  });

  it('a registration reads at most 100 rows', async () => {
    const as = await person('GUEST');
    const { registration, rows } = await metered((options) => register(event, {}, as, options));
    expect(registration.waitlistPosition).toBe(seats > GUESTS ? null : GUESTS + 1 - seats);
    expect(rows).toBeLessThanOrEqual(100);
  });

  it('a check-in reads at most 100 rows, and so does undoing it', async () => {
    const path = `${event.path}/check-in`;
    const admitted = await metered((options) =>
      post(path, admin, { ticket: guest.ticket }, options),
    );
    const undone = await metered((options) => remove(`${path}/${guest.id}`, admin, options));
    expect([admitted.counts.CHECKED_IN, undone.counts.REGISTERED]).toEqual([1, seats]);
    expect(Math.max(admitted.rows, undone.rows)).toBeLessThanOrEqual(100);
  });

  it('a cancellation, with its refund and the next in line, reads at most 400 rows', async () => {
    const { rows } = await metered((options) =>
      post(`/registrations/${guest.id}/cancel`, undefined, { ticket: guest.ticket }, options),
    );
    const waiting = Math.max(0, GUESTS - seats);
    expect(await countsOf(event)).toMatchObject({
      CANCELLED: 1,
      REGISTERED: GUESTS - waiting,
      WAITLISTED: waiting,
    });
    expect(rows).toBeLessThanOrEqual(400);
  });
});

it('a registration among 5,000 that await approval reads at most 100 rows', async () => {
  const event = await hosted({ requiresApproval: true }, admin);
  await fill(await registered(event), { seats: GUESTS, isPaid: false });
  const { rows } = await metered((options) => register(event, {}, undefined, options));
  expect((await countsOf(event)).PENDING).toBe(GUESTS + 1);
  expect(rows).toBeLessThanOrEqual(100);
});
