import { createExecutionContext, waitOnExecutionContext } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { beforeAll, expect, it } from 'vitest';
import { QUEST_STATUSES, REGISTRATION_STATUSES } from '../../drizzle/vocabulary.ts';
import { DAY } from '../platform/time.ts';
import { bindings, get, ok, post, rowsOf, statusOf, travel } from '../testing/api.ts';
import { expectSoundBooks } from '../testing/records/money.ts';
import { DEMO_ACCOUNTS, DEMO_PASSWORD } from './accounts.ts';
import { seed } from './seed.ts';
import { stageBindings } from './stage.ts';

beforeAll(async () => {
  const context = createExecutionContext();
  await seed(stageBindings(bindings), context);
  await waitOnExecutionContext(context);
});

it('has a quest and a registration in every state, a lively wall, and accounts that sign in', async () => {
  expect(
    (await rowsOf('select distinct status from quests')).map(({ status }) => status).sort(),
  ).toEqual(QUEST_STATUSES.toSorted());
  expect(
    (await rowsOf('select distinct status from registrations')).map(({ status }) => status).sort(),
  ).toEqual(REGISTRATION_STATUSES.toSorted());
  expect(
    (await rowsOf('select distinct status from payments order by 1')).map(({ status }) => status),
  ).toEqual(['DUE', 'PAID', 'REFUNDED', 'RELEASED']);
  await expectSoundBooks();
  const times = (await rowsOf('select created_at from notifications order by id')).map(
    (row) => row.created_at,
  );
  expect(times).toEqual(times.toSorted());
  const { id, year } = (await ok(get('/events/getActiveEvent'))).event;
  const { nodes, links } = await ok(get(`/interactions/wall?eventID=${id}&year=${year}`));
  expect([nodes.length > 30, links.length > 50]).toEqual([true, true]);
  // Nothing ends a contest but its organisers, so it is under way however late the demo is started.
  travel(400 * DAY);
  const { contest, teams } = await ok(get(`/events/${id}/${year}/teams`));
  expect([contest, teams.length]).toMatchObject([
    { isRoundOpen: true, isMarketOpen: true, onStage: expect.any(String) },
    6,
  ]);
  for (const { email } of DEMO_ACCOUNTS)
    expect(await statusOf(post('/auth/login', undefined, { email, password: DEMO_PASSWORD }))).toBe(
      200,
    );
});

it('has a split quest, with one part complete and one open', async () => {
  expect(
    await rowsOf(
      'select part.status from quests part join quests whole on whole.id = part.parent_quest_id where whole.is_split order by 1',
    ),
  ).toEqual([{ status: 'COMPLETED' }, { status: 'OPEN' }]);
});

// A second database is taken through the migrations. Each table is given the demo's rows once it exists.
it('loses no row to any migration', { tags: 'slow' }, async () => {
  const { OLDER: older, MIGRATIONS } = env;
  const all = async (sql) => (await older.prepare(sql).all()).results;
  const run = (statements) =>
    older.batch(statements.map((each) => (typeof each === 'string' ? older.prepare(each) : each)));
  const held = new Map();

  for (const [index, { name, queries }] of MIGRATIONS.entries()) {
    await run(queries);
    for (const [table, { columns, rows }] of held)
      expect(
        await all(`select ${columns} from ${table} order by rowid`),
        `${table} after ${name}`,
      ).toEqual(rows);
    // The first two came as one, so no database ever held data between them.
    if (index === 0) continue;

    const tables = await all(
      "select name from sqlite_master where type = 'table' and name not glob '_cf*' and name not glob 'sqlite*' and name not glob 'quest_search*'",
    );
    const filling = ['pragma defer_foreign_keys = on'];
    for (const { name: table } of tables.filter((each) => !held.has(each.name))) {
      const names = (await all(`pragma table_info(${table})`)).map((column) => column.name);
      const columns = names.map((column) => `"${column}"`).join();
      const rows = JSON.stringify(await rowsOf(`select ${columns} from ${table} order by rowid`));
      filling.push(
        older
          .prepare(
            `insert or ignore into ${table} (${columns}) select ${names.map((column) => `value ->> '${column}'`)} from json_each(?)`,
          )
          .bind(rows),
      );
      held.set(table, { columns });
    }
    await run(filling);
    for (const [table, each] of held)
      each.rows = await all(`select ${each.columns} from ${table} order by rowid`);
  }
  for (const table of [
    'users',
    'quests',
    'xp_ledger',
    'ledger_entries',
    'registrations',
    'connections',
    'feedback_submissions',
  ])
    expect(held.get(table).rows, table).toHaveLength(
      (await rowsOf(`select 1 from ${table}`)).length || -1,
    );
});
