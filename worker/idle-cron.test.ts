import { env } from 'cloudflare:workers';
import { beforeAll, expect, it } from 'vitest';
import { ENDPOINT_EVENTS } from '../drizzle/vocabulary.ts';
import { DAY, HOUR } from './platform/time.ts';
import { databaseThat, ok, patch, post, rowsOf, runCron } from './testing/api.ts';
import { fromNow, hosted, registered } from './testing/records/events.ts';
import { markPaid, turnOnPayments, withStripe } from './testing/records/money.ts';
import { person, student } from './testing/records/people.ts';
import { completeTutorials, questIn } from './testing/records/quests.ts';
import { withApp } from './testing/stand-ins/github-api.ts';

const EVERY_SERVICE = {
  ...withApp.settings,
  ...withStripe.settings,
  GOOGLE_PLACES_API_KEY: 'a key that is never used',
};

let guest, quest;

// Something of every kind that has been dealt with, or whose time has not come.
beforeAll(async () => {
  const admin = await turnOnPayments();
  const { endpoint } = await ok(
    post('/admin/endpoints', admin, { url: 'https://school.example/', events: ENDPOINT_EVENTS }),
  );
  await ok(patch(`/admin/endpoints/${endpoint.id}`, admin, { isPaused: true }));
  await completeTutorials(await student(), await person('REVIEWER'));
  ({ quest } = await questIn('OPEN'));
  for (const status of ['IN_PROGRESS', 'SUBMITTED', 'DELIVERED', 'REVISION_REQUESTED'])
    await questIn(status);
  await rowsOf("update users set wants_new_quests = 1 where role = 'ADVENTURER'");
  const soon = { startsAt: fromNow(5 * HOUR), endsAt: fromNow(6 * HOUR) };
  guest = await registered(await hosted({ ...soon, price: 4000, capacity: 6000 }, admin));
  await ok(markPaid(admin, guest.payment));
  await runCron(EVERY_SERVICE);
}, 60_000);

async function costOfRun(settings) {
  const cost = { trips: 0, rows: 0, written: 0, callsToR2: [] };
  const DB = databaseThat(async (send) => {
    cost.trips += 1;
    const results = await send();
    for (const { meta } of results) {
      cost.rows += meta.rows_read;
      cost.written += meta.rows_written;
    }
    return results;
  });
  const UPLOADS = new Proxy(env.UPLOADS, {
    get(bucket, method) {
      cost.callsToR2.push(method);
      return bucket[method].bind(bucket);
    },
  });
  await runCron({ ...settings, DB, UPLOADS });
  return cost;
}

/** Inserts 5,000 copies of a row. `changes` gives SQL for some columns, in which `n` numbers the copy. */
async function copy(table, where, changes) {
  const columns = (await rowsOf(`pragma table_info(${table})`)).map(({ name }) => name);
  await rowsOf(
    `with recursive copies(n) as (select 1 union all select n + 1 from copies where n < 5000)
     insert into ${table} (${columns.map((name) => `"${name}"`)})
     select ${columns.map((name) => changes[name] ?? `"${name}"`)} from copies, ${table} where ${where}`,
  );
}

it.each([
  ['no outside service', {}],
  ['every outside service', EVERY_SERVICE],
])('makes two trips and writes nothing, with %s', async (_, settings) => {
  const { rows, ...cost } = await costOfRun(settings);
  expect(cost).toEqual({ trips: 2, written: 0, callsToR2: ['list', 'list'] });
  expect(rows).toBeLessThan(150);
});

it('reads no more rows among thousands of tickets, quests and pull requests', async () => {
  const before = await costOfRun(EVERY_SERVICE);

  await copy('registrations', `id = '${guest.id}'`, {
    number: 'null',
    id: "'guest' || n",
    ticket: "'ticket' || n",
    email: "n || '@guests.test'",
  });
  await copy('payments', `registration_id = '${guest.id}'`, {
    number: 'null',
    id: "'payment' || n",
    registration_id: "'guest' || n",
  });
  const [lately, longAgo] = [fromNow(-HOUR), fromNow(-200 * DAY)];
  await copy('quests', `id = '${quest.id}'`, {
    id: "'copy' || n",
    search_key: 'null',
    status: "iif(n % 3, 'OPEN', 'IN_PROGRESS')",
    status_since: `iif(n % 3 = 1, '${longAgo}', '${lately}')`,
    deadline: `iif(n % 3 = 1, '${longAgo}', '${fromNow(30 * DAY)}')`,
  });
  await rowsOf(
    `insert into clock_firings select quests.id, clock.value, status_since, status_since
     from quests, json_each('["ANNOUNCE", "UNCLAIMED", "LAPSED"]') as clock where quests.id like 'copy%'`,
  );
  await copy('submissions', 'submissions.rowid = 1', {
    id: "'work' || n",
    quest_id: "'copy' || n",
    pull_repository: "'acme/site'",
    pull_number: 'n',
  });
  await rowsOf(
    `insert into pull_requests (repository, number, head_sha, former_heads, updated_at, checks)
     select pull_repository, pull_number, id, '[]', ?, 'PASSED' from submissions where id like 'work%'`,
    longAgo,
  );

  // A search through an index also reads the row after its last one, if there is such a row.
  const asBefore = { trips: 2, rows: expect.toSatisfy((rows) => rows < before.rows + 10) };
  expect(await costOfRun(EVERY_SERVICE)).toMatchObject(asBefore);

  // New quests that are never announced, since nobody wants to be told.
  await rowsOf('update users set wants_new_quests = 0');
  await rowsOf(
    "update quests set status_since = ? where status = 'OPEN' and id like 'copy%'",
    fromNow(0),
  );
  expect(await costOfRun(EVERY_SERVICE)).toMatchObject(asBefore);
});
