import { afterEach, beforeEach, expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  remove,
  runCron,
  statusOf,
  travel,
} from '../../testing/api.ts';
import {
  assistantOf,
  eventFields,
  fromNow,
  hosted,
  readEvent,
  registered,
} from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import {
  expectSoundBooks,
  markPaid,
  moneyOf,
  turnOnPayments,
  undoPayment,
} from '../../testing/records/money.ts';
import { intern, person } from '../../testing/records/people.ts';

let admin;
beforeEach(async () => {
  admin = await turnOnPayments({ paymentDays: 3 });
});
afterEach(expectSoundBooks);

const priced = (fields) => hosted({ price: 4000, memberPrice: 1000, ...fields }, admin);
const ticketOf = ({ ticket }) => ok(get(`/tickets/${ticket}`));
const cancel = ({ id, ticket }, as) =>
  ok(post(`/registrations/${id}/cancel`, as, as ? {} : { ticket }));
const statusesOf = (guests) =>
  Promise.all(
    guests.map(async (guest) =>
      (({ registration }) => `${registration.status} ${registration.payment?.status}`)(
        await ticketOf(guest),
      ),
    ),
  );

it('is for events that staff lead, and a member pays less only when signed in', async () => {
  expect(await statusOf(post('/events', await intern(), eventFields({ price: 100 })))).toBe(403);
  expect(await statusOf(patch((await hosted()).path, admin, { price: 100 }))).toBe(403);
  const [event, member, other] = [await priced(), await intern(), await intern()];
  const amounts = [
    await registered(event, {}, member),
    await registered(event, { email: other.email }),
    await registered(event, {}, await person('GUEST')),
  ];
  expect(amounts.map(({ payment }) => payment.amount)).toEqual([1000, 4000, 4000]);
});

it('admits nobody unpaid, at the door or to the companion', async () => {
  const [event, guest] = [await priced(), await person('GUEST')];
  const registration = await registered(event, {}, guest);
  const admit = () => post(`${event.path}/check-in`, admin, { ticket: registration.ticket });
  expect([
    (await admit()).body.code,
    (await ticketOf(registration)).admits,
    (await readEvent(event, guest)).role,
  ]).toEqual(['UNPAID', false, null]);
  expect(mailTo(guest.email).map(({ subject }) => subject)).toEqual([
    expect.stringContaining('once you have paid'),
  ]);
  await ok(markPaid(admin, registration.payment));
  expect([await statusOf(admit()), mailTo(guest.email).at(-1).subject]).toEqual([
    200,
    'You are registered for Demo day.',
  ]);
});

it('frees an unpaid seat for the next in line, who gets a day; a late payment is seated only if there is room', async () => {
  const event = await priced({ capacity: 2 });
  const guests = [await registered(event), await registered(event), await registered(event)];
  travel(3 * DAY + MINUTE);
  await runCron();
  expect(await statusesOf(guests)).toEqual([
    'CANCELLED LAPSED',
    'CANCELLED LAPSED',
    'REGISTERED DUE',
  ]);
  expect(
    Date.parse((await ticketOf(guests[2])).registration.payment.dueAt) - Date.now(),
  ).toBeCloseTo(DAY, -5);
  await Promise.all(guests.slice(0, 2).map(({ payment }) => ok(markPaid(admin, payment))));
  expect((await statusesOf(guests)).sort()).toEqual([
    'CANCELLED REFUNDED',
    'REGISTERED DUE',
    'REGISTERED PAID',
  ]);
  expect((await readEvent(event)).seatsLeft).toBe(0);
});

it('refunds a guest until the set date, anyone whom an organiser cancels, and everyone if the event is cancelled', async () => {
  const event = await priced({ refundUntil: fromNow(DAY) });
  const guests = await atOnce(5, () => registered(event));
  for (const { payment } of guests.slice(0, 4)) await ok(markPaid(admin, payment));
  await cancel(guests[0]);
  travel(2 * DAY);
  await cancel(guests[1]);
  await cancel(guests[2], admin);
  expect(await statusesOf(guests)).toEqual([
    'CANCELLED REFUNDED',
    'CANCELLED PAID',
    'CANCELLED REFUNDED',
    'REGISTERED PAID',
    'REGISTERED DUE',
  ]);
  await ok(remove(event.path, admin));
  expect((await statusesOf(guests)).map((each) => each.split(' ')[1])).toEqual([
    ...Array(4).fill('REFUNDED'),
    'VOID',
  ]);
});

it('lets the unpaid in when it is made free, and keeps the money once the event is over', async () => {
  const event = await priced();
  const guests = [await registered(event), await registered(event)];
  await ok(markPaid(admin, guests[0].payment));
  expect((await ok(patch(event.path, admin, { price: null }))).event.price).toBeUndefined();
  expect((await ticketOf(guests[1])).admits).toBe(true);
  travel(12 * DAY);
  await runCron();
  expect(await statusesOf(guests)).toEqual(['REGISTERED RELEASED', 'REGISTERED undefined']);
});

async function paidGuest(event) {
  const guest = await registered(event);
  await ok(markPaid(admin, guest.payment));
  return guest;
}
const subjectsTo = ({ email }) => mailTo(email).map(({ subject }) => subject);
const moveTo = (event, from) =>
  ok(patch(event.path, admin, { startsAt: fromNow(from), endsAt: fromNow(from + HOUR) }));

it('gives back money that it had kept, unless the event took place', async () => {
  const [mistyped, rainedOff, held] = [await priced(), await priced(), await priced()];
  const guests = [];
  for (const event of [mistyped, rainedOff, held, held]) guests.push(await paidGuest(event));
  await ok(post(`${held.path}/check-in`, admin, { ticket: guests[2].ticket }));
  for (const event of [mistyped, rainedOff, held]) await moveTo(event, -20 * DAY);
  await runCron();
  const { earned } = (await moneyOf(admin)).totals;
  await moveTo(mistyped, DAY);
  await cancel(guests[0]);
  for (const event of [rainedOff, held]) await ok(remove(event.path, admin));
  expect(await statusesOf(guests)).toEqual([
    'CANCELLED REFUNDED',
    'REGISTERED REFUNDED',
    'CHECKED_IN RELEASED',
    'REGISTERED RELEASED',
  ]);
  const { totals, refunds } = await moneyOf(admin);
  const { chargeId, cameAs } = refunds.find(({ paymentId }) => paymentId === guests[1].payment.id);
  await ok(post('/admin/refunds', admin, { chargeId, reference: 'Back' }));
  expect([
    totals.earned,
    cameAs,
    subjectsTo(guests[0]).at(-1),
    subjectsTo(guests[1]).slice(-2),
  ]).toEqual([
    earned - 8000,
    'A transfer',
    'Your ticket for Demo day is being refunded.',
    ['Your ticket for Demo day is being refunded.', 'Your refund for Demo day has been sent.'],
  ]);
});

it('holds no seat past the end, and marks the unpaid in the spreadsheet', async () => {
  const event = await priced({ startsAt: fromNow(HOUR), endsAt: fromNow(2 * HOUR) });
  expect((await registered(event)).payment.dueAt).toBe(event.endsAt);
  expect((await get(`${event.path}/registrations.csv`, admin)).text).toMatch(/,Unpaid\s.*,Yes\s/s);
});

it('lets only staff move the date for refunds, tells those who paid, and shows it once the price is gone', async () => {
  const event = await priced();
  const [guest, refundUntil] = [await paidGuest(event), fromNow(HOUR)];
  expect(await statusOf(patch(event.path, await assistantOf(event), { refundUntil }))).toBe(403);
  await ok(patch(event.path, admin, { refundUntil }));
  expect(subjectsTo(guest).at(-1)).toContain('The last time for a refund');
  const unpaid = await registered(event);
  await ok(patch('/admin/guild', admin, { payments: 'OFF' }));
  await ok(patch(event.path, admin, { price: null }));
  expect(await ticketOf(unpaid)).toMatchObject({ admits: true, event: { refundUntil } });
});

it('undoes a mistaken payment, and leaves the time that the invoice gave', async () => {
  const event = await priced({ refundUntil: fromNow(-HOUR) });
  const guests = [await paidGuest(event), await paidGuest(event)];
  await cancel(guests[1]);
  for (const { payment } of guests) await ok(undoPayment(admin, payment));
  expect([
    await statusesOf(guests),
    (await ticketOf(guests[0])).registration.payment.dueAt,
  ]).toEqual([['REGISTERED DUE', 'CANCELLED VOID'], guests[0].payment.dueAt]);
});

it("finds a ticket's invoice by its payer or its event, whatever the case and accents", async () => {
  const event = await hosted({ name: 'Été “Straße”', price: 4000 }, admin);
  const { payment } = await registered(event, { name: 'Łukasz O’Neil' });
  const found = async (q) =>
    (await ok(get(`/payments?q=${q}`, admin))).payments.map(({ id }) => id);
  for (const q of ['lukasz', 'ŁUKASZ', "o'neil", 'ete', 'strasse'])
    expect(await found(q), q).toContain(payment.id);
  expect(await found('lukasz orsted')).toEqual([]);
});
