import { expect, it } from 'vitest';
import { sha256 } from '../../platform/secrets.ts';
import { HOUR } from '../../platform/time.ts';
import { atOnce, get, ok, patch, post, remove, statusOf, tally } from '../../testing/api.ts';
import { codeOf } from '../../testing/records/contests.ts';
import {
  doorVolunteerOf,
  fromNow,
  hosted,
  readEvent,
  registered,
} from '../../testing/records/events.ts';
import { person } from '../../testing/records/people.ts';

const listOf = (event, as = event.lead) => ok(get(`${event.path}/door`, as));
const checkIn = (event, as, fields) => post(`${event.path}/check-in`, as, fields);

it('gives a volunteer names and hashes, and no ticket, address or answer', async () => {
  const event = await hosted({
    questions: [{ questionId: 'q', type: 'SHORT_TEXT', label: 'Access?' }],
  });
  const guest = await registered(event, { responses: { q: 'A private need' } });
  const volunteer = await doorVolunteerOf(event);
  expect(await readEvent(event, volunteer)).toMatchObject({
    role: 'DOOR',
    actions: ['checkIn'],
    isOrganiser: false,
  });
  const list = await listOf(event, volunteer);
  expect(list.guests).toMatchObject([{ id: guest.id, ticketHash: sha256(guest.ticket) }]);
  expect(list.guests[0]).not.toHaveProperty('isUnpaid');
  expect(await statusOf(checkIn(event, volunteer, { ticket: sha256(guest.ticket) }))).toBe(404);
  const told = JSON.stringify([
    list,
    await ok(checkIn(event, volunteer, { ticket: guest.ticket })),
    await ok(remove(`${event.path}/check-in/${guest.id}`, volunteer)),
    await ok(get(`${event.path}/door?q=${guest.email}`, volunteer)),
  ]);
  for (const secret of [guest.ticket, guest.email, 'A private need'])
    expect(told).not.toContain(secret);

  expect((await ok(get(`${event.path}/roles`, event.lead))).roles.map(({ role }) => role)).toEqual([
    'LEAD',
    'DOOR',
  ]);
  await ok(remove(`${event.path}/roles/${volunteer.id}`, event.lead));
  expect(await statusOf(get(`${event.path}/door`, volunteer))).toBe(403);
});

it('takes a queued admission once, at its own time, even if its first try arrived', async () => {
  const event = await hosted();
  const [queued, tried] = [await registered(event), await registered(event)];
  const admittedAt = fromNow(-HOUR);
  const sent = await atOnce(3, () =>
    checkIn(event, event.lead, { registrationId: queued.id, scanId: 'a', admittedAt }),
  );
  expect([tally(sent), sent[0].body.registration.checkedInAt]).toEqual([{ 200: 3 }, admittedAt]);
  await ok(checkIn(event, event.lead, { ticket: tried.ticket, scanId: 'b' }));
  await ok(checkIn(event, event.lead, { registrationId: tried.id, scanId: 'b', admittedAt }));
  expect(await listOf(event)).toMatchObject({ counts: { CHECKED_IN: 2 }, reports: [] });
});

it('reports, once, a ticket let in at two offline doors and one that had been cancelled', async () => {
  const event = await hosted();
  const [twice, cancelled] = [
    await registered(event, { name: 'Twice' }),
    await registered(event, { name: 'Cancelled' }),
  ];
  const volunteer = await doorVolunteerOf(event);
  const [firstAt, admittedAt] = [fromNow(-2 * HOUR), fromNow(-HOUR)];
  await ok(post(`/registrations/${cancelled.id}/cancel`, event.lead, {}));
  await ok(
    checkIn(event, event.lead, { registrationId: twice.id, scanId: 'a', admittedAt: firstAt }),
  );
  for (let retry = 0; retry < 2; retry++)
    expect(
      await codeOf(
        checkIn(event, volunteer, { registrationId: twice.id, scanId: 'b', admittedAt }),
      ),
    ).toBe('409 ALREADY_CHECKED_IN');
  expect(
    await codeOf(
      checkIn(event, volunteer, { registrationId: cancelled.id, scanId: 'c', admittedAt: firstAt }),
    ),
  ).toBe('409 NO_PLACE');
  // A door that is online turns them away, so there is nothing to report.
  await checkIn(event, volunteer, { ticket: twice.ticket });

  expect((await listOf(event)).reports).toMatchObject([
    { name: 'Twice', firstAt, admittedAt },
    { name: 'Cancelled', firstAt: null },
  ]);
  await atOnce(5, () => checkIn(event, volunteer, { registrationId: twice.id, admittedAt }));
  expect((await listOf(event)).reports.filter(({ name }) => name === 'Twice')).toHaveLength(3);
  const { notifications } = await ok(get('/notifications', event.lead));
  expect(notifications.filter(({ kind }) => kind === 'DOOR_REPORT')).toHaveLength(2);
});

it("undoes only the check-in that a queued undo names, and leaves another door's", async () => {
  const event = await hosted();
  const { id } = await registered(event);
  const undo = (which) => remove(`${event.path}/check-in/${id}?${which}`, event.lead);
  const admit = (scanId) => ok(checkIn(event, event.lead, { registrationId: id, scanId }));
  await admit('theirs');
  for (const which of ['scanId=mine', `checkedInAt=${fromNow(-HOUR)}`])
    expect(await codeOf(undo(which))).toBe('409 OTHER_CHECK_IN');
  expect((await ok(undo('scanId=theirs'))).counts.CHECKED_IN).toBe(0);
  const { checkedInAt } = (await admit('again')).registration;
  expect((await ok(undo(`checkedInAt=${checkedInAt}`))).counts.CHECKED_IN).toBe(0);
});

it('tells namesakes apart on any page of the list, and finds a guest by a scanned link', async () => {
  const event = await hosted();
  const first = await registered(event, { name: 'José Lee', email: 'jlee@school.test' });
  await registered(event, { name: 'Someone Else' });
  await registered(event, { name: 'jose lee', email: 'pepe@work.test' });
  const hintsIn = async (query) =>
    (await ok(get(`${event.path}/door?${query}`, event.lead))).guests.map((each) => each.tellApart);
  const own = `jl…@sc…, ticket ${(await ok(get(`/tickets/${first.ticket}`))).reference}`;
  expect(await hintsIn('')).toEqual([own, undefined, expect.stringMatching(/^pe…@wo…, ticket /)]);
  expect(await hintsIn('limit=1')).toEqual([own]);
  expect(await hintsIn(`q=https://guild.test/ticket/${first.ticket}`)).toEqual([own]);
});

it('lists the hash of a replaced ticket, and no longer that of the old one', async () => {
  const event = await hosted();
  const [guest, owner] = [await registered(event), await person('GUEST')];
  await ok(patch(`/registrations/${guest.id}`, event.lead, { email: owner.email }));
  const [{ ticket }] = (await ok(get('/registrations', owner))).registrations;
  expect(ticket).not.toBe(guest.ticket);
  expect((await listOf(event)).guests).toMatchObject([{ ticketHash: sha256(ticket) }]);
});
