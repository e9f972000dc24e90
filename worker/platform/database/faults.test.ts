import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  atOnce,
  bindings,
  call,
  databaseFailingAt,
  databaseThat,
  get,
  ok,
  post,
  put,
  rowsOf,
  runCron,
  statusOf,
  tally,
  travel,
  WEBHOOK_SECRET,
} from '../../testing/api.ts';
import {
  eventFields,
  hosted,
  PNG,
  readEvent,
  register,
  registered,
} from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import {
  freshEmail,
  intern,
  onboard,
  person,
  studentFields,
  withToken,
} from '../../testing/records/people.ts';
import { attempt, questIn, read } from '../../testing/records/quests.ts';
import { DAY, HOUR } from '../time.ts';

let lines;
beforeEach(() => {
  lines = [];
  for (const level of ['log', 'error'])
    vi.spyOn(console, level).mockImplementation((line) => lines.push(line));
});
afterEach(() => {
  vi.restoreAllMocks();
});

const down = () => Promise.reject(new Error('The service is down'));

const failingAt = (nth, when) => ({ settings: { DB: databaseFailingAt(nth, when) } });

const keyed = (key = crypto.randomUUID()) => ({
  headers: { 'Idempotency-Key': key },
  unbudgeted: true,
});

describe('with D1 failing at any trip', () => {
  const faults = (trips) =>
    Array.from({ length: trips }, (_, index) =>
      ['before', 'after'].map((when) => [when, index + 1]),
    ).flat();

  it.each(faults(2))(
    'the webhook fails closed %s trip %i, and its retry enrols once',
    async (when, nth) => {
      const [fields, id] = [studentFields(), crypto.randomUUID()];
      const failed = await onboard(fields, { id, ...failingAt(nth, when) });
      expect([failed.status, failed.headers.get('Retry-After'), failed.body.message]).toEqual([
        503,
        '5',
        'The database is unavailable. Try again shortly.',
      ]);
      await ok(onboard(fields, { id }));
      await runCron();
      expect([
        (await rowsOf('select 1 from users where email = ?', fields.email)).length,
        mailTo(fields.email).length,
      ]).toEqual([1, 1]);
    },
  );

  it.each(faults(2))(
    'an acceptance that fails %s trip %i is all or nothing, and its retry pays once',
    async (when, nth) => {
      const { quest, client, worker } = await questIn('DELIVERED');
      const once = keyed();
      expect(
        await statusOf(
          attempt(quest, 'accept', client, undefined, { ...once, ...failingAt(nth, when) }),
        ),
      ).toBe(503);
      const isApplied = nth === 2 && when === 'after';
      const state = async () => [
        (await read(quest, client)).status,
        (await ok(get('/users/self', worker))).user.xp,
      ];
      expect(await state()).toEqual(isApplied ? ['COMPLETED', 250] : ['DELIVERED', 0]);
      expect((await attempt(quest, 'accept', client, undefined, once)).body.code).toBe(
        isApplied ? 'ALREADY_APPLIED' : undefined,
      );
      expect(await state()).toEqual(['COMPLETED', 250]);
    },
  );
});

describe('with a passing error from D1', () => {
  const lossAt = (nth, when) => ({
    settings: { DB: databaseFailingAt(nth, when, 'D1_ERROR: Network connection lost.') },
    unbudgeted: true,
  });

  it('reads again, three times at most', async () => {
    const me = await person('GUEST');
    expect(await get('/users/self', me, lossAt(1, 'before'))).toMatchObject({
      status: 200,
      trips: 2,
    });
    const DB = databaseThat(() => Promise.reject(new Error('Network connection lost.')));
    expect(await get('/users/self', me, { settings: { DB }, unbudgeted: true })).toMatchObject({
      status: 503,
      trips: 3,
    });
  });

  it.each([
    ['with a key', 'before', 201, 1],
    ['with a key', 'after', 503, 1],
    ['with no key', 'before', 503, 0],
    ['with no key', 'after', 503, 1],
  ])(
    'never applies twice a write %s that is lost %s it commits',
    async (kind, when, status, keys) => {
      const me = await person('GUEST');
      const options = { ...(kind === 'with a key' && keyed()), ...lossAt(2, when) };
      expect(await statusOf(post('/users/self/keys', me, { name: 'A key' }, options))).toBe(status);
      expect((await ok(get('/users/self/keys', me))).keys).toHaveLength(keys);
    },
  );
});

describe('with another service failing', () => {
  it('takes no registration past a dead rate limiter', async () => {
    const event = await hosted();
    const { status, body } = await register(event, {}, undefined, {
      settings: { RATE_LIMITER: { getByName: () => ({ take: down }) } },
    });
    expect([status, body.message, (await readEvent(event)).seatsLeft]).toEqual([
      503,
      'The rate limiter is unavailable. Try again shortly.',
      50,
    ]);
  });

  it('gives the seat while mail is down, and the ticket with its file once it is back', async () => {
    const { registration } = await ok(
      register(await hosted(), {}, undefined, { settings: { EMAIL: { send: down } } }),
    );
    travel(HOUR);
    await runCron();
    expect(mailTo(registration.email)).toMatchObject([
      { attachments: [{ type: 'text/calendar' }, { type: 'image/png' }] },
    ]);
  });

  it('keeps the old image when the store is down, and names a dead wall', async () => {
    const event = await hosted();
    const { imageUrl } = (await ok(put(`${event.path}/image`, event.lead, PNG))).event;
    expect(
      await put(`${event.path}/image`, event.lead, PNG, { settings: { UPLOADS: { put: down } } }),
    ).toMatchObject({ status: 503, body: { message: expect.stringContaining('image store') } });
    expect([(await readEvent(event)).imageUrl, await statusOf(get(imageUrl.slice(4)))]).toEqual([
      imageUrl,
      200,
    ]);
    const dead = {
      settings: { WALL: { getByName: () => ({ fetch: down }) } },
      headers: { Upgrade: 'websocket' },
    };
    expect(await get(`/interactions/wall/live?${event.query}`, undefined, dead)).toMatchObject({
      status: 503,
      body: { message: expect.stringContaining('live wall') },
    });
  });
});

describe('an Idempotency-Key', () => {
  it('answers a repeat as it answered the first, within the budget, and even after a new sign-in', async () => {
    const [lead, fields] = [await person('GUEST'), eventFields()];
    const send = (as, body = fields, key = 'k') =>
      post('/events', as, body, { headers: { 'Idempotency-Key': key } });
    const [first, second] = [await send(lead), await send(await withToken(lead))];
    expect([second.status, second.body, second.headers.get('Idempotent-Replayed')]).toEqual([
      201,
      first.body,
      'true',
    ]);
    const others = [
      send(await person('GUEST')),
      send(lead, fields, 'other'),
      send(lead, eventFields()),
    ];
    expect(await Promise.all(others.map(statusOf))).toEqual([409, 409, 201]);
  });

  it('counts once what is sent ten times at once', async () => {
    const [event, once] = [await hosted(), keyed()];
    const path = `/quests/${event.id}/${event.year}`;
    expect(
      tally(
        await atOnce(10, () =>
          call('PATCH', path, { as: event.lead, body: { type: 'connection' }, ...once }),
        ),
      ),
    ).toEqual({ 200: 10 });
    expect((await ok(get(path, event.lead))).quests.new_connections_5.progress).toBe(1);
  });

  it('is not used up by a refusal', async () => {
    const [{ quest, worker }, next, once] = [await questIn('IN_PROGRESS'), await intern(), keyed()];
    expect(await statusOf(attempt(quest, 'claim', next, undefined, once))).toBe(409);
    await ok(attempt(quest, 'release', worker));
    expect([
      await statusOf(attempt(quest, 'claim', next, undefined, once)),
      await statusOf(attempt(quest, 'claim', next, undefined, once)),
    ]).toEqual([200, 200]);
  });

  it('keeps no token readable, gives the cookie again, and forgets after a day', async () => {
    const [body, once] = [
      { name: 'New', email: freshEmail(), password: 'a long password' },
      keyed(),
    ];
    const [first, second] = [
      await post('/auth/register', undefined, body, once),
      await post('/auth/register', undefined, body, once),
    ];
    expect([second.body, second.headers.get('Set-Cookie')]).toEqual([
      first.body,
      first.headers.get('Set-Cookie'),
    ]);
    expect(JSON.stringify(await rowsOf('select * from applied_writes'))).not.toContain(
      first.body.token.split('.')[2],
    );
    travel(DAY + HOUR);
    await runCron();
    expect(await rowsOf('select * from applied_writes')).toEqual([]);
  });
});

it('starts a read at its bookmark, and everything else at the primary', async () => {
  const starts = [];
  const DB = databaseThat((send, start) => starts.push(start) && send());
  const on = { DB, READ_REPLICAS: 'true' };
  const me = await person('GUEST');
  const { headers } = await call('POST', '/notifications/read', {
    headers: { Cookie: `__Host-guildhall_session=${me.token}` },
    settings: on,
  });
  const bookmark = headers.get('D1-Bookmark');
  expect(headers.get('Set-Cookie')).toContain(`guildhall_bookmark=${bookmark};`);

  const startOf = async (method, path, sent, settings = on) =>
    (await ok(call(method, path, { as: me, headers: sent, settings }))) && starts.at(-1);
  expect([
    await startOf('GET', '/users/self', { 'D1-Bookmark': bookmark }),
    await startOf('GET', '/users/self', { Cookie: `guildhall_bookmark=${bookmark}` }),
    await startOf('GET', '/users/self', {}),
    await startOf('GET', '/users/self', { 'D1-Bookmark': 'first-unconstrained' }),
    await startOf('POST', '/notifications/read', { 'D1-Bookmark': bookmark }),
    await startOf('GET', '/users/self', { 'D1-Bookmark': bookmark }, { DB }),
  ]).toEqual([bookmark, bookmark, ...Array(4).fill('first-primary')]);
});

it('logs no write whose path holds a ticket, since Cloudflare would store the path', async () => {
  const { ticket } = await registered(await hosted());
  const options = { settings: { LOG_REQUESTS: 'writes' } };
  await post(`/tickets/${ticket}/session`, undefined, {}, options);
  await post('/auth/logout', undefined, {}, options);
  expect(lines.map((line) => JSON.parse(line).route)).toEqual(['/api/auth/logout']);
});

it("logs JSON lines with the request's id, and nothing that it carried", async () => {
  const [me, { ticket }, student] = [
    await person('GUEST'),
    await registered(await hosted()),
    studentFields({ webhookSecret: WEBHOOK_SECRET }),
  ];
  const requests = [
    ['GET', `/tickets/${ticket}`],
    ['GET', '/auth/password?token=a-link-token'],
    ['POST', '/auth/login', { email: me.email, password: 'my own password' }],
    ['POST', '/onboard', student],
    ['PATCH', '/profiles/user', { name: 'Private Name' }],
  ];
  for (const DB of [bindings.DB, databaseThat(down)]) {
    for (const [method, path, body] of requests) {
      const before = lines.length;
      const { status, headers } = await call(method, path, {
        as: me,
        body,
        settings: { DB, LOG_REQUESTS: 'all' },
      });
      const logged = lines.slice(before).map((line) => JSON.parse(line));
      expect(logged).toContainEqual(
        expect.objectContaining({
          level: 'info',
          event: 'request',
          method,
          status,
          route: expect.stringMatching(/^\/api\//),
        }),
      );
      expect(new Set(logged.map(({ requestId }) => requestId))).toEqual(
        new Set([headers.get('X-Request-Id')]),
      );
    }
  }
  expect(lines.join()).toContain('database_failed');
  for (const secret of [
    ticket,
    'a-link-token',
    'my own password',
    me.token,
    me.email,
    student.email,
    WEBHOOK_SECRET,
    bindings.JWT_SECRET,
    'Private Name',
  ])
    expect(lines.join()).not.toContain(secret);
});
