import {
  createExecutionContext,
  createScheduledController,
  waitOnExecutionContext,
} from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { expect, vi } from 'vitest';
import { app } from '../app.ts';
import worker from '../index.ts';
import { errorShape } from '../platform/errors.ts';
import { operationsOf } from '../platform/http/openapi.ts';
import { mostTripsFor } from './rules/budgets.ts';
import { limiters } from './stand-ins/limiters.ts';
import { mailbox } from './stand-ins/mailbox.ts';

export const ORIGIN = 'https://guild.test';
export const WEBHOOK_SECRET = `whsec_${btoa('a secret for the tests alone')}`;

export const bindings = {
  DB: env.DB,
  RATE_LIMITER: limiters,
  WALL: env.WALL,
  EMAIL: mailbox,
  UPLOADS: env.UPLOADS,
  JWT_SECRET: 'a signing secret for the tests alone',
  BOOTCAMP_WEBHOOK_SECRET: WEBHOOK_SECRET,
  ONBOARD_RATE_LIMIT: '10000',
  PUBLIC_FORM_RATE_LIMIT: '100000',
  PUBLIC_URL: ORIGIN,
  SERVER_TIMING: 'true',
  LOG_REQUESTS: 'none',
};

const operations = operationsOf(app.routes).map((operation) => ({
  ...operation,
  pattern: new RegExp(`^${operation.path.replace(/:\w+/g, '[^/]+')}/?$`),
}));

/**
 * Calls the real Worker. Every call of every test also checks that the answer has exactly its
 * documented shape and kept to the trip budget; `unbudgeted` is for a call that loses a race.
 */
export async function call(
  method,
  path,
  { as, body, headers, settings, origin = ORIGIN, unbudgeted = false } = {},
) {
  const isJson = body !== undefined && typeof body !== 'string' && !ArrayBuffer.isView(body);
  const request = new Request(`${origin}/api${path}`, {
    method,
    body: isJson ? JSON.stringify(body) : body,
    headers: {
      ...(body !== undefined && { 'Content-Type': 'application/json' }),
      ...(as && { Authorization: `Bearer ${as.token}` }),
      ...headers,
    },
  });
  const context = createExecutionContext();
  const response = await worker.fetch(
    request,
    settings ? { ...bindings, ...settings } : bindings,
    context,
  );
  const bytes = Buffer.from(await response.arrayBuffer());
  const text = bytes.toString();
  await waitOnExecutionContext(context);

  const timing = response.headers.get('Server-Timing');
  const [, trips = 0, rows = 0, statements = 0] =
    /trips=(\d+) rows=(\d+) statements=(\d+)/.exec(timing) ?? [];
  const answer = {
    status: response.status,
    headers: response.headers,
    bytes,
    text,
    trips: Number(trips),
    rows: Number(rows),
    statements: Number(statements),
  };
  if (!unbudgeted)
    expect(answer.trips, `trips of ${method} ${path}`).toBeLessThanOrEqual(
      mostTripsFor(method, request.url, response.headers.has('X-Viewer-Hint')),
    );
  if (!response.headers.get('Content-Type')?.includes('json')) return answer;

  const json = JSON.parse(text);
  const { pathname } = new URL(request.url);
  const operation = operations.find(
    (each) => each.method === method && each.pattern.test(pathname),
  );
  const shape = response.ok ? operation.answers[response.status] : errorShape;
  expect(shape.parse(json), `shape of ${method} ${path}`).toEqual(json);
  return { ...answer, body: json };
}

export const get = (path, as, options) => call('GET', path, { as, ...options });
export const post = (path, as, body, options) => call('POST', path, { as, body, ...options });
export const put = (path, as, body, options) => call('PUT', path, { as, body, ...options });
export const remove = (path, as, options) => call('DELETE', path, { as, ...options });
export const patch = (path, as, body, options) => call('PATCH', path, { as, body, ...options });

/** The body of a call that must succeed. */
export async function ok(calling) {
  const { status, text, body } = await calling;
  expect(status, text).toBeLessThan(300);
  return body;
}

export const statusOf = async (calling) => (await calling).status;

/** Starts `count` calls at once. */
export const atOnce = (count, start) =>
  Promise.all(Array.from({ length: count }, (_, index) => start(index)));

export const tally = (answers) =>
  answers.reduce((counts, { status }) => ({ ...counts, [status]: (counts[status] ?? 0) + 1 }), {});

export const runCron = (settings) =>
  worker.scheduled(createScheduledController({ scheduledTime: Date.now() }), {
    ...bindings,
    ...settings,
  });

/** The real database, with each trip made by `trip(send)`. */
export const databaseThat = (trip) => ({
  withSession(start) {
    const session = env.DB.withSession(start);
    return {
      prepare: (sql) => session.prepare(sql),
      getBookmark: () => session.getBookmark(),
      batch: (statements) => trip(() => session.batch(statements), start),
    };
  },
});

/** Fails its nth trip: `before` D1 has it, or `after` D1 has committed it. By default, in a way that is not retried. */
export function databaseFailingAt(nth, when, message = 'D1_ERROR: internal error') {
  let trips = 0;
  return databaseThat(async (send) => {
    if (++trips !== nth) return send();
    if (when === 'after') await send();
    throw new Error(message);
  });
}

/** Lets something else happen just before its nth trip, as another request might. */
export function databaseOvertakenAt(nth, meanwhile) {
  let trips = 0;
  return databaseThat(async (send) => {
    if (++trips === nth) await meanwhile();
    return send();
  });
}

export const rowsOf = async (sql, ...values) =>
  (
    await env.DB.prepare(sql)
      .bind(...values)
      .all()
  ).results;

/** Moves the clock on for the rest of the test. */
export function travel(milliseconds) {
  const now = Date.now() + milliseconds;
  vi.useFakeTimers({ toFake: ['Date'], now, shouldAdvanceTime: true, advanceTimeDelta: 1 });
}
