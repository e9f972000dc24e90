import { expect, it } from 'vitest';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  statusOf,
  tally,
} from '../../testing/api.ts';
import {
  countsOf,
  guestsOf,
  hosted,
  readEvent,
  register,
  registered,
} from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';

const cancel = ({ id, ticket }) => post(`/registrations/${id}/cancel`, undefined, { ticket });
const statusesOf = async (event) => (await guestsOf(event)).map(({ status }) => status);
const promotions = ({ email }) =>
  mailTo(email).filter(({ subject }) => subject.includes('come free'));

async function queueFor(event, count) {
  const guests = [];
  while (guests.length < count) guests.push(await registered(event));
  return guests;
}

it(
  'gives 200 at once exactly 50 seats, and each freed seat to the first in line',
  { tags: 'slow' },
  async () => {
    const event = await hosted({ capacity: 50 });
    const answers = await atOnce(200, () => register(event));
    expect(tally(answers)).toEqual({ 201: 200 });
    const mine = (guest) => ({
      ...guest,
      ticket: answers.find(({ body }) => body.registration.id === guest.id).body.ticket,
    });
    const guests = await guestsOf(event);
    expect(guests.map(({ status, waitlistPosition }) => [status, waitlistPosition])).toEqual(
      guests.map((_, index) => (index < 50 ? ['REGISTERED', null] : ['WAITLISTED', index - 49])),
    );
    expect(guests.map(({ createdAt }) => createdAt)).toEqual(
      guests.map(({ createdAt }) => createdAt).sort(),
    );

    await ok(post(`${event.path}/check-in`, event.lead, { registrationId: guests[2].id }));
    const [, ...newcomers] = await Promise.all([
      ok(cancel(mine(guests[0]))),
      registered(event),
      registered(event),
    ]);
    await ok(post(`/registrations/${guests[1].id}/cancel`, event.lead));
    expect(newcomers.map(({ status }) => status)).toEqual(['WAITLISTED', 'WAITLISTED']);
    expect((await statusesOf(event)).slice(49, 53)).toEqual([
      'REGISTERED',
      'REGISTERED',
      'REGISTERED',
      'WAITLISTED',
    ]);
    expect(guests.slice(49, 53).map((guest) => promotions(guest).length)).toEqual([0, 1, 1, 0]);
    expect(promotions(guests[50])[0].text).toContain(`/ticket/${mine(guests[50]).ticket}`);
    expect(await countsOf(event)).toEqual({
      PENDING: 0,
      REGISTERED: 49,
      CHECKED_IN: 1,
      WAITLISTED: 150,
      DECLINED: 0,
      CANCELLED: 2,
    });
    expect((await readEvent(event)).seatsLeft).toBe(0);
  },
);

it('promotes once for one seat cancelled many times, and not for a place in line', async () => {
  const event = await hosted({ capacity: 1 });
  const [seated, first, second] = await queueFor(event, 4);
  await ok(cancel(first));
  expect(tally(await atOnce(5, () => cancel(seated)))).toEqual({ 200: 1, 409: 4 });
  expect(await statusesOf(event)).toEqual(['CANCELLED', 'CANCELLED', 'REGISTERED', 'WAITLISTED']);
  expect(promotions(second)).toHaveLength(1);
});

it('fills a raised capacity in order, and refuses one below the seats held', async () => {
  const event = await hosted({ capacity: 1 });
  await queueFor(event, 5);
  expect((await ok(patch(event.path, event.lead, { capacity: 4 }))).event.seatsLeft).toBe(0);
  expect(await statusesOf(event)).toEqual([...Array(4).fill('REGISTERED'), 'WAITLISTED']);
  expect(await patch(event.path, event.lead, { capacity: 3 })).toMatchObject({
    status: 409,
    body: { code: 'SEATS_HELD' },
  });
  expect((await ok(patch(event.path, event.lead, { capacity: 9 }))).event.seatsLeft).toBe(4);
});

it('never oversells while the capacity falls', async () => {
  const event = await hosted({ capacity: 10 });
  await atOnce(12, (index) =>
    index === 4 ? patch(event.path, event.lead, { capacity: 5 }) : register(event),
  );
  expect((await countsOf(event)).REGISTERED).toBe((await readEvent(event)).capacity);
  await expect(rowsOf("update registrations set status = 'REGISTERED'")).rejects.toThrow(
    'events_seats_within_capacity',
  );
});

it('approves into a seat or the waitlist, and seats no partner', async () => {
  const event = await hosted({ capacity: 1, requiresApproval: true });
  const guests = [
    ...(await queueFor(event, 3)),
    await registered(event, { partner: true, companyName: 'Acme' }),
  ];
  expect(await statusesOf(event)).toEqual(Array(4).fill('PENDING'));
  expect(mailTo(event.lead.email)).toHaveLength(1);
  const decide = (guest, approve) =>
    post(`/registrations/${guest.id}/decision`, event.lead, { approve });
  expect(
    tally(
      await Promise.all([
        decide(guests[0], true),
        decide(guests[0], true),
        decide(guests[1], true),
      ]),
    ),
  ).toEqual({ 200: 2, 409: 1 });
  await ok(decide(guests[2], false));
  await ok(decide(guests[3], true));
  expect(await countsOf(event)).toMatchObject({ REGISTERED: 2, WAITLISTED: 1, DECLINED: 1 });
  await ok(cancel(guests[3]));
  expect(await countsOf(event)).toMatchObject({ REGISTERED: 1, WAITLISTED: 1 });

  const again = () => statusOf(register(event, { email: guests[2].email }));
  expect([await again(), await statusOf(cancel(guests[2]))]).toEqual([409, 409]);
  await ok(post(`/registrations/${guests[2].id}/cancel`, event.lead));
  expect(await again()).toBe(201);
});

it('passes on the seat of a deleted account, and keeps nothing of it', async () => {
  const questions = [{ questionId: 'q', type: 'SHORT_TEXT', label: 'Diet' }];
  const [event, leaver] = [await hosted({ capacity: 1, questions }), await person('GUEST')];
  const { ticket } = await registered(event, {
    name: 'Wilhelmina',
    email: leaver.email,
    responses: { q: 'No nuts' },
  });
  const next = await registered(event);
  expect((await ok(get('/users/self/export', leaver))).registrations).toMatchObject([
    { name: 'Wilhelmina', responses: { q: 'No nuts' } },
  ]);
  await ok(remove('/users/self', leaver));
  expect(await statusesOf(event)).toEqual(['CANCELLED', 'REGISTERED']);
  expect(promotions(next)).toHaveLength(1);
  expect(JSON.stringify(await rowsOf('select * from registrations'))).not.toMatch(
    new RegExp(`wilhelmina|no nuts|"${leaver.email}|${ticket}`, 'i'),
  );
});
