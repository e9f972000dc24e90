import { createExecutionContext } from 'cloudflare:test';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import worker from '../../index.ts';
import { bindings, ok, ORIGIN, patch, post, statusOf } from '../../testing/api.ts';
import { hosted, readEvent, register } from '../../testing/records/events.ts';
import { attendee, scan } from '../../testing/records/mingling.ts';
import { freshEmail } from '../../testing/records/people.ts';

beforeEach(() => {
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
});
afterEach(() => {
  vi.restoreAllMocks();
});

/** The real objects, but each name's first stubs are broken for good, as the platform's are after an error. */
function breaking(namespace, brokenStubs, flags = { retryable: true }) {
  const made = new Map();
  const calls = [];
  const getByName = (name) => {
    made.set(name, (made.get(name) ?? 0) + 1);
    const isBroken = made.get(name) <= brokenStubs;
    const methodOf =
      (_stub, method) =>
      async (...given) => {
        calls.push(`${method} ${isBroken ? 'failed' : 'reached'}`);
        if (isBroken) throw Object.assign(new Error('Durable Object reset'), flags);
        return namespace.getByName(name)[method](...given);
      };
    return new Proxy({}, { get: methodOf });
  };
  return { getByName, calls };
}

it.each([
  [{ retryable: true }, 2, 201, ['take failed', 'take failed', 'take reached']],
  [{ retryable: true }, 3, 503, ['take failed', 'take failed', 'take failed']],
  [{ retryable: true, overloaded: true }, 1, 503, ['take failed']],
  [{ remote: true }, 1, 503, ['take failed']],
])('with %o from %i stubs, a registration is %i', async (flags, brokenStubs, status, calls) => {
  const event = await hosted();
  const RATE_LIMITER = breaking(bindings.RATE_LIMITER, brokenStubs, flags);
  expect([
    await statusOf(register(event, {}, undefined, { settings: { RATE_LIMITER } })),
    RATE_LIMITER.calls,
    (await readEvent(event)).seatsLeft,
  ]).toEqual([status, calls, status === 201 ? 49 : 50]);
});

it('tries again when it only asks whether a limit is reached', async () => {
  const settings = { RATE_LIMITER: breaking(bindings.RATE_LIMITER, 1) };
  const credentials = { email: freshEmail(), password: 'a wrong password' };
  expect(await statusOf(post('/auth/login', undefined, credentials, { settings }))).toBe(401);
});

it('tries again to open a wall, to tell it of a connection and to redraw it', async () => {
  const event = await hosted();
  const [one, other] = [await attendee(event), await attendee(event)];
  const walls = Array.from({ length: 3 }, () => breaking(bindings.WALL, 1));
  const { status, webSocket } = await worker.fetch(
    new Request(`${ORIGIN}/api/interactions/wall/live?${event.query}`, {
      headers: { Upgrade: 'websocket' },
    }),
    { ...bindings, WALL: walls[0] },
    createExecutionContext(),
  );
  expect(status).toBe(101);
  webSocket.accept();
  await ok(scan(event, one, other, { settings: { WALL: walls[1] } }));
  await ok(patch('/profiles/user', one, { onWall: false }, { settings: { WALL: walls[2] } }));
  webSocket.close();
  expect(walls.map(({ calls }) => calls)).toEqual([
    ['fetch failed', 'fetch reached'],
    ['catchUp failed', 'catchUp reached'],
    ['redraw failed', 'redraw reached'],
  ]);
});
