import { beforeAll, expect, it } from 'vitest';
import { get, ok, remove, rowsOf } from './testing/api.ts';
import { byTicket, hosted, registered } from './testing/records/events.ts';
import {
  bodyFor,
  bodySchemaOf,
  freshScene,
  nameOf,
  namesARecord,
  operations,
  outsiders,
  ownerFor,
  prepareEveryRoute,
  resolved,
  send,
  takePayments,
  usualScene,
} from './testing/every-route.ts';
import { keyFor, person } from './testing/records/people.ts';

// Driven by the OpenAPI document, so a new route is covered by being mounted. Each is aimed at real
// records, as someone who may call it and as people who may not, with what its schema describes.
// Whose records a caller may reach is in every-record.test.ts.

beforeAll(prepareEveryRoute);

it('is public for these routes alone', () => {
  expect(
    operations
      .filter((each) => !each['x-roles'])
      .map(nameOf)
      .sort(),
  ).toMatchInlineSnapshot(`
    [
      "DELETE /unsubscribe/{key}",
      "GET /auth/oidc/callback",
      "GET /auth/oidc/start",
      "GET /auth/password",
      "GET /auth/setup",
      "GET /cards/{id}",
      "GET /demo/mail",
      "GET /events",
      "GET /events/getActiveEvent",
      "GET /events/{id}/{year}",
      "GET /events/{id}/{year}/calendar.ics",
      "GET /events/{id}/{year}/contest/live",
      "GET /events/{id}/{year}/feedback/{formType}",
      "GET /events/{id}/{year}/location/photo",
      "GET /events/{id}/{year}/market",
      "GET /events/{id}/{year}/results",
      "GET /events/{id}/{year}/teams",
      "GET /events/{id}/{year}/teams/{teamId}",
      "GET /guild",
      "GET /guild/accent.css",
      "GET /health",
      "GET /images/{key}",
      "GET /interactions/wall",
      "GET /interactions/wall/live",
      "GET /offers/{id}",
      "GET /openapi.json",
      "GET /payments/{id}",
      "GET /payments/{id}/return",
      "GET /places/photo",
      "GET /profiles/profile/{profileId}",
      "GET /quizzes/report/{profileId}",
      "GET /tickets/{ticket}",
      "GET /unsubscribe/{key}",
      "GET /unsubscribe/{key}/lists",
      "POST /auth/forgot",
      "POST /auth/login",
      "POST /auth/login/code",
      "POST /auth/password",
      "POST /auth/register",
      "POST /auth/setup",
      "POST /events/{id}/{year}/feedback/{formType}",
      "POST /events/{id}/{year}/lost-ticket",
      "POST /offers/{id}/decline",
      "POST /onboard",
      "POST /payments/webhook",
      "POST /payments/{id}/checkout",
      "POST /registrations",
      "POST /registrations/{id}/cancel",
      "POST /tickets/{ticket}/renew",
      "POST /tickets/{ticket}/session",
      "POST /unsubscribe/{key}",
      "POST /webhooks/github",
    ]
  `);
});

it('refuses the signed out and each wrong role', async () => {
  for (const operation of operations.filter((each) => each['x-roles'])) {
    expect((await send(operation)).status, nameOf(operation)).toBe(401);
    for (const as of outsiders.filter(({ role }) => !operation['x-roles'].includes(role)))
      expect((await send(operation, as)).status, `${nameOf(operation)} as ${as.role}`).toBe(403);
  }
  for (const { path, 'x-roles': roles } of operations.filter((each) =>
    each.path.startsWith('/admin'),
  ))
    expect(roles, path).toEqual(
      /^\/admin\/(students(\.csv)?|cohorts)$/.test(path) ? ['REVIEWER', 'ADMIN'] : ['ADMIN'],
    );
});

it("lets a ticket's session at its own event's companion, and at nothing else", async () => {
  // Under an admin's address, which must give it nothing.
  const { email } = await person('ADMIN');
  const elsewhere = await byTicket(await registered(await hosted(), { email }));
  const sessions = new Map();
  async function ownFor(operation) {
    const { event } = await usualScene(operation);
    if (event && !sessions.has(event)) {
      // A ticket that waits for a seat opens no session.
      const registration = await registered(event, { email });
      sessions.set(
        event,
        registration.status === 'REGISTERED' ? await byTicket(registration) : undefined,
      );
    }
    return sessions.get(event) ?? elsewhere;
  }
  const opened = operations.filter((each) => each['x-takes-tickets']);
  expect(opened.map(nameOf).sort()).toMatchInlineSnapshot(`
    [
      "DELETE /events/{id}/{year}/quiz/answers",
      "DELETE /events/{id}/{year}/teams/{teamId}/image",
      "DELETE /profiles/user/avatar",
      "GET /events/{id}/{year}/companion",
      "GET /events/{id}/{year}/contest/live",
      "GET /events/{id}/{year}/market",
      "GET /events/{id}/{year}/quests",
      "GET /events/{id}/{year}/quiz",
      "GET /events/{id}/{year}/results",
      "GET /events/{id}/{year}/teams",
      "GET /events/{id}/{year}/teams/{teamId}",
      "GET /interactions/code",
      "GET /interactions/journal",
      "GET /interactions/journal.csv",
      "GET /interactions/recommendations",
      "GET /profiles/user",
      "GET /quests/{eventId}/{year}",
      "GET /quizzes/report/{profileId}",
      "PATCH /events/{id}/{year}/teams/{teamId}",
      "PATCH /interactions/{id}",
      "PATCH /profiles/user",
      "PATCH /quests/{eventId}/{year}",
      "POST /auth/logout",
      "POST /events/{id}/{year}/teams",
      "POST /events/{id}/{year}/teams/join",
      "POST /events/{id}/{year}/teams/{teamId}/investments",
      "POST /events/{id}/{year}/teams/{teamId}/leave",
      "POST /events/{id}/{year}/teams/{teamId}/trades",
      "POST /interactions",
      "POST /profiles/user/connect-code",
      "PUT /events/{id}/{year}/quiz/answers",
      "PUT /events/{id}/{year}/teams/{teamId}/image",
      "PUT /profiles/user/avatar",
    ]
  `);
  for (const operation of operations.filter((each) => each['x-roles'] && !opened.includes(each)))
    expect((await send(operation, await ownFor(operation))).body.code, nameOf(operation)).toBe(
      'TICKET_ONLY',
    );
  for (const operation of operations.filter(
    (each) => !each['x-roles'] && each.method === 'GET' && !opened.includes(each),
  ))
    expect((await send(operation, await ownFor(operation))).status, nameOf(operation)).toBe(
      (await send(operation)).status,
    );
  const namesAnEvent = ({ path, parameters }) =>
    path.includes('{year}') ||
    path === '/interactions' ||
    parameters.some(({ name }) => name === 'eventID');
  for (const operation of opened.filter((each) => each['x-roles'] && namesAnEvent(each))) {
    expect((await send(operation, elsewhere)).body.code, nameOf(operation)).toBe('TICKET_ONLY');
    if (operation.method === 'GET')
      expect((await send(operation, await ownFor(operation))).status, nameOf(operation)).toBe(200);
  }
});

it(
  'answers a revoked key as it does a stranger, and lets a read-only key write nothing',
  { tags: 'slow' },
  async () => {
    const keys = new Map();
    for (const operation of operations) {
      const owner = await ownerFor(operation);
      if (!keys.has(owner)) {
        keys.set(owner, [await keyFor(owner), await keyFor(owner, { readOnly: true })]);
        const [revoked] = keys.get(owner);
        await ok(get('/users/self', revoked));
        await ok(remove(`/users/self/keys/${revoked.key.id}`, owner));
      }
      const [revoked, readOnly] = keys.get(owner);
      const { status } = await send(operation, readOnly);
      if (operation['x-roles']) {
        expect((await send(operation, revoked)).status, nameOf(operation)).toBe(401);
        if (operation.method !== 'GET') expect(status, nameOf(operation)).toBe(403);
      }
      if (operation.method === 'GET' && !operation['x-refuses-keys'])
        expect(status, nameOf(operation)).toBe((await send(operation, owner)).status);
    }
  },
);

it(
  'refuses bodies that are malformed, mistyped, oversized or deeply nested',
  { tags: 'slow' },
  async () => {
    const nested = `${'['.repeat(40_000)}${']'.repeat(40_000)}`;
    for (const operation of operations.filter(bodySchemaOf)) {
      const [schema, as] = [resolved(bodySchemaOf(operation)), await ownerFor(operation)];
      const example = bodyFor(operation, await usualScene(operation));
      const withField = (field, json) =>
        JSON.stringify({ ...example, [field]: '\0' }).replace('"\\u0000"', () => json);
      const fields = Object.keys(schema.properties);
      const bodies = [
        '{"a":',
        '[]',
        'null',
        '"text"',
        nested,
        withField('padding', `"${'x'.repeat(256 * 1024)}"`),
        ...fields.map((field) => withField(field, nested)),
      ];
      const refusals = [
        ...bodies.map((body) => ({ body })),
        { body: JSON.stringify(example), headers: { 'Content-Type': 'text/plain' } },
      ];
      // A route that once ignored its body still takes any, as quests/core/lifecycle/reasons.test.ts shows.
      for (const options of operation.requestBody.required ? refusals : [])
        expect(
          (await send(operation, as, options)).status,
          `${nameOf(operation)} ${options.body.slice(0, 80)}`,
        ).toSatisfy((status) => status >= 400 && status < 500);

      // Some fields may take one of these. None may fall over it.
      const oddities = [
        'null',
        '-1e400',
        '1.5',
        '{"__proto__":{"a":1}}',
        '[null]',
        '"\\ud800\\u0000"',
        `"${'é'.repeat(20_000)}"`,
      ];
      for (const body of fields.flatMap((field) => oddities.map((json) => withField(field, json))))
        expect(
          (await send(operation, as, { body })).status,
          `${nameOf(operation)} ${body.slice(0, 200)}`,
        ).toBeLessThan(500);
      // One of them has turned payments off.
      if (operation.path === '/admin/guild') await takePayments(as);
    }
  },
);

it('takes any path, query or upload without falling over', { tags: 'slow' }, async () => {
  const oddities = [
    '\0',
    "' or 1=1 --%",
    '9'.repeat(400),
    '🎉',
    Buffer.from('after:\0 x').toString('base64url'),
  ];
  for (const operation of operations) {
    for (const { name } of operation.parameters.filter((each) => each.in !== 'header')) {
      for (const value of oddities)
        expect(
          (await send(operation, await ownerFor(operation), { changes: { [name]: value } })).status,
          `${nameOf(operation)} ${name}=${value}`,
        ).toBeLessThan(500);
    }
    if (!operation.requestBody || bodySchemaOf(operation)) continue;
    for (const body of [
      Buffer.alloc(0),
      // Any bytes make a file.
      ...(operation.path === '/files' ? [] : [Buffer.from([0xff, 0xd8, 0xff, 0, 1])]),
      Buffer.alloc(26 * 1024 * 1024),
    ])
      expect(
        (
          await send(operation, await ownerFor(operation), {
            body,
            headers: { 'Content-Type': 'text/csv' },
          })
        ).status,
        nameOf(operation),
      ).toSatisfy((status) => status >= 400 && status < 500);
  }
});

it('lets no key make a key, a link or a session', { tags: 'slow' }, async () => {
  const keys = new Map();
  async function waysIn() {
    const [{ all }] = await rowsOf(
      'select group_concat(hash) as "all" from (select hash from api_keys union select hash from link_tokens union select id from sessions union select token_hash from offers)',
    );
    return all.split(',');
  }
  for (const operation of operations.filter((each) => each['x-roles'] && each.method === 'POST')) {
    // Records that no earlier test has used up, so that the call would succeed in person.
    const scene = namesARecord(operation) ? await freshScene(operation) : undefined;
    const owner = scene?.as ?? (await ownerFor(operation));
    if (!keys.has(owner)) keys.set(owner, await keyFor(owner));
    const before = new Set(await waysIn());
    const { status } = await send(operation, keys.get(owner), { scene });
    if (operation['x-refuses-keys']) expect(status, nameOf(operation)).toBe(403);
    expect(
      (await waysIn()).filter((way) => !before.has(way)),
      nameOf(operation),
    ).toEqual([]);
  }
});
