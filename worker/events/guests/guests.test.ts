import { describe, expect, it } from 'vitest';
import { DAY, HOUR } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  runCron,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { codeOf, guestAt } from '../../testing/records/contests.ts';
import {
  assistantOf,
  byTicket,
  countsOf,
  doorVolunteerOf,
  fromNow,
  guestsOf,
  hosted,
  PNG,
  readEvent,
  register,
  registered,
} from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { attendee, scan } from '../../testing/records/mingling.ts';
import { freshEmail, person } from '../../testing/records/people.ts';
import { xlsxOf } from '../../testing/samples/spreadsheets.ts';

const add = (event, fields, options) =>
  post(`${event.path}/guests`, event.lead, { name: 'Walk In', ...fields }, options);

describe('adding a guest', () => {
  it('works past the deadline, when full, with no address and no answers', async () => {
    const event = await hosted({
      capacity: 1,
      registrationDeadline: fromNow(HOUR),
      questions: [{ type: 'SHORT_TEXT', label: 'Diet?', required: true, questionId: 'diet' }],
    });
    await registered(event, { responses: { diet: 'None' } });
    const waiting = await registered(event, { responses: { diet: 'None' } });
    travel(2 * HOUR);
    const answers = await atOnce(3, () => add(event, { checkIn: true }));
    expect(tally(answers)).toEqual({ 201: 3 });
    const { registration } = answers[0].body;
    expect(registration).toMatchObject({ status: 'CHECKED_IN', email: null });
    expect((await ok(get(`${event.path}/companion`, await byTicket(registration)))).attends).toBe(
      true,
    );
    expect((await guestsOf(event)).map(({ ticket }) => Boolean(ticket))).toEqual([
      false,
      false,
      true,
      true,
      true,
    ]);
    expect(await readEvent(event)).toMatchObject({ capacity: 4, seatsLeft: 0 });
    expect((await ok(get(`/tickets/${waiting.ticket}`))).registration.waitlistPosition).toBe(1);
  });

  it('mails the ticket to an address, shows it to no organiser, and takes a repeat once', async () => {
    const [event, email] = [await hosted(), freshEmail()];
    const once = { headers: { 'Idempotency-Key': 'one' } };
    const [first, again] = [
      await ok(add(event, { email }, once)),
      await ok(add(event, { email }, once)),
    ];
    expect([first.registration.ticket, again.registration.id]).toEqual([
      undefined,
      first.registration.id,
    ]);
    expect(mailTo(email)).toMatchObject([{ text: expect.stringContaining('/ticket/') }]);
    expect(await codeOf(add(event, { email }))).toBe('409 ALREADY_REGISTERED');
  });

  it('seats a chosen person from the waitlist, once, and nobody ahead of them', async () => {
    const event = await hosted({ capacity: 1 });
    const [, , chosen] = [
      await registered(event),
      await registered(event),
      await registered(event),
    ];
    expect(
      tally(await atOnce(3, () => post(`/registrations/${chosen.id}/admit`, event.lead))),
    ).toEqual({ 200: 1, 409: 2 });
    expect([(await readEvent(event)).capacity, await countsOf(event)]).toMatchObject([
      2,
      { REGISTERED: 2, WAITLISTED: 1 },
    ]);
    expect(mailTo(chosen.email).at(-1).subject).toBe('You are registered for Demo day.');
  });
});

describe('a lost ticket', () => {
  it('is mailed again by registering again, open or closed, and a flood is capped', async () => {
    const event = await hosted({ registrationDeadline: fromNow(HOUR) });
    const { email, ticket } = await registered(event);
    const again = await register(event, { email });
    expect([again.status, again.text.includes(ticket)]).toEqual([409, false]);
    travel(2 * HOUR);
    expect(await codeOf(register(event, { email }))).toBe('409 REGISTRATION_CLOSED');
    expect(mailTo(email).map(({ text }) => text.includes(ticket))).toEqual([true, true, true]);
    for (let count = 0; count < 8; count++)
      await ok(post(`${event.path}/lost-ticket`, undefined, { email }));
    expect(mailTo(email)).toHaveLength(6);
  });

  it('is resent by an organiser, and an address with none is sent nothing', async () => {
    const [event, stranger] = [await hosted(), freshEmail()];
    const { id, email } = await registered(event);
    await ok(post(`/registrations/${id}/resend`, event.lead));
    expect(await statusOf(post(`${event.path}/lost-ticket`, undefined, { email: stranger }))).toBe(
      202,
    );
    expect([mailTo(email).length, mailTo(stranger).length]).toEqual([2, 0]);
    expect(
      await codeOf(
        post(`/registrations/${(await ok(add(event))).registration.id}/resend`, event.lead),
      ),
    ).toBe('409 NO_ADDRESS');
  });
});

it('corrects a name, and moves a ticket to another address without its journal', async () => {
  const [event, email] = [await hosted(), freshEmail()];
  const [guest, other] = [
    await byTicket(await registered(event, { name: 'An Typo' })),
    await registered(event),
  ];
  const correct = (fields) => patch(`/registrations/${guest.id}`, event.lead, fields);
  const met = await attendee(event);
  await ok(scan(event, guest, met));
  await ok(correct({ name: 'Ann Right', email: guest.email }));
  expect((await ok(get('/profiles/user', guest))).profile.name).toBe('Ann Right');
  expect(await guestsOf(event, '&q=right')).toHaveLength(1);
  expect(await codeOf(correct({ email: other.email }))).toBe('409 ALREADY_REGISTERED');
  expect(await statusOf(correct({ email: '' }))).toBe(400);

  await ok(correct({ email }));
  expect([
    await statusOf(get(`/tickets/${guest.ticket}`)),
    await statusOf(get('/profiles/user', guest)),
  ]).toEqual([404, 401]);
  expect(mailTo(guest.email).at(-1).subject).toContain('moved your ticket');
  expect((await ok(get(`${event.path}/companion`, met))).connections).toMatchObject([
    { name: 'Former guest' },
  ]);
  const [, ticket] = /\/ticket\/(\w+)/.exec(mailTo(email)[0].text);
  expect(
    (await ok(get(`${event.path}/companion`, await byTicket({ ticket })))).connectionCount,
  ).toBe(0);
});

it('imports a list as the roster reads one, and importing it again adds nobody', async () => {
  const event = await hosted({ capacity: 2 });
  const [present, email] = [await registered(event), freshEmail()];
  const file = `Guests for Friday\nSurname;Given name;E-mail address\nMoss;Ada;${email}\nLee;Kim;\nBad;Row;not an address\nAgain;Ada;${email.toUpperCase()}\nHere;Already;${present.email}\n---\n`;
  const send = (query = '') =>
    ok(
      post(`${event.path}/guests/import${query}`, event.lead, file, {
        headers: { 'Content-Type': 'text/csv' },
      }),
    );
  const preview = await send('?dryRun=true');
  expect(preview).toMatchObject({
    added: 2,
    seatsAdded: 1,
    guests: [{ name: 'Ada Moss', email }, { name: 'Kim Lee' }],
    refused: [{ row: 5, message: expect.stringContaining('must be an email address') }],
    leftOut: [{ row: 6 }, { row: 7 }, { row: 8 }],
  });
  expect(await guestsOf(event)).toHaveLength(1);
  expect(await send()).toEqual(preview);
  expect([
    (await send()).added,
    (await guestsOf(event)).length,
    (await readEvent(event)).capacity,
    mailTo(email).length,
  ]).toEqual([0, 3, 3, 1]);
});

describe('a guest list', () => {
  const send = (event, file, query = '') =>
    ok(
      post(`${event.path}/guests/import?${query}`, event.lead, file, {
        headers: { 'Content-Type': 'text/csv' },
      }),
    );

  it('is read from one sheet that is shown, and names the others', async () => {
    const event = await hosted();
    const sheetOf = (name, state) => ({
      name,
      state,
      rows: [
        ['First name', 'Last name', 'Email'],
        [`${name} Ann`, name],
      ],
    });
    const file = xlsxOf([sheetOf('Old', 'hidden'), sheetOf('Lee'), sheetOf('Kim')]);
    expect(await send(event, file)).toMatchObject({
      guests: [{ name: 'Lee Ann Lee' }],
      columns: { sheet: 'Lee', otherSheets: ['Kim'] },
    });
    expect((await send(event, file, 'sheet=Kim')).guests).toMatchObject([{ name: 'Kim Ann Kim' }]);
  });

  it('takes no row of totals for a guest', async () => {
    expect(await send(await hosted(), 'Name,Email,Seats\nAda Moss,,2\nTotal,,2')).toMatchObject({
      added: 1,
      leftOut: [{ row: 3, message: 'It is a row of totals.' }],
    });
  });

  it('undoes no cancellation, correction or deletion when it comes again, unless told to', async () => {
    const [event, leaver] = [await hosted(), await person('GUEST')];
    await registered(event, {}, leaver);
    const file = `Name,Email\nLeaver,${leaver.email}\nCancels,${freshEmail()}\nMistyped,${freshEmail()}\nNo Adress,`;
    await send(event, file);
    const [, cancels, mistyped, misnamed] = await guestsOf(event);
    await ok(post(`/registrations/${cancels.id}/cancel`, event.lead, {}));
    await ok(patch(`/registrations/${mistyped.id}`, event.lead, { email: freshEmail() }));
    await ok(patch(`/registrations/${misnamed.id}`, event.lead, { name: 'No Address' }));
    await ok(remove('/users/self', leaver));

    const again = await send(event, file);
    expect(again).toMatchObject({ added: 0, formerGuests: 4 });
    expect(again.leftOut[1].message).toBe(
      `${cancels.email} had a registration that was cancelled.`,
    );
    expect((await send(await hosted(), file)).added).toBe(4);
    expect((await send(event, file, 'addAgain=true')).added).toBe(4);
  });

  it("adds nobody when it is the event's own export", async () => {
    const event = await hosted({ questions: [{ type: 'SHORT_TEXT', label: 'Email' }] });
    await ok(add(event, { name: 'Moss, Ada' }));
    await ok(add(event, { name: '@home' }));
    const { bytes } = await get(`${event.path}/registrations.csv`, event.lead);
    expect(await send(event, bytes)).toMatchObject({ added: 0, refused: [] });
  });
});

it('shows the online link to organisers and those with a place alone', async () => {
  const onlineUrl = 'https://meet.example/secret';
  const event = await hosted({ capacity: 1, onlineUrl });
  const [seated, waiting] = [await guestAt(event), await guestAt(event)];
  const sees = async (path, as) => (await get(path, as)).text.includes(onlineUrl);
  for (const [as, expected] of [
    [event.lead, true],
    [seated, true],
    [waiting, false],
    [await doorVolunteerOf(event), false],
    [undefined, false],
  ]) {
    expect(await sees(event.path, as)).toBe(expected);
    expect(await sees(`${event.path}/calendar.ics`, as)).toBe(false);
  }
  expect(await sees('/events?limit=100')).toBe(false);
  expect([
    await sees(`/tickets/${seated.registration.ticket}`),
    await sees(`/tickets/${waiting.registration.ticket}`),
  ]).toEqual([true, false]);
  expect((await readEvent(event, waiting)).isOnline).toBe(true);
});

it('copies an event as a draft, with its questions, badges, forms and venues, and no guest', async () => {
  const questions = [{ questionId: 'q', type: 'SHORT_TEXT', label: 'Well?' }];
  const event = await hosted({
    questions,
    location: { name: 'Hall' },
    onlineUrl: 'https://meet.example/old',
  });
  const quests = [
    {
      id: 'one',
      type: 'COUNTER',
      target: 2,
      advancedBy: 'NEW_CONNECTION',
      description: 'Meet two',
    },
  ];
  await ok(put(`${event.path}/quests`, event.lead, { quests }));
  await ok(put(`${event.path}/feedback/attendee`, event.lead, { enabled: true, questions }));
  await registered(event);
  const assistant = await assistantOf(event);
  const times = { year: 2032, startsAt: '2032-03-04T18:00', endsAt: '2032-03-04T21:00' };
  const copied = await post(`${event.path}/copy`, assistant, times);
  expect([copied.status, copied.body.event]).toMatchObject([
    201,
    {
      id: event.id,
      status: 'DRAFT',
      role: 'LEAD',
      seatsLeft: 50,
      questions,
      location: { name: 'Hall' },
      onlineUrl: null,
    },
  ]);
  expect(await codeOf(post(`${event.path}/copy`, assistant, times))).toBe('409 EVENT_EXISTS');

  const copy = { id: event.id, year: 2032, path: `/events/${event.id}/2032` };
  await ok(patch(copy.path, assistant, { published: true }));
  expect((await ok(get(`${copy.path}/quests`, assistant))).quests).toEqual(quests);
  await registered(copy, { responses: { q: 'Yes' } });
  await ok(
    post(`${copy.path}/feedback/attendee`, undefined, {
      responses: { 'overall-rating': 8, q: 'Yes' },
    }),
  );
});

it('keeps a gallery, whose pictures go with a photo or with the event', async () => {
  const event = await hosted();
  const upload = (body) =>
    post(`${event.path}/photos?caption=The+hall`, event.lead, body, {
      headers: { 'Content-Type': 'image/png' },
    });
  const [first, second] = [(await ok(upload(PNG))).photo, (await ok(upload(PNG))).photo];
  expect(await statusOf(upload('<svg/>'))).toBe(400);
  expect((await ok(get(event.path))).photos).toEqual(expect.arrayContaining([first, second]));
  const statuses = () =>
    Promise.all([first, second].map(({ url }) => statusOf(get(url.replace('/api', '')))));
  await ok(remove(`${event.path}/photos/${first.id}`, event.lead));
  expect(await statuses()).toEqual([404, 200]);
  await ok(remove(event.path, event.lead));
  expect(await statuses()).toEqual([404, 404]);
});

it('leads from the ticket to feedback afterwards, and asks for it in one mail', async () => {
  const event = await hosted({
    capacity: 1,
    startsAt: fromNow(2 * DAY),
    endsAt: fromNow(2 * DAY + HOUR),
  });
  const [guest, waiting] = [await registered(event), await registered(event)];
  await ok(
    put(`${event.path}/feedback/attendee`, event.lead, {
      enabled: true,
      questions: [{ type: 'SHORT_TEXT', label: 'Well?' }],
    }),
  );
  const formOf = async ({ ticket }) => (await ok(get(`/tickets/${ticket}`))).feedbackForm;
  const asks = ({ email }) =>
    mailTo(email).filter(({ subject }) => subject === 'How was Demo day?');
  await runCron();
  expect([await formOf(guest), asks(guest)]).toEqual([null, []]);
  travel(3 * DAY);
  await Promise.all([runCron(), runCron()]);
  await runCron();
  expect([await formOf(guest), await formOf(waiting), asks(waiting)]).toEqual([
    'attendee',
    null,
    [],
  ]);
  expect(asks(guest)).toMatchObject([
    { text: expect.stringContaining(`/event/${event.id}/2031/feedback/attendee`) },
  ]);
});
