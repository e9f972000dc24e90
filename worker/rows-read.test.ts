/** @module-tag slow */
import { createExecutionContext, waitOnExecutionContext } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { ROLES } from '../drizzle/vocabulary.ts';
import { seed } from './demo/seed.ts';
import { stageBindings } from './demo/stage.ts';
import { DAY, SECOND } from './platform/time.ts';
import { bindings, rowsOf, runCron } from './testing/api.ts';
import { crowdedTwin, FIXED_TABLES, snapshot } from './testing/crowd/copies.ts';
import { growthOf } from './testing/crowd/growth.ts';
import { makeRareRecords, makeWorkForCron } from './testing/crowd/records.ts';
import {
  addressOf,
  freshScene,
  nameOf,
  namesARecord,
  operations,
  prepareEveryRoute,
  resolved,
  send,
  usualScene,
} from './testing/every-route.ts';
import { fromNow } from './testing/records/events.ts';
import { withStripe } from './testing/records/money.ts';
import { person, withToken } from './testing/records/people.ts';
import { FAULTS_IN_THE_BOOKS } from './testing/rules/books.ts';
import { MISCOUNTS } from './testing/rules/counts.ts';
import { sceneKeyOf } from './testing/scenes/index.ts';
import { openSocket } from './testing/sockets.ts';
import { withApp } from './testing/stand-ins/github-api.ts';

// Every route and cron run in two databases, which differ only in that the second has ten times as
// much of other people's data. No statement may read more rows there, before or after the response.
// The OpenAPI document lists the routes, so a new one is measured by being mounted.

/** What must read all that it covers. With `statement`, only SQL that matches is exempt. */
const EXEMPT = [
  { of: ['GET /admin/ledger.csv'], because: 'It exports the whole ledger' },
  { of: ['GET /users/self/export'], because: 'It looks for one person in all history' },
  { of: ['GET /insight', 'GET /insight.csv'], because: 'They chart the whole guild' },
  {
    of: ['GET /admin/students', 'GET /admin/students.csv', 'GET /admin/cohorts'],
    because: "They work out every student's state, and then sort, filter or count by it",
  },
  {
    of: ['DELETE /users/self', 'DELETE /admin/users/{id}'],
    because: 'They take a name out of every notification, mail and audit entry',
  },
  {
    of: ['POST /admin/mail/retry', 'POST /admin/money/retry'],
    because: 'They retry all that is stuck',
  },
  {
    of: ['GET /leaderboard'],
    statement: /count\(\*\)/,
    because: "One's own place is a count of the members ahead",
  },
  {
    of: ['GET /review/desk', 'GET /review/moderation'],
    statement: /'SUSPENDED'/,
    because: 'Their reports of stalled quests look at each suspended or absent company',
  },
  {
    of: ['cron'],
    statement: /'CLAIMED'|'party'|"is_away" = 1|"awaits_checks" = 1/,
    because:
      'It watches each party that is nearly due, silent, short of a member or awaiting checks',
  },
  {
    of: ['cron'],
    statement: /membership_fee/,
    because: 'It checks that each unpaid membership is still owed',
  },
];

/** Bodies with which a write does other work than with its scene's own. */
const OTHER_BODIES = {
  'PATCH /admin/users/{id}': [{ active: false }, { role: 'REVIEWER' }, { name: 'Another Name' }],
  'PATCH /admin/companies/{id}': [{ standing: 'SUSPENDED', reason: 'Spam' }, { name: 'Renamed' }],
  'PATCH /events/{id}/{year}': [{ capacity: 60 }, { startsAt: fromNow(9 * DAY) }],
  'POST /quests/{id}/review': [{ decision: 'RETURN', notes: 'Add a test' }],
};

/** The demo's people, who have records of their own to read. */
const READERS = {
  ADMIN: 'admin@guild.example',
  REVIEWER: 'reviewer@guild.example',
  COMPANY: 'client@acme.example',
  ADVENTURER: 'student@guild.example',
};

const CRON_SETTINGS = { ...withStripe.settings, ...withApp.settings };

// Time stands still, or more of the other people's records would fall due in the larger database.
const NOW = Date.now();
const stopClockAt = (now) => vi.useFakeTimers({ toFake: ['Date'], now });

let others, crowded, calls;
let scenesMade = 0;
const refused = new Set();

beforeAll(async () => {
  stopClockAt(NOW);
  const context = createExecutionContext();
  await seed(stageBindings(bindings), context);
  await waitOnExecutionContext(context);
  await prepareEveryRoute();
  const { true: reads, false: writes } = Object.groupBy(
    operations,
    ({ method }) => method === 'GET',
  );

  const [{ lastKept }] = await rowsOf('select max(rowid) as lastKept from users');

  // Other people's data is the demo, and what every route leaves behind.
  for (const operation of writes) {
    for (const call of await callsTo([operation])) await make(call);
    // Or each later write would notify hundreds of staff.
    await rowsOf(
      "update users set role = 'GUEST' where role in ('ADMIN', 'REVIEWER') and rowid > ?",
      lastKept,
    );
  }
  stopClockAt(NOW + ++scenesMade);
  await makeRareRecords();
  // A little ahead, so that cron's next look at each record is still to come.
  stopClockAt(NOW + 40 * SECOND);
  for (let run = 0; run < 8; run++) await runCron(CRON_SETTINGS);
  others = await snapshot();

  calls = [...(await callsTo(reads)), ...(await callsTo(writes))];
  stopClockAt(NOW - 100 * DAY);
  await makeWorkForCron();
  crowded = await crowdedTwin(others, 9);
}, 600_000);

// Work that fails after the response, or behind a redirect, is only logged.
beforeEach(() => {
  const logged = vi.spyOn(console, 'error');
  return () => expect(logged.mock.calls).toEqual([]);
});

/** A write gets records of its own. A read is made by each role, and with each choice of its filters. */
async function callsTo(routes) {
  const made = [];
  // A route that acts on the whole guild goes last, or it would use up the records of another.
  for (const operation of routes.toSorted(
    (one, other) => namesARecord(other) - namesARecord(one),
  )) {
    // Each scene has its own millisecond, so that lists are in the same order in every run.
    stopClockAt(NOW + ++scenesMade);
    const filters = operation.method === 'GET' ? operation.parameters.flatMap(filtersIn) : [];
    for (const scene of await scenesFor(operation))
      for (const filter of [{}, ...filters])
        made.push({ operation, scene, changes: { limit: 1, ...filter }, at: Date.now() + SECOND });
  }
  return made;
}

async function scenesFor(operation) {
  const { method, 'x-roles': roles = ROLES } = operation;
  if (method === 'GET' && namesARecord(operation)) return [await usualScene(operation)];
  if (namesARecord(operation) || sceneKeyOf(operation)) {
    const scenes = [await freshScene(operation)];
    for (const body of OTHER_BODIES[nameOf(operation)] ?? [])
      scenes.push({ ...(await freshScene(operation)), body });
    return scenes;
  }
  if (method !== 'GET') return [{ as: await person(roles[0]) }];
  return Promise.all(roles.map(async (role) => ({ as: await readerFor(role) })));
}

const choicesOf = (schema) => resolved(schema).enum ?? schema.anyOf?.flatMap(choicesOf) ?? [];

const filtersIn = ({ in: place, name, schema }) =>
  place === 'query' ? choicesOf(schema).map((choice) => ({ [name]: choice })) : [];

const readers = {};
async function readerFor(role) {
  const [account] = await rowsOf('select id from users where email = ?', READERS[role] ?? '');
  return (readers[role] ??= account ? withToken(account) : person(role));
}

/** A call that is refused has not done the route's work, so it fails the test. */
async function make({ operation, scene, changes, at }, DB = env.DB) {
  stopClockAt(at);
  const settings = { ...scene.settings, DB };
  if (scene.isSocket) {
    (await openSocket(addressOf(operation, scene), scene.as, settings)).socket.close();
    return;
  }
  const { status, text } = await send(operation, scene.as, { scene, settings, changes });
  if (status >= 400 && status !== scene.status)
    refused.add(`${nameOf(operation)} answers ${status} ${text.slice(0, 200)}`);
}

/** Names the growth that is not exempt, and the exemptions that nothing needs. */
function faultsIn(grown, names) {
  const exemptions = EXEMPT.flatMap(({ of, statement = /./ }) =>
    of.filter((name) => names.includes(name)).map((name) => ({ name, statement })),
  );
  const covers = ({ name, statement }, growth) =>
    name === growth.name && statement.test(growth.sql);
  return [
    ...grown
      .filter((growth) => !exemptions.some((each) => covers(each, growth)))
      .map(
        ({ name, filter, before, after, sql }) =>
          `${name} ${filter} reads ${before} rows, then ${after}: ${sql}`,
      ),
    ...exemptions
      .filter((each) => !grown.some((growth) => covers(each, growth)))
      .map(({ name, statement }) => `${name} needs no exemption for ${statement}`),
  ];
}

it('has many more rows in every table that grows', async () => {
  const short = [];
  for (const { name, rows } of others.filter((each) => !FIXED_TABLES.includes(each.name))) {
    const { count } = await crowded.prepare(`select count(*) as count from ${name}`).first();
    // A table of totals has some rows that all the copies share.
    if (count <= rows.length * 5) short.push(`${name} has ${rows.length} rows, then ${count}`);
  }
  expect(short, 'Make rows for a new table in worker/testing/crowd/records.ts').toEqual([]);
});

it.each([
  ['a count', 'select count(*) from notifications'],
  ['a page that is sorted with no index', 'select id from quests order by title limit ?', 1000],
  ['a write', "update registrations set name = '' where name = 'Nobody'"],
])('catches a scan in %s', async (_, sql, ...values) => {
  const grown = await growthOf(crowded, (DB) => {
    const session = DB.withSession();
    return session.batch([session.prepare(sql).bind(...values)]);
  });
  expect(grown).toMatchObject([{ sql }]);
});

it('reads no more in cron, with work to do and then with none', async () => {
  stopClockAt(NOW + SECOND);
  const grown = [];
  for (let run = 1; run <= 4; run++)
    for (const growth of await growthOf(crowded, (DB) => runCron({ ...CRON_SETTINGS, DB })))
      grown.push({ name: 'cron', filter: `run ${run}`, ...growth });
  expect(faultsIn(grown, ['cron'])).toEqual([]);
});

it('reads no more in any route, but for those that are exempt', async () => {
  const grown = [];
  for (const call of calls) {
    const [name, filter] = [nameOf(call.operation), JSON.stringify(call.changes)];
    const isExport = name.endsWith('.csv');
    for (const growth of await growthOf(crowded, (DB) => make(call, DB), { isExport }))
      grown.push({ name, filter, ...growth });
  }
  const exempt = EXEMPT.flatMap(({ of }) => of).filter((name) => name !== 'cron');
  expect([...refused], 'Give each a scene in worker/testing/scenes/').toEqual([]);
  expect(faultsIn(grown, exempt)).toEqual([]);
});

it('has the right counts and balances after all those writes', async () => {
  for (const [fault, sql] of Object.entries({ ...MISCOUNTS, ...FAULTS_IN_THE_BOOKS }))
    expect(await rowsOf(sql), fault).toEqual([]);
});
