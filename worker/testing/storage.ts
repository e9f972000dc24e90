import { applyD1Migrations, reset } from 'cloudflare:test';
import { env } from 'cloudflare:workers';

/** What the migrations leave, as statements. Replaying it is far quicker than altering each table again. */
let migrated;

/** `reset` passes over whatever has been evicted for being idle, so the databases and the bucket are woken first. */
export async function emptyStorage() {
  await Promise.all([env.UPLOADS.list(), env.DB.exec('select 1'), env.OLDER.exec('select 1')]);
  await reset();
  if (await env.DB.prepare("select 1 from sqlite_master where name = 'users'").first())
    throw new Error('The last test file left its database behind.');
  if (migrated) {
    await env.DB.batch(migrated.map(([sql, ...values]) => env.DB.prepare(sql).bind(...values)));
    return;
  }
  await applyD1Migrations(env.DB, env.MIGRATIONS);
  migrated = await copyOf(env.DB);
}

async function copyOf(database) {
  const all = async (sql) => (await database.prepare(sql).all()).results;
  const parts = await all(
    `select type, name, sql from sqlite_master where sql is not null and name not glob '_cf*'
      and name not glob 'sqlite*' and not (type = 'table' and name glob 'quest_search_*') order by rowid`,
  );
  const {
    table: tables,
    index: indexes,
    trigger: triggers,
  } = Object.groupBy(parts, ({ type }) => type);
  const rows = [];
  for (const { name } of tables.filter((each) => each.name !== 'quest_search')) {
    const columns = (await all(`pragma table_info(${name})`)).map((column) => `"${column.name}"`);
    for (const row of await all(`select ${columns} from ${name}`))
      rows.push([
        `insert into ${name} (${columns}) values (${columns.map(() => '?')})`,
        ...Object.values(row),
      ]);
  }
  return [
    ...[...tables, ...indexes].map(({ sql }) => [sql]),
    ...rows,
    ...triggers.map(({ sql }) => [sql]),
    ["insert into quest_search (quest_search) values ('rebuild')"],
  ];
}
