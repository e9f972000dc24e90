import { parse } from 'csv-parse/sync';
import { describe, expect, it, vi } from 'vitest';
import { DAY, HOUR } from '../../platform/time.ts';
import {
  atOnce,
  databaseFailingAt,
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  runCron,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import {
  assistantOf,
  fromNow,
  guestsOf,
  hosted,
  readEvent,
  register,
  registered,
} from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, intern, person } from '../../testing/records/people.ts';

const subjectsTo = ({ email }) => mailTo(email).map(({ subject }) => subject);

describe('registering', () => {
  it('needs no account, and mails the ticket with the calendar file', async () => {
    const event = await hosted();
    const { ticket, email, status } = await registered(event, { name: 'Visit evil.test' });
    expect([status, ticket.length]).toEqual(['REGISTERED', 43]);
    const [mail] = mailTo(email);
    expect(mail.text).toContain(`https://guild.test/ticket/${ticket}`);
    expect(mail.text).not.toContain('evil');
    expect(mail.attachments).toMatchObject([
      { filename: `${event.id}-2031.ics`, type: 'text/calendar' },
      { type: 'image/png', disposition: 'inline', contentId: 'qr-code' },
    ]);
    expect(mail.html).toContain('src="cid:qr-code"');
    expect(await ok(get(`/tickets/${ticket}`))).toMatchObject({
      registration: { email },
      admits: true,
      event: { id: event.id, whyClosed: null },
    });
    expect(
      JSON.stringify([await guestsOf(event), await rowsOf('select * from outbox')]),
    ).not.toContain(ticket);
  });

  it('takes an address once, in any case, until it cancels', async () => {
    const [event, email] = [await hosted(), freshEmail()];
    const answers = await atOnce(6, (index) =>
      register(event, { email: index % 2 ? ` ${email.toUpperCase()}` : email }),
    );
    expect(tally(answers)).toEqual({ 201: 1, 409: 5 });
    expect(answers.filter(({ body }) => body.ticket)).toHaveLength(1);
    const { registration, ticket } = answers.find(({ status }) => status === 201).body;
    await ok(post(`/registrations/${registration.id}/cancel`, undefined, { ticket }));
    expect((await ok(get(`/tickets/${ticket}`))).admits).toBe(false);
    expect((await registered(event, { email })).ticket).not.toBe(ticket);
  });

  it('answers a repeat under the same key with the same ticket', async () => {
    const [event, email] = [await hosted({ registrationDeadline: fromNow(HOUR) }), freshEmail()];
    const send = (key) =>
      register(event, { email }, undefined, { headers: { 'Idempotency-Key': key } });
    const [first, second] = await atOnce(2, () => ok(send('one')));
    expect([second.ticket, mailTo(email).length]).toEqual([first.ticket, 1]);
    expect(await statusOf(send('another'))).toBe(409);
    travel(2 * HOUR);
    expect(await ok(send('one'))).toEqual(first);
  });

  it('closes at the deadline, or else at the end', async () => {
    const [early, late] = [
      await hosted({ registrationDeadline: fromNow(HOUR) }),
      await hosted({ startsAt: fromNow(0), endsAt: fromNow(3 * HOUR) }),
    ];
    travel(2 * HOUR);
    expect([await statusOf(register(early)), await statusOf(register(late))]).toEqual([409, 201]);
    travel(2 * HOUR);
    expect(await statusOf(register(late))).toBe(409);
  });

  it('keeps a members-only event to members, under their own address', async () => {
    const event = await hosted({ membersOnly: true });
    const [member, guest, client] = [
      await intern(),
      await person('GUEST'),
      await person('COMPANY'),
    ];
    const partner = { partner: true, companyName: 'Acme' };
    const refused = [
      [{ email: member.email }],
      [{}, guest],
      [{}, client],
      [partner, guest],
      [{ email: freshEmail() }, member],
    ];
    for (const [fields, as] of refused)
      expect(await statusOf(register(event, fields, as))).toBe(403);
    expect((await registered(event, {}, member)).status).toBe('REGISTERED');
    expect(await registered(event, { partner: true }, client)).toMatchObject({
      status: 'PENDING',
      companyName: expect.stringContaining('Company'),
    });
  });

  it('is limited for each IP address', async () => {
    const event = await hosted();
    const from = (address) =>
      register(event, {}, undefined, {
        settings: { PUBLIC_FORM_RATE_LIMIT: '2' },
        headers: { 'CF-Connecting-IP': address },
      });
    expect(tally(await atOnce(4, () => from('192.0.2.1')))).toEqual({ 201: 2, 429: 2 });
    expect(await statusOf(from('192.0.2.2'))).toBe(201);
  });

  it('joins the account that later confirms the address, and no sooner', async () => {
    const event = await hosted();
    const { id, email, ticket } = await registered(event);
    const account = await ok(
      post('/auth/register', undefined, { name: 'Late', email, password: 'a long password' }),
    );
    const own = async () => (await ok(get('/registrations', account))).registrations;
    expect([await own(), await statusOf(post(`/registrations/${id}/cancel`, account))]).toEqual([
      [],
      404,
    ]);
    await ok(post('/auth/confirm', account, { token: tokenMailedTo(email) }));
    expect(await own()).toMatchObject([{ id, ticket }]);
    expect(await readEvent(event, account)).toMatchObject({
      role: 'PARTICIPANT',
      isOrganiser: false,
      registration: { id },
    });
    await ok(post(`/registrations/${id}/cancel`, account));
  });

  it("is cancelled by nobody else, nor with another's ticket", async () => {
    const event = await hosted();
    const [mine, theirs] = [await registered(event), await registered(event)];
    const path = `/registrations/${mine.id}/cancel`;
    const tries = [
      post(path),
      post(path, undefined, { ticket: theirs.ticket }),
      post(path, (await hosted()).lead),
    ];
    expect(await Promise.all(tries.map(statusOf))).toEqual([401, 404, 404]);
  });
});

describe('questions', () => {
  const questions = [
    { questionId: 'diet', type: 'short_text', label: 'Diet?', required: true },
    { questionId: 'constructor', type: 'CHECKBOXES', label: 'Topics', choices: ['a, b', 'c'] },
    {
      questionId: 'level',
      type: 'LINEAR_SCALE',
      label: 'Level',
      scaleMin: 0,
      scaleMax: 3,
      required: true,
    },
  ];

  it('lists every fault at once', async () => {
    const { body } = await register(await hosted({ questions }), {
      email: 'no',
      responses: { diet: ' ', constructor: ['a'], level: 4, other: 1 },
    });
    expect(body.issues.map(({ message }) => message)).toEqual([
      'email must be an email address, like name@example.com',
      'responses.diet is required',
      'responses.constructor must be a list taken from the choices',
      'responses.level must be a whole number from 0 to 3',
      'responses.other is not a question on this form',
    ]);
  });

  it('exports answers under what was asked, with accents kept and formulas as text', async () => {
    const event = await hosted({ questions });
    await registered(event, {
      name: 'Zoë Ñandú',
      responses: { diet: '@home', constructor: ['a, b', 'c'], level: 0 },
    });
    await ok(
      patch(event.path, event.lead, { questions: [{ ...questions[0], label: '=Allergies?' }] }),
    );
    await registered(event, { name: '=HYPERLINK("x")', responses: { diet: 'Nuts' } });
    await registered(event, {
      name: 'Slow',
      questionsVersion: event.questionsVersion,
      responses: { diet: 'None', level: 2 },
    });

    const { bytes, text } = await get(`${event.path}/registrations.csv`, event.lead);
    expect([...bytes.subarray(0, 3)]).toEqual([0xef, 0xbb, 0xbf]);
    expect(parse(text, { bom: true }).map((row) => [row[0], ...row.slice(7)])).toEqual([
      ['Name', "'=Allergies?", 'Diet?', 'Topics', 'Level (0 to 3)'],
      ['Zoë Ñandú', '', "'@home", 'a, b\nc', '0'],
      [`'=HYPERLINK("x")`, 'Nuts', '', '', ''],
      ['Slow', '', 'None', '', '2'],
    ]);
    expect((await guestsOf(event, '&q=nandu%20ZOE')).map(({ answers }) => answers[0])).toEqual([
      { questionId: 'diet', label: 'Diet?', answer: '@home' },
    ]);
  });

  it('does not let an older form skip a required question that was added since', async () => {
    const event = await hosted();
    await ok(patch(event.path, event.lead, { questions: [questions[0]] }));
    expect((await register(event, { questionsVersion: event.questionsVersion })).body.message).toBe(
      'responses.diet is required.',
    );
  });

  it('exports every row of a long list', async () => {
    const event = await hosted({ capacity: 2000 });
    const { id } = await registered(event);
    await rowsOf(
      `with recursive n(i) as (select 1 union all select i + 1 from n where i < 999)
       insert into registrations (id, event_key, name, search_name, email, partner, questions_version, responses, status, ticket, created_at)
       select 'r' || i, event_key, 'G' || i, '', i || '@bulk.test', 0, questions_version, '{}', status, 't' || i, created_at from n, registrations where id = ?`,
      id,
    );
    const rows = parse((await get(`${event.path}/registrations.csv`, event.lead)).text, {
      bom: true,
    });
    expect([rows.length, rows.at(-1)[0]]).toEqual([1001, 'G999']);
  });
});

describe('the door', () => {
  const checkIn = (event, body, as = event.lead) => post(`${event.path}/check-in`, as, body);

  it('admits a ticket once when two doors scan it at once, and says when', async () => {
    const event = await hosted();
    const [{ ticket }, second] = [await registered(event), await assistantOf(event)];
    const answers = await atOnce(10, (index) =>
      checkIn(event, { ticket }, index % 2 ? second : event.lead),
    );
    expect(tally(answers)).toEqual({ 200: 1, 409: 9 });
    const { checkedInAt } = answers.find(({ status }) => status === 200).body.registration;
    expect(answers.find(({ status }) => status === 409).body).toMatchObject({
      code: 'ALREADY_CHECKED_IN',
      checkedInAt,
      message: expect.stringMatching(/\d\d:\d\d/),
    });
  });

  it("knows a door's own retry from a second use of the ticket", async () => {
    const event = await hosted();
    const [{ id, ticket }, other] = [await registered(event), await assistantOf(event)];
    const scan = { ticket, scanId: 'first' };
    const answers = await atOnce(3, () => checkIn(event, scan));
    expect(tally(answers)).toEqual({ 200: 3 });
    const { registration } = answers[0].body;
    await ok(checkIn(event, { ticket: (await registered(event)).ticket }));
    expect(await ok(checkIn(event, scan))).toMatchObject({
      registration,
      counts: { CHECKED_IN: 2 },
    });

    const refusal = { code: 'ALREADY_CHECKED_IN', checkedInAt: registration.checkedInAt };
    const later = { ticket, scanId: 'later' };
    // Repeating a refused scan does not make it the one that admitted.
    for (const [body, as] of [[{ ticket }], [later], [later], [scan, other]])
      expect(await checkIn(event, body, as)).toMatchObject({ status: 409, body: refusal });

    const undo = () => ok(remove(`${event.path}/check-in/${id}`, event.lead));
    await undo();
    for (const { registration } of [await ok(checkIn(event, scan)), await ok(checkIn(event, scan))])
      expect(registration.status).toBe('CHECKED_IN');
    await undo();
    travel(HOUR);
    await ok(checkIn(event, { ticket }, other));
    expect(await statusOf(checkIn(event, scan))).toBe(409);
  });

  it("gives a retry its own verdict when it was the database's answer that was lost", async () => {
    const event = await hosted({ capacity: 1 });
    const guests = [await registered(event), await registered(event), { ticket: 'forged' }];
    const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    const statuses = [];
    for (const { ticket } of guests) {
      const scan = { ticket, scanId: 'lost' };
      const lossy = { settings: { DB: databaseFailingAt(2, 'after') } };
      statuses.push([
        await statusOf(post(`${event.path}/check-in`, event.lead, scan, lossy)),
        await statusOf(checkIn(event, scan)),
      ]);
    }
    logged.mockRestore();
    expect(statuses).toEqual([
      [503, 200],
      [503, 409],
      [503, 404],
    ]);
  });

  it('turns away those with no place, and tickets that are not its own', async () => {
    const event = await hosted({ capacity: 1 });
    const [, waiting, cancelled] = [
      await registered(event),
      await registered(event),
      await registered(event),
    ];
    await ok(post(`/registrations/${cancelled.id}/cancel`, event.lead));
    const elsewhere = await registered(await hosted({}, event.lead));
    const bodies = [
      { ticket: waiting.ticket },
      { ticket: cancelled.ticket },
      { ticket: elsewhere.ticket },
      { registrationId: elsewhere.id },
      { ticket: 'forged' },
      {},
    ];
    expect(await Promise.all(bodies.map((body) => statusOf(checkIn(event, body))))).toEqual([
      409, 409, 404, 404, 404, 400,
    ]);
  });

  it("takes a name or the code's address, and can be undone", async () => {
    const event = await hosted();
    const { id, ticket } = await registered(event);
    expect((await ok(checkIn(event, { registrationId: id }))).counts.CHECKED_IN).toBe(1);
    expect(await statusOf(post(`/registrations/${id}/cancel`, undefined, { ticket }))).toBe(409);
    const undo = () => remove(`${event.path}/check-in/${id}`, event.lead);
    expect((await ok(undo())).registration).toMatchObject({
      status: 'REGISTERED',
      checkedInAt: null,
    });
    expect(await statusOf(undo())).toBe(409);
    await ok(checkIn(event, { ticket: `https://guild.test/ticket/${ticket}` }));
  });
});

describe('messages and reminders', () => {
  it('reach their audience by inbox and mail, once, and stay on the page for it alone', async () => {
    const event = await hosted({ capacity: 3 });
    const [member, quiet, waiter] = [await intern(), await intern(), await intern()];
    await ok(patch('/users/self/preferences', quiet, { mutedMail: ['EVENTS'] }));
    const guests = [
      await registered(event, {}, member),
      await registered(event, {}, quiet),
      await registered(event),
      await registered(event, {}, waiter),
    ];
    const send = () =>
      post(
        `${event.path}/messages`,
        event.lead,
        { subject: 'Door\ncode', body: '1234', audience: 'registered' },
        { headers: { 'Idempotency-Key': 'k' }, unbudgeted: true },
      );
    expect((await ok(send())).message.recipients).toBe(3);
    await ok(send());

    expect(guests.map((guest) => subjectsTo(guest).slice(1))).toEqual([
      ['Demo day: Door code'],
      [],
      ['Demo day: Door code'],
      [],
    ]);
    expect((await ok(get('/notifications', quiet))).notifications[0]).toMatchObject({
      kind: 'EVENT_MESSAGE',
      url: `/event/${event.id}/2031`,
    });
    const shown = async (path, as) => (await ok(get(path, as))).messages.map(({ body }) => body);
    expect([
      await shown(event.path, member),
      await shown(`/tickets/${guests[2].ticket}`),
      await shown(`${event.path}/messages`, quiet),
    ]).toEqual(Array(3).fill(['1234']));
    expect([
      await shown(event.path),
      await shown(event.path, waiter),
      await shown(`${event.path}/messages`, waiter),
    ]).toEqual([[], [], []]);
  });

  it('reminds those with a place a day before, once for each start', async () => {
    const event = await hosted({ capacity: 1, startsAt: fromNow(2 * DAY) });
    const guests = [await registered(event), await registered(event)];
    const reminders = () =>
      guests.map(
        (guest) => subjectsTo(guest).filter((subject) => subject.startsWith('Reminder')).length,
      );
    await runCron();
    expect(reminders()).toEqual([0, 0]);
    travel(DAY + HOUR);
    await Promise.all([runCron(), runCron()]);
    await runCron();
    expect(reminders()).toEqual([1, 0]);
    await ok(patch(event.path, event.lead, { startsAt: fromNow(3 * DAY) }));
    travel(2 * DAY + HOUR);
    await runCron();
    expect(reminders()).toEqual([2, 0]);
  });
});
