import { applyD1Migrations } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { travel } from './api.ts';

const { OLDER: DB, MIGRATIONS, UPLOADS } = env;

/** The options that send a call to the guild that `migrateFrom` made. */
export const upgraded = { settings: { DB } };

export const travelTo = (time) => travel(Date.parse(time) - Date.now());

/** Loads a release's backup into the schema that it had, and then applies every later migration. */
export async function migrateFrom({ migrations, before, tables, after, uploads }) {
  await applyD1Migrations(DB, MIGRATIONS.slice(0, migrations.length));
  await DB.batch([
    ...before.map((sql) => DB.prepare(sql)),
    ...tables.map(({ name, columns, rows }) =>
      DB.prepare(
        `insert into ${name} (${columns.map((column) => `"${column}"`)})
         select ${columns.map((column) => `value ->> '${column}'`)} from json_each(?)`,
      ).bind(JSON.stringify(rows)),
    ),
    ...after.map((sql) => DB.prepare(sql)),
  ]);
  for (const { key, hex, metadata } of uploads)
    await UPLOADS.put(key, Buffer.from(hex, 'hex'), JSON.parse(metadata));
  await applyD1Migrations(DB, MIGRATIONS);
}
