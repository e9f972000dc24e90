import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { backUp, restoreInto } from '../cli/backups.ts';
import { databaseFileIn } from '../cli/database-file.ts';
import { wranglerDatabase } from '../cli/databases.ts';
import { migrate } from '../cli/migrations.ts';
import { apiOf, expect, test } from './guild.ts';
import { npmStart, scratchFolder } from './server.ts';

let folder;
test.beforeEach(() => {
  folder = scratchFolder();
});
test.afterEach(() => rmSync(folder, { recursive: true }));

function guildhall(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, ['cli/guildhall.js', ...args], {
    encoding: 'utf8',
  });
  return { status, said: stdout + stderr };
}

/** Every row of every table, and what the search index finds. */
function contentsOf(file) {
  const db = new DatabaseSync(file);
  const all = (sql) => db.prepare(sql).all();
  const tables = all(
    "select name from sqlite_master where type = 'table' and name not glob '_cf*' and name not glob 'sqlite*' and name not glob 'quest_search*' and name != 'd1_migrations'",
  );
  const contents = Object.fromEntries(
    tables.map(({ name }) => [
      name,
      all(`select * from ${name}`)
        .map((row) => JSON.stringify(row))
        .sort(),
    ]),
  );
  contents.search = all("select rowid from quest_search('portal OR awkward') order by 1");
  db.close();
  return contents;
}

test('a backup of a running guild restores into an empty one, table for table, by file and through wrangler', async ({
  guild,
}) => {
  await guild.postQuest(await guild.tokenOf('client'), {
    title: 'Awkward',
    description: `It's; "so"\n-- BEGIN\n${'🎉'.repeat(9000)}`,
  });
  const [file, again, restored] = [
    join(folder, 'guild.sqlite'),
    join(folder, 'again.sqlite'),
    join(folder, 'restored'),
  ];
  expect(guildhall('backup', file, '--data', guild.data)).toMatchObject({ status: 0 });
  const original = contentsOf(file);
  for (const table of [
    'users',
    'quests',
    'registrations',
    'connections',
    'feedback_submissions',
    'search',
  ])
    expect(original[table].length, table).toBeGreaterThan(1);

  expect(guildhall('restore', file, '--data', restored)).toEqual({
    status: 0,
    said: expect.stringContaining('password is public'),
  });
  expect(contentsOf(databaseFileIn(restored))).toEqual(original);
  const server = await npmStart(restored);
  try {
    expect((await apiOf(server.url).find('awkward')).title).toBe('Awkward');
  } finally {
    await server.stop();
  }
  expect(guildhall('restore', file, '--data', restored)).toEqual({
    status: 1,
    said: expect.stringContaining('already has accounts'),
  });
  expect(guildhall('backup', file, '--data', restored)).toEqual({
    status: 1,
    said: expect.stringContaining('never overwrites'),
  });

  // The commands for a deployed database, with --local in the place of --remote.
  const database = {
    binding: 'DB',
    database_name: 'far',
    database_id: 'far',
    migrations_dir: resolve('migrations'),
  };
  writeFileSync(join(folder, 'wrangler.json'), JSON.stringify({ d1_databases: [database] }));
  const far = wranglerDatabase(['--local'], folder);
  await restoreInto(far, file);
  await backUp(far, again);
  expect(contentsOf(again)).toEqual(original);
});

test('an older backup is migrated as it is restored, and a newer or damaged one is refused', () => {
  const [file, data] = [join(folder, 'old.sqlite'), join(folder, 'data')];
  const old = new DatabaseSync(file);
  migrate(old, ['0000_guild.sql', '0001_search_and_tutorials.sql']);
  old.exec(
    "insert into users (id, name, search_name, email, role, created_at) values ('u', 'Old Hand', 'old hand', 'old@guild.example', 'ADMIN', '2026')",
  );
  expect(guildhall('restore', file, '--data', data).status).toBe(0);
  expect(contentsOf(databaseFileIn(data))).toMatchObject({
    users: [expect.stringContaining('Old Hand')],
    events: [],
  });

  old.exec("insert into d1_migrations (name) values ('9999_future.sql')");
  old.close();
  expect(guildhall('restore', file, '--data', data)).toEqual({
    status: 1,
    said: expect.stringContaining('newer Guildhall'),
  });
  expect(guildhall('restore', 'README.md', '--data', data)).toEqual({
    status: 1,
    said: expect.stringContaining('not a Guildhall backup'),
  });
});
