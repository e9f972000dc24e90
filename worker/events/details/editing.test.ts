import ICAL from 'ical.js';
import { beforeAll, describe, expect, it } from 'vitest';
import { DAY, HOUR } from '../../platform/time.ts';
import {
  atOnce,
  bindings,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  runCron,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import {
  eventFields,
  everyPage,
  fromNow,
  hosted,
  PNG,
  readEvent,
  register,
  registered,
} from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';

let lead, stranger, admin;
beforeAll(async () => {
  [lead, stranger, admin] = [
    await person('GUEST'),
    await person('REVIEWER'),
    await person('ADMIN'),
  ];
});

const create = (fields, as = lead) => post('/events', as, eventFields(fields));
const idsIn = async (path, as) => (await everyPage(path, as, 'events')).map(({ id }) => id);

describe('the list', () => {
  it('has nothing active at first, then the next, then the one that is running', async () => {
    const active = async () => (await ok(get('/events/getActiveEvent'))).event?.id ?? null;
    expect(await active()).toBe(null);
    await hosted({ id: 'later', startsAt: fromNow(2 * DAY) });
    await hosted({ id: 'sooner', startsAt: fromNow(DAY) });
    await hosted({ id: 'hidden', startsAt: fromNow(-1), published: false });
    await hosted({ id: 'gone', startsAt: fromNow(-2 * DAY), endsAt: fromNow(-DAY) });
    expect(await active()).toBe('sooner');
    await hosted({ id: 'term', startsAt: fromNow(-30 * DAY) });
    await hosted({ id: 'tonight', startsAt: fromNow(-HOUR) });
    expect(await active()).toBe('tonight');
    expect(await idsIn('/events?limit=1', admin)).toEqual(['term', 'tonight', 'sooner', 'later']);
    expect(await idsIn('/events?when=past&limit=1')).toEqual(['gone']);
  });

  it('reads what it shows, however many events are past or to come', async () => {
    await rowsOf(
      `with recursive n(i) as (select 1 union all select i + 1 from n where i < 2000)
       insert into events (key, slug, year, name, starts_at, ends_at, time_zone, capacity, published, lead_id, created_at, updated_at)
       select 'bulk' || i, 'bulk' || i, 2020, 'Bulk', iif(i % 2, '2020', '2090') || '-01-01T00:00:00.000Z', iif(i % 2, '2020', '2090') || '-01-02T00:00:00.000Z', 'UTC', 1, 1, ?, '2020-01-01T00:00:00.000Z', '2020-01-01T00:00:00.000Z' from n`,
      admin.id,
    );
    await runCron();
    for (const path of ['/events', '/events?when=past', '/events/getActiveEvent', '/events/mine'])
      expect((await get(path, lead)).rows, path).toBeLessThan(150);
    await rowsOf("delete from events where key like 'bulk%'");
  });

  it('keeps those within reach, across the date line too', async () => {
    const at = (id, latitude, longitude) =>
      hosted({ id, location: { name: id, latitude, longitude } });
    await at('east', -16.8, 179.9);
    await at('west', -16.8, -179.9);
    await at('paris', 48.8566, 2.3522);
    const near = async (query) =>
      (await ok(get(`/events?${query}`))).events.map(({ id, distanceKm }) => [
        id,
        Math.round(distanceKm),
      ]);
    expect(await near('near=-16.8,179.95&km=20')).toEqual([
      ['east', 5],
      ['west', 16],
    ]);
    expect(await near('near=51.5074,-0.1278&km=350')).toEqual([['paris', 344]]);
    expect(await near('near=51.5074,-0.1278&km=340')).toEqual([]);
    expect(await near('near=48.8566,2.3522&km=0')).toEqual([['paris', 0]]);
    for (const query of [
      'near=91,0',
      'near=1',
      'near=,',
      'near=a,b',
      'near=0,0&km=-1',
      'near=0,0&km=far',
    ])
      expect(await statusOf(get(`/events?${query}`)), query).toBe(400);
  });

  it("gives one's own: to come, then past", async () => {
    const me = await person('GUEST');
    await hosted({ id: 'mine-old', startsAt: fromNow(-9 * DAY), endsAt: fromNow(-8 * DAY) }, me);
    await hosted({ id: 'mine-recent', startsAt: fromNow(-3 * DAY), endsAt: fromNow(-2 * DAY) }, me);
    await hosted({ id: 'mine-draft', published: false }, me);
    await registered(await hosted({ id: 'attending', startsAt: fromNow(DAY) }), {}, me);
    const left = await registered(await hosted(), {}, me);
    await ok(post(`/registrations/${left.id}/cancel`, me));
    expect(await idsIn('/events/mine?limit=1', me)).toEqual([
      'attending',
      'mine-draft',
      'mine-recent',
      'mine-old',
    ]);
  });
});

describe('creating', () => {
  it('makes a draft that only its organisers and admins can see', async () => {
    const event = await hosted(
      { published: undefined, speakers: ['Ada', { name: 'Bo', url: 'https://bo.test' }] },
      lead,
    );
    expect(event).toMatchObject({
      published: false,
      status: 'DRAFT',
      seatsLeft: 50,
      role: 'LEAD',
      isOrganiser: true,
      location: null,
      speakers: [{ name: 'Ada' }, { url: 'https://bo.test' }],
    });
    for (const path of [event.path, `${event.path}/calendar.ics`, `${event.path}/location/photo`])
      expect(
        await Promise.all([undefined, stranger, lead, admin].map((as) => statusOf(get(path, as)))),
      ).toEqual([404, 404, 200, 200]);
    expect(await statusOf(patch(event.path, stranger, { name: 'Mine' }))).toBe(404);
    expect([await statusOf(register(event)), await statusOf(register(event, {}, lead))]).toEqual([
      404, 409,
    ]);
  });

  it('needs a confirmed address', async () => {
    const unconfirmed = await person('GUEST');
    await rowsOf('update users set email_verified = 0 where id = ?', unconfirmed.id);
    expect(await create({}, unconfirmed)).toMatchObject({
      status: 403,
      body: { code: 'EMAIL_UNCONFIRMED' },
    });
  });

  it('gives a slug and year to one of those who ask at once', async () => {
    expect(tally(await atOnce(5, () => create({ id: 'Contested' })))).toEqual({ 201: 1, 409: 4 });
    expect(await statusOf(create({ id: 'contested', year: 2032 }))).toBe(201);
  });

  it.each([
    [{ id: 'mine' }, 'id is reserved'],
    [{ id: 'getActiveEvent' }, 'id is reserved'],
    [{ id: 'event' }, 'id is reserved'],
    [{ id: crypto.randomUUID() }, 'id is reserved'],
    [{ id: 'a/b' }, 'id must be letters'],
    [{ year: 27 }, 'year must be at least 2000'],
    [{ timeZone: 'Mars/Olympus' }, 'timeZone must be an IANA time zone'],
    [{ timeZone: '+01:00' }, 'timeZone must be an IANA time zone'],
    [{ capacity: 0 }, 'capacity must be at least 1'],
    [{ startsAt: '2031-02-30T10:00' }, 'startsAt is not a real date'],
    [{ startsAt: 'tomorrow' }, 'startsAt must be a time'],
    [{ endsAt: fromNow(0) }, 'endsAt must be after the start'],
    [{ registrationDeadline: fromNow(99 * DAY) }, 'registrationDeadline must not be after the end'],
    [{ startsAt: '2031-03-30T01:30' }, 'startsAt does not exist in Europe/London'],
    [{ endsAt: '2031-10-26T01:30' }, 'endsAt happens twice in Europe/London'],
    [{ endsAt: '2031-04-06T01:45', timeZone: 'Australia/Lord_Howe' }, 'endsAt happens twice'],
    [{ speakers: [{ name: 'A', url: 'javascript:alert(1)' }] }, 'speakers.0.url must be a link'],
    [{ location: { name: 'Hall', latitude: 1 } }, 'location.longitude is required with a latitude'],
    [
      { questions: [{ type: 'CHECKBOXES', label: 'Which?' }] },
      'questions.0.choices must have at least 1 entry',
    ],
  ])('refuses %o', async (fields, message) => {
    expect(await create(fields)).toMatchObject({
      status: 400,
      body: { message: expect.stringContaining(message) },
    });
  });
});

describe('editing', () => {
  it('changes what is sent and nothing else', async () => {
    const event = await hosted(
      { description: 'Kept', membersOnly: true, registrationDeadline: fromNow(DAY) },
      lead,
    );
    await Promise.all([
      ok(patch(event.path, lead, { name: 'Renamed' })),
      ok(patch(event.path, admin, { registrationDeadline: null })),
    ]);
    expect(await readEvent(event)).toMatchObject({
      name: 'Renamed',
      description: 'Kept',
      membersOnly: true,
      published: true,
      registrationDeadline: null,
      startsAt: event.startsAt,
    });
    expect(await statusOf(patch(event.path, lead, { startsAt: fromNow(20 * DAY) }))).toBe(400);
  });

  it('keeps a time in a repeated hour that a form sends back unchanged', async () => {
    const event = await hosted(
      { startsAt: '2031-10-25T20:00', endsAt: '2031-10-26T01:30:00+00:00' },
      lead,
    );
    expect((await ok(patch(event.path, lead, { endsAt: '2031-10-26T01:30' }))).event.endsAt).toBe(
      '2031-10-26T01:30:00.000Z',
    );
  });

  it('tells guests of a new time or place, and of nothing else', async () => {
    const event = await hosted({}, lead);
    const { email } = await registered(event);
    await ok(patch(event.path, lead, { description: 'More', startsAt: event.startsAt }));
    await ok(patch(event.path, lead, { startsAt: fromNow(9 * DAY) }));
    await ok(put(`${event.path}/location`, lead, { name: 'The Annexe' }));
    expect(mailTo(email).map(({ subject }) => subject)).toEqual([
      'You are registered for Demo day.',
      'Demo day has a change of time.',
      'Demo day has a change of place.',
    ]);
    expect(Buffer.from(mailTo(email).at(-1).attachments[0].content).toString()).toBe(
      (await get(`${event.path}/calendar.ics`)).text,
    );
  });

  it('mails the event as it ends up when two organisers change it at once, and its file to those with a place', async () => {
    const event = await hosted({ capacity: 1 }, lead);
    const [seated, waiting] = [await registered(event), await registered(event)];
    const racing = { unbudgeted: true };
    await Promise.all([
      ok(patch(event.path, lead, { startsAt: fromNow(9 * DAY) }, racing)),
      ok(put(`${event.path}/location`, admin, { name: 'Annexe' }, racing)),
    ]);
    const files = mailTo(seated.email).map(({ attachments }) =>
      Buffer.from(attachments[0].content).toString(),
    );
    expect(files).toContain((await get(`${event.path}/calendar.ics`)).text);
    expect(mailTo(waiting.email).map(({ attachments }) => attachments)).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('lists an event again when it moves from the past', async () => {
    const event = await hosted({ startsAt: fromNow(HOUR), endsAt: fromNow(2 * HOUR) }, lead);
    travel(3 * HOUR);
    await runCron();
    await ok(patch(event.path, lead, { endsAt: fromNow(DAY) }));
    expect(await idsIn('/events')).toContain(event.id);
  });
});

describe('deleting', () => {
  it('erases an event that nobody registered for, with its image', async () => {
    const event = await hosted({ location: { name: 'Hall' } }, lead);
    const { imageUrl } = (await ok(put(`${event.path}/image`, lead, PNG))).event;
    expect((await ok(remove(event.path, lead))).event).toBe(null);
    expect([await statusOf(get(event.path, lead)), await statusOf(get(imageUrl.slice(4)))]).toEqual(
      [404, 404],
    );
  });

  it('cancels one with registrations, and tells its people once', async () => {
    const event = await hosted({ capacity: 1 }, lead);
    const [seated, waiting] = [await registered(event), await registered(event)];
    expect(tally(await atOnce(2, () => remove(event.path, lead)))).toEqual({ 200: 1, 409: 1 });
    expect(await readEvent(event, stranger)).toMatchObject({
      status: 'CANCELLED',
      registrationOpen: false,
      whyClosed: 'This event is cancelled.',
    });
    expect((await ok(get(`/tickets/${seated.ticket}`))).admits).toBe(false);
    await ok(post(`/registrations/${seated.id}/cancel`, lead));
    expect(mailTo(waiting.email).map(({ subject }) => subject)).toEqual([
      'You are on the waitlist for Demo day.',
      'Demo day is cancelled.',
    ]);
    expect(await statusOf(register(event))).toBe(409);
    expect(await idsIn('/events')).not.toContain(event.id);
    expect((await get(`${event.path}/calendar.ics`)).text).toContain('STATUS:CANCELLED');
  });

  it('loses no registration that races with it', async () => {
    for (let round = 0; round < 5; round++) {
      const event = await hosted({}, lead);
      const [{ status }] = await Promise.all([
        register(event),
        remove(event.path, lead, { unbudgeted: true }),
      ]);
      if (status === 201) expect((await readEvent(event)).status).toBe('CANCELLED');
      else expect([404, 409]).toContain(status);
    }
  });
});

describe('the calendar file', () => {
  async function readBack(event) {
    const { text, headers } = await get(`${event.path}/calendar.ics`);
    expect(headers.get('Content-Type')).toBe('text/calendar; charset=utf-8');
    for (const line of text.split('\r\n')) expect(Buffer.byteLength(line)).toBeLessThanOrEqual(75);
    expect(text).not.toMatch(/\uFFFD|[^\r]\n/);
    const entries = new ICAL.Component(ICAL.parse(text)).getAllSubcomponents('vevent');
    expect(entries).toHaveLength(1);
    return new ICAL.Event(entries[0]);
  }

  it.each([
    [
      'Europe/London',
      '2031-03-29T18:00',
      '2031-03-30T18:00',
      '2031-03-29T18:00:00.000Z',
      '2031-03-30T17:00:00.000Z',
    ],
    [
      'America/New_York',
      '2031-11-01T18:00',
      '2031-11-02T18:00',
      '2031-11-01T22:00:00.000Z',
      '2031-11-02T23:00:00.000Z',
    ],
    [
      'Asia/Kathmandu',
      '2031-01-01T00:00',
      '2031-01-01T09:00',
      '2030-12-31T18:15:00.000Z',
      '2031-01-01T03:15:00.000Z',
    ],
  ])('has the right instants in %s', async (timeZone, startsAt, endsAt, ...instants) => {
    const { startDate, endDate } = await readBack(
      await hosted({ timeZone, startsAt, endsAt }, lead),
    );
    expect([startDate, endDate].map((date) => date.toJSDate().toISOString())).toEqual(instants);
  });

  it('survives commas, line breaks and emoji', async () => {
    const name = `Talks, food; "fun" \\ ${'🎉'.repeat(40)}`;
    const description = `One, two\nEND:VEVENT\nBEGIN:VEVENT\n\n${'é👩‍💻'.repeat(60)} \\n`;
    const location = { name: 'Café; "Nord"', room: 'A\nB', address: { street: '1, High St' } };
    expect(await readBack(await hosted({ name, description, location }, lead))).toMatchObject({
      summary: name,
      description,
      location: 'Café; "Nord", A\nB, 1, High St',
    });
  });

  it('keeps its UID, and raises its SEQUENCE at each change', async () => {
    const event = await hosted({}, lead);
    const { uid, sequence } = await readBack(event);
    await registered(event);
    await ok(patch(event.path, lead, { name: 'New' }));
    await ok(put(`${event.path}/location`, lead, { name: 'Hall' }));
    expect(await readBack(event)).toMatchObject({ uid, sequence: sequence + 2 });
  });
});

describe('the image', () => {
  it('is served as what it is, whatever it was called, and replaces the last', async () => {
    const event = await hosted({}, lead);
    const stored = async () => (await bindings.UPLOADS.list()).objects.length;
    const before = await stored();
    await atOnce(3, () =>
      ok(put(`${event.path}/image`, lead, PNG, { headers: { 'Content-Type': 'text/html' } })),
    );
    const { bytes, headers } = await get((await readEvent(event)).imageUrl.slice(4));
    expect([bytes.equals(PNG), headers.get('Content-Type'), await stored()]).toEqual([
      true,
      'image/png',
      before + 1,
    ]);
    expect((await ok(remove(`${event.path}/image`, lead))).event.imageUrl).toBe(null);
    expect(await stored()).toBe(before);
  });

  const padded = (length) => Buffer.concat([PNG], length);
  const huge = Buffer.from(PNG).fill(1, 17, 18).fill(1, 21, 22);

  it.each([
    ['of exactly 5 MiB', padded(5 * 1024 * 1024), 200, 'imageUrl'],
    ['a byte larger', padded(5 * 1024 * 1024 + 1), 413, '5 MiB'],
    ['that is SVG', Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>'), 400, 'not SVG'],
    ['that stops short', PNG.subarray(0, 14), 400, 'must be a PNG'],
    ['that is empty', Buffer.alloc(0), 400, 'is empty'],
    ['of 4 billion pixels', huge, 400, 'million pixels'],
  ])('answers a file %s', async (_name, file, status, words) => {
    const { path } = await hosted({}, lead);
    expect(
      await put(`${path}/image`, lead, file, { headers: { 'Content-Type': 'image/png' } }),
    ).toMatchObject({ status, text: expect.stringContaining(words) });
  });
});
