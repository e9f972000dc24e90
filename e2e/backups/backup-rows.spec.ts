import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { expect, test } from '@playwright/test';
import fc from 'fast-check';
import { unstable_splitSqlQuery } from 'wrangler';
import { withBindings } from '../../cli/backup/bindings.ts';
import { copyByQuery } from '../../cli/backup/read-by-query.ts';
import { statementsFor } from '../../cli/backup/snapshot.ts';
import {
  CREATE_MIGRATION_RECORD,
  knownMigrations,
  migrate,
  sqlOfMigration,
} from '../../cli/database/migrations.ts';
import { AWKWARD_VALUES, contentsOf, store } from './stored.ts';
import { scratchFolder } from '../server.ts';

const SEED = 20_310_102;

let folder, copy;
test.beforeEach(() => {
  folder = scratchFolder();
  copy = join(folder, 'copy.sqlite');
});
test.afterEach(() => rmSync(folder, { recursive: true }));

function migrated(more = '') {
  const db = new DatabaseSync(':memory:');
  migrate(db);
  db.exec(more);
  return db;
}

/** Wrangler's local D1, migrated. `run` takes SQL as `wrangler d1 execute --file` does. */
const withD1 = (work) =>
  withBindings(
    { config: { d1_databases: [{ binding: 'DB', database_id: 'far' }] } },
    folder,
    async ({ DB }) => {
      const run = (sql) => DB.batch(unstable_splitSqlQuery(sql).map((each) => DB.prepare(each)));
      await run(CREATE_MIGRATION_RECORD);
      for (const name of knownMigrations())
        await run(`${sqlOfMigration(name)}\ninsert into d1_migrations (name) values ('${name}');`);
      await work(DB, run);
    },
  );

test('any value goes into D1 and comes back the same', () =>
  withD1(async (DB, run) => {
    const tricky = fc.constantFrom(
      '\\',
      'n',
      'r',
      '\n',
      '\r',
      '\0',
      "'",
      '"',
      ';',
      '--',
      '/*',
      '🎉',
    );
    const value = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: tricky }),
      fc.uint8Array(),
      fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
      fc.double({ noNaN: true }),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(value, { maxLength: 60, size: 'max' }), async (values) => {
        const original = migrated();
        store(original, values);
        const statements = [...statementsFor(original)];
        expect(Math.max(...statements.map((sql) => Buffer.byteLength(sql)))).toBeLessThan(100_000);
        await run(statements.join('\n'));
        await copyByQuery(DB, copy);
        expect(contentsOf(copy)).toEqual(contentsOf(original));
      }),
      { seed: SEED, numRuns: 12, examples: [[AWKWARD_VALUES]] },
    );
  }));

test('a table of many pages is read whole, and no trip brings much more than its share', () =>
  withD1(async (DB, run) => {
    await run(`insert into outbox (recipient, subject, body, link_label, created_at, attempts)
      with recursive n(i) as (select 1 union all select i + 1 from n where i < 4500)
      select i, '', iif(i > 4400, hex(zeroblob(50000)), ''), '', '', 0 from n`);
    const sizes = [];
    await copyByQuery(
      afterEachTrip(DB, (pages) => sizes.push(JSON.stringify(pages).length)),
      copy,
    );
    const db = new DatabaseSync(copy);
    expect({
      ...db
        .prepare(
          'select count(distinct recipient) as count, sum(length(body)) as length from outbox',
        )
        .get(),
    }).toEqual({
      count: 4500,
      length: 10_000_000,
    });
    expect(Math.max(...sizes)).toBeLessThan(9_000_000);
  }));

const afterEachTrip = (DB, then) => ({
  prepare: (sql) => DB.prepare(sql),
  async batch(statements) {
    const pages = await DB.batch(statements);
    await then(pages);
    return pages;
  },
});

test('a reading that a write tore is made again, and a guild that is never still is refused', () =>
  withD1(async (DB, run) => {
    await run(`insert into outbox (recipient, subject, body, link_label, created_at, attempts)
      with recursive n(i) as (select 1 union all select i + 1 from n where i < 2500)
      select i, '', '', '', '', 0 from n`);
    // Each write sets all rows to one value, so a copy with mixed values is inconsistent.
    const writing = (times) =>
      afterEachTrip(DB, () => times-- > 0 && run('update outbox set attempts = attempts + 1'));
    const attemptsCopied = () =>
      new DatabaseSync(copy)
        .prepare('select distinct attempts from outbox')
        .all()
        .map(({ attempts }) => attempts);

    await copyByQuery(writing(4), copy);
    expect(attemptsCopied()).toEqual([4]);

    await expect(copyByQuery(writing(Infinity), copy)).rejects.toThrow(
      /No backup was made.*last in outbox.*--allow-torn/,
    );

    await copyByQuery(writing(Infinity), copy, { allowTorn: true });
    expect(attemptsCopied().length).toBeGreaterThan(1);
  }));

test('a restore follows the schema: it fires no trigger, and keeps those, circles and counters', () => {
  const later = `
    create table crews (id integer primary key autoincrement, captain references players, notes check (json_valid(notes)));
    create table players (id integer primary key, crew references crews);
    create table signings (player);
    CREATE TRIGGER signed AFTER INSERT ON players BEGIN INSERT INTO signings VALUES (new.id); END;
    CREATE TRIGGER disbanded AFTER UPDATE ON crews BEGIN DELETE FROM signings; END;`;
  const [original, restored] = [migrated(later), migrated(later)];
  original.exec(`begin; pragma defer_foreign_keys = on;
    insert into crews values (1, 7, json_array(hex(zeroblob(100000)))), (2, null, '[]');
    insert into players values (7, 1);
    delete from crews where id = 2;
    commit`);
  restored.exec(['begin;', ...statementsFor(original), 'commit'].join('\n'));
  expect(contentsOf(restored)).toEqual(contentsOf(original));
  expect(restored.prepare("insert into crews (notes) values ('[]') returning id").get().id).toBe(3);
  restored.exec('insert into players values (8, 3)');
  expect(restored.prepare('select group_concat(player) as all_of from signings').get().all_of).toBe(
    '7,8',
  );
});
