import { eq } from 'drizzle-orm';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { companies, users } from '../../../drizzle/accounts.ts';
import { bindings, call, databaseThat, get, ok, post, statusOf } from '../../testing/api.ts';
import { eventFields, hosted } from '../../testing/records/events.ts';
import { onboard, person, studentFields } from '../../testing/records/people.ts';
import { openScope } from '../scope.ts';

let client;
beforeAll(async () => {
  client = await person('COMPANY');
});

describe('refusals', () => {
  it.each([
    ['malformed JSON', '{"title":', {}, 400, 'INVALID'],
    ['a body that is no object', '[]', {}, 400, 'INVALID'],
    ['deep nesting', `{"title":${'['.repeat(50_000)}${']'.repeat(50_000)}}`, {}, 400, 'INVALID'],
    ['no body', undefined, {}, 400, 'INVALID'],
    ['another content type', '{}', { 'Content-Type': 'text/plain' }, 415, 'UNSUPPORTED_TYPE'],
    ['over 256 KiB', `"${'x'.repeat(256 * 1024)}"`, {}, 413, 'TOO_LARGE'],
  ])('answer %s', async (_name, body, headers, status, code) => {
    expect(await post('/quests', client, body, { headers })).toMatchObject({
      status,
      body: { code },
    });
  });

  it('answer an unknown route in the same shape', async () => {
    expect(await get('/nowhere')).toMatchObject({ status: 404, body: { code: 'NOT_FOUND' } });
  });
});

describe('headers', () => {
  it('keep answers private, and open CORS without credentials', async () => {
    const headers = {
      Origin: 'https://app.test',
      'Access-Control-Request-Method': 'PATCH',
      'Access-Control-Request-Headers': 'authorization',
    };
    const preflight = await call('OPTIONS', '/quests/1', { headers });
    expect(preflight.headers.get('Access-Control-Allow-Headers')).toBe('authorization');
    for (const answer of [
      await get('/users/self', client, { headers }),
      await get('/users/self', undefined, { headers }),
    ]) {
      expect(answer.headers.get('Cache-Control')).toBe('private, no-store');
      expect(answer.headers.get('Access-Control-Allow-Origin')).toBe('*');
      expect(answer.headers.has('Access-Control-Allow-Credentials')).toBe(false);
    }
  });

  it('count trips and rows when SERVER_TIMING is on', async () => {
    expect((await get('/users/self', client)).headers.get('Server-Timing')).toMatch(
      /^d1;dur=[\d.]+;desc="trips=1 rows=[1-9] statements=1"$/,
    );
    expect((await get('/company/overview', client)).trips).toBe(1);
    expect((await get('/nowhere')).headers.get('Server-Timing')).toContain(
      'trips=0 rows=0 statements=0',
    );
    expect(
      (await get('/health', undefined, { settings: { SERVER_TIMING: '' } })).headers.has(
        'Server-Timing',
      ),
    ).toBe(false);
  });
});

describe('failing closed', () => {
  it.each([
    [{ JWT_SECRET: undefined }, 'JWT_SECRET is not set'],
    [{ JWT_SECRET: 'hunter2' }, 'JWT_SECRET is too weak: use at least 32 random characters'],
    [{ JWT_SECRET: 'a'.repeat(40) }, 'JWT_SECRET is too weak: use random characters'],
    [{ BOOTCAMP_WEBHOOK_SECRET: ' , ' }, 'BOOTCAMP_WEBHOOK_SECRET is not set'],
    [
      { BOOTCAMP_WEBHOOK_SECRET: 'whsec_this is not base64!' },
      'BOOTCAMP_WEBHOOK_SECRET starts with whsec_, so the rest must be the base64 of at least 16 bytes',
    ],
    [{ ONBOARD_RATE_LIMIT: 'lots' }, 'ONBOARD_RATE_LIMIT must be a whole number above zero'],
    [{ PUBLIC_URL: undefined }, 'PUBLIC_URL is not set'],
  ])('names the setting in %o', async (settings, fault) => {
    vi.spyOn(console, 'error').mockImplementationOnce(() => undefined);
    expect(await get('/health', undefined, { settings })).toMatchObject({
      status: 503,
      body: { message: `Guildhall is not configured: ${fault}.` },
    });
  });

  it('is 503 without the database or the rate limiter, and shows no internals', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    const fail = () => Promise.reject(new Error('D1 DB is overloaded'));
    const DB = databaseThat(fail);
    const RATE_LIMITER = { getByName: () => ({ take: fail }) };
    const fields = studentFields();
    expect((await get('/health')).status).toBe(200);
    for (const answer of [
      await get('/health', undefined, { settings: { DB } }),
      await onboard(fields, { settings: { DB } }),
      await onboard(fields, { settings: { RATE_LIMITER } }),
    ]) {
      expect(answer).toMatchObject({ status: 503, body: { code: 'UNAVAILABLE' } });
      expect(answer.text).not.toMatch(/select|Network/);
    }
    expect(JSON.stringify(logged.mock.calls)).not.toContain(fields.email);
    logged.mockRestore();
  });
});

it('keeps same-named columns of a join apart in a batch', async () => {
  const { db } = openScope(bindings);
  const joined = db
    .select({ user: users.id, company: companies.id, email: users.email })
    .from(users)
    .innerJoin(companies, eq(companies.id, users.companyId))
    .where(eq(users.id, client.id));
  expect(await db.batch([joined])).toEqual([
    [{ user: client.id, company: client.companyId, email: client.email }],
  ]);
});

it('takes a trailing slash for the same route, with no redirect', async () => {
  const event = await hosted();
  for (const [path, query] of [
    ['/events', ''],
    ['/registrations', `?${event.query}`],
    [event.path, ''],
  ])
    expect((await get(`${path}/${query}`, event.lead)).body).toEqual(
      await ok(get(path + query, event.lead)),
    );
  expect(await statusOf(post('/events/', event.lead, eventFields()))).toBe(201);
});
