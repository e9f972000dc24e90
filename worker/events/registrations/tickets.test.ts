import { expect, it } from 'vitest';
import { get, ok, post, statusOf } from '../../testing/api.ts';
import {
  byTicket,
  doorVolunteerOf,
  hosted,
  readEvent,
  register,
  registered,
} from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, PASSWORD } from '../../testing/records/people.ts';

const checkIn = (event, ticket) => statusOf(post(`${event.path}/check-in`, event.lead, { ticket }));
const renew = ({ ticket }, body) => post(`/tickets/${ticket}/renew`, undefined, body);

it("lets an address's owner take a new ticket, which ends a stranger's copy", async () => {
  const event = await hosted();
  const copy = await byTicket(await registered(event, { name: 'Stranger' }));
  const { email } = copy;
  expect(await statusOf(register(event, { email }))).toBe(409);
  const token = tokenMailedTo(email);
  expect(mailTo(email).at(-1).html).toContain(
    `href="https://guild.test/ticket/${copy.ticket}/renew?token=${token}"`,
  );
  expect(await statusOf(renew(copy, { token: copy.ticket }))).toBe(404);

  const { ticket } = await ok(renew(copy, { token, name: 'Real Owner' }));
  expect(mailTo(email).at(-1).text).toContain(`/ticket/${ticket}`);
  expect((await ok(get(`/tickets/${ticket}`))).registration).toMatchObject({
    id: copy.id,
    name: 'Real Owner',
    status: 'REGISTERED',
  });
  expect([
    await statusOf(get(`/tickets/${copy.ticket}`)),
    await statusOf(get(`${event.path}/companion`, copy)),
    await statusOf(renew(copy, { token })),
    await checkIn(event, copy.ticket),
    await checkIn(event, ticket),
  ]).toEqual([404, 401, 404, 404, 200]);
});

it('keeps the new ticket from a stranger who also signed up with the address', async () => {
  const [event, email] = [await hosted(), freshEmail()];
  const stranger = await ok(
    post('/auth/register', undefined, { name: 'Stranger', email, password: PASSWORD }),
  );
  const copy = await registered(event, { email }, stranger);
  await register(event, { email });
  await ok(renew(copy, { token: tokenMailedTo(email) }));
  expect((await readEvent(event, stranger)).registration).toBeNull();
  expect((await ok(get('/registrations', stranger))).registrations).toEqual([]);
});

it('leaves the first ticket working for a guest who only registers twice', async () => {
  const event = await hosted();
  const { email, ticket } = await registered(event);
  await register(event, { email });
  expect(await checkIn(event, ticket)).toBe(200);
});

it("shows a door volunteer a ticket's name and verdict, and all of their own ticket", async () => {
  const event = await hosted({
    questions: [{ questionId: 'phone', type: 'SHORT_TEXT', label: 'Phone' }],
  });
  const volunteer = await doorVolunteerOf(event);
  const responses = { phone: '555 0100' };
  const { id, ticket, email } = await registered(event, { name: 'Ann', responses });
  await ok(post(`${event.path}/messages`, event.lead, { subject: 'Gate code', body: '1234' }));

  const { text, body } = await get(`/tickets/${ticket}`, volunteer);
  expect(body).toMatchObject({ registration: { name: 'Ann' }, admits: true, isAtTheDoor: true });
  expect(['555 0100', email, 'Gate code'].filter((secret) => text.includes(secret))).toEqual([]);
  for (const path of [
    `/tickets/${ticket}/keep`,
    `/tickets/${ticket}/session`,
    `/registrations/${id}/cancel`,
  ])
    expect(await statusOf(post(path, volunteer, { ticket })), path).toBe(403);

  const own = await registered(event, { responses }, volunteer);
  expect((await ok(get(`/tickets/${own.ticket}`, volunteer))).registration.responses).toEqual(
    responses,
  );
});
