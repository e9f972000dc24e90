import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { gunzipSync } from 'node:zlib';
import { withBindings } from '../../cli/backup/bindings.ts';
import { backUp, restoreInto } from '../../cli/backup/commands.ts';
import { deployedStorageOf } from '../../cli/backup/storage.ts';
import { saveUploads, uploadKeysOf } from '../../cli/backup/uploads.ts';
import { databaseFileIn } from '../../cli/database/file.ts';
import { migrate } from '../../cli/database/migrations.ts';
import { startCloudflare } from '../running/cloudflare.ts';
import { apiOf, expect, test } from '../guild.ts';
import { npmStart, scratchFolder } from '../server.ts';
import { AWKWARD_VALUES, contentsOf, store } from './stored.ts';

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

/** A folder whose wrangler.json has a `staging` environment. */
function configureStaging() {
  const staging = {
    d1_databases: [
      {
        binding: 'DB',
        database_name: 'far',
        database_id: 'far-id',
        migrations_dir: resolve('migrations'),
      },
    ],
    r2_buckets: [{ binding: 'UPLOADS', bucket_name: 'far-uploads' }],
  };
  writeFileSync(join(folder, 'wrangler.json'), JSON.stringify({ name: 'far', env: { staging } }));
  // The commands for a deployed guild, with wrangler's local D1 and R2 in the place of Cloudflare's.
  return deployedStorageOf('staging', { cwd: folder, remote: false });
}

function withFile(file, work) {
  const db = new DatabaseSync(file);
  try {
    return work(db);
  } finally {
    db.close();
  }
}

const uploadsIn = (file) =>
  withFile(file, (db) =>
    db.prepare('select key, metadata, hex(bytes) as bytes from backup_uploads order by key').all(),
  );

test('a backup of a running guild restores into an empty one, table for table, by file and through wrangler', async ({
  guild,
}) => {
  await guild.postQuest(await guild.tokenOf('client'), {
    title: 'Awkward',
    description: `It's; "so"\n-- BEGIN\n${'🎉'.repeat(9000)}`,
  });
  const [admin, image] = [
    await guild.tokenOf('admin'),
    readFileSync('site/public/link-preview.png'),
  ];
  const { api } = await guild.host(admin);
  const uploaded = await fetch(`${guild.url}/api${api}/image`, {
    method: 'PUT',
    body: image,
    headers: { Authorization: `Bearer ${admin}`, 'Content-Type': 'image/png' },
  });
  expect(uploaded.status).toBe(200);
  const { imageUrl } = (await guild.call('GET', api, admin)).event;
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
    const served = await fetch(server.url + imageUrl);
    expect(served.headers.get('Content-Type')).toBe('image/png');
    expect(Buffer.from(await served.arrayBuffer()).equals(image)).toBe(true);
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

  withFile(file, (db) => store(db, AWKWARD_VALUES));
  const far = configureStaging();
  await restoreInto(far, file);
  await backUp(far, again);
  expect(contentsOf(again)).toEqual(contentsOf(file));
  expect(uploadsIn(again)).toEqual(uploadsIn(file));
  await expect(restoreInto(far, file)).rejects.toThrow('already has accounts');
});

test('a backup holds a bucket of many pages, and what is uploaded or deleted while the rows are read', async () => {
  const [far, file] = [configureStaging(), join(folder, 'guild.sqlite')];
  const keys = ['a', 'b', 'c', 'd', 'e'];
  await far.migrate();
  await withBindings(await far.target(), folder, async ({ UPLOADS }) => {
    for (const key of keys) await UPLOADS.put(key, key, { customMetadata: { key } });
    const inPagesOfTwo = {
      list: (options) => UPLOADS.list({ ...options, limit: 2 }),
      get: (key) => UPLOADS.get(key),
    };
    const db = new DatabaseSync(':memory:');
    await saveUploads(inPagesOfTwo, db);
    expect(uploadKeysOf(db).sort()).toEqual(keys);
  });
  async function copyDatabase(copy, bindings) {
    await bindings.UPLOADS.put('new', '');
    await far.copyDatabase(copy, bindings);
    await bindings.UPLOADS.delete('a');
  }
  await backUp({ ...far, copyDatabase }, file);
  const uploads = uploadsIn(file);
  expect(uploads.map(({ key }) => key)).toEqual([...keys, 'new']);
  expect(uploads[0]).toMatchObject({
    bytes: '61',
    metadata: expect.stringContaining('{"key":"a"}'),
  });
});

test('a backup names an image that its rows have and the bucket lacks', () => {
  const [file, data] = [join(folder, 'released.sqlite'), join(folder, 'data')];
  writeFileSync(file, gunzipSync(readFileSync('releases/e168775/guild.sqlite.gz')));
  withFile(file, (db) =>
    db.exec("update events set image_key = iif(key = (select min(key) from events), 'lost', null)"),
  );
  guildhall('restore', file, '--data', data);
  expect(guildhall('backup', join(folder, 'again.sqlite'), '--data', data)).toEqual({
    status: 0,
    said: expect.stringMatching(/uploads: 0.*gone from the bucket: lost\n/s),
  });
});

test("--env asks Cloudflare for that environment's database and bucket, and a refusal leaves no file", async () => {
  configureStaging();
  const cloudflare = await startCloudflare(folder);
  const backUpFrom = (env) =>
    cloudflare.run([resolve('cli/main.ts'), 'backup', 'guild.sqlite', '--env', env]);
  try {
    expect(await backUpFrom('staging')).toEqual({
      status: 1,
      said: expect.stringContaining('The database and the bucket could not be reached'),
    });
    const { bindings } = JSON.parse(/^\{"main_module".*\}/m.exec(cloudflare.refused[0])[0]);
    expect(bindings).toMatchObject([
      { name: 'UPLOADS', bucket_name: 'far-uploads' },
      { name: 'DB', database_id: 'far-id' },
    ]);
    expect(await backUpFrom('stagign')).toEqual({
      status: 1,
      said: expect.stringMatching(/wrangler.toml could not be read.*stagign/s),
    });
  } finally {
    cloudflare.stop();
  }
  expect(existsSync(join(folder, 'guild.sqlite'))).toBe(false);
});

test('a backup that the release made still restores', () => {
  const [file, data] = [join(folder, 'released.sqlite'), join(folder, 'data')];
  writeFileSync(file, gunzipSync(readFileSync('releases/e168775/guild.sqlite.gz')));
  expect(guildhall('restore', file, '--data', data)).toEqual({
    status: 0,
    said: expect.stringContaining('Copy the bucket as well'),
  });
  withFile(file, migrate);
  expect(contentsOf(databaseFileIn(data))).toEqual(contentsOf(file));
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

  old.exec("pragma foreign_keys = off; update users set company_id = 'gone', role = 'COMPANY'");
  expect(guildhall('restore', file, '--data', data)).toEqual({
    status: 1,
    said: expect.stringContaining('damaged: rows of users'),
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
