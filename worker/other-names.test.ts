import { expect, it } from 'vitest';
import { get, ok, statusOf } from './testing/api.ts';
import { hosted, registered } from './testing/records/events.ts';
import { attendee, scan } from './testing/records/mingling.ts';
import { freshEmail, intern, person } from './testing/records/people.ts';

it('lists members for staff, and nobody else', async () => {
  const [member, client, reviewer] = [
    await intern(),
    await person('COMPANY'),
    await person('REVIEWER'),
  ];
  expect((await ok(get('/members', reviewer))).members.map(({ id }) => id)).toEqual([member.id]);
  expect([
    await statusOf(get('/members', member)),
    await statusOf(get('/members', client)),
  ]).toEqual([403, 403]);
  expect(await ok(get('/users/me', member))).toEqual(await ok(get('/users/self', member)));
});

it("lists an address's registrations for its owner and for admins, who get no ticket", async () => {
  const [event, guest] = [await hosted(), await person('GUEST')];
  const { id, ticket } = await registered(event, { email: guest.email });
  await registered(event);
  const list = (as, email = guest.email) => get(`/registrations?email=${email.toUpperCase()}`, as);
  expect((await ok(list(guest))).registrations).toMatchObject([{ id, ticket }]);
  const { registrations } = await ok(list(await person('ADMIN')));
  expect([registrations.map((each) => each.id), registrations[0].ticket]).toEqual([
    [id],
    undefined,
  ]);
  for (const email of [guest.email, freshEmail()])
    expect(await statusOf(list(event.lead, email))).toBe(403);
});

it('gives the journal of every event when none is named, and still the event when one is', async () => {
  const [first, second] = [await hosted(), await hosted()];
  const guest = await attendee(first);
  await registered(second, { email: guest.email }, guest);
  for (const event of [first, second]) await ok(scan(event, guest, await attendee(event)));
  expect(
    (await ok(get('/interactions/journal', guest))).connections.map(({ event }) => event.id),
  ).toEqual([second.id, first.id]);
  expect(
    await ok(get(`/interactions/journal?eventID=${first.id}&year=${first.year}`, guest)),
  ).toMatchObject({ event: { id: first.id }, connections: [{}] });
});
