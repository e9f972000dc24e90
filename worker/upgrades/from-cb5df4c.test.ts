import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import answers from '../../releases/cb5df4c/answers.json';
import database from '../../releases/cb5df4c/guild.sqlite.gz';
import issued from '../../releases/cb5df4c/issued.json';
import { DEMO_ACCOUNTS, DEMO_PASSWORD } from '../demo/accounts.ts';
import { get, ok, post, runCron } from '../testing/api.ts';
import { migrateFrom, travelTo, upgraded } from '../testing/releases.ts';
import { FAULTS_IN_THE_BOOKS } from '../testing/rules/books.ts';
import { MISCOUNTS } from '../testing/rules/counts.ts';

describe('the data that cb5df4c stored', () => {
  const { DB } = upgraded.settings;
  const admin = { token: issued.adminToken };
  const rowsOf = (table) => database.tables.find(({ name }) => name === table).rows;

  beforeAll(() => migrateFrom(database));
  beforeEach(() => travelTo(issued.at));

  it('has every row and value after the migrations', async () => {
    for (const { name, columns, rows } of database.tables) {
      const { results } = await DB.prepare(
        `select ${columns.map((column) => `"${column}"`)} from ${name} order by rowid`,
      ).all();
      expect(results, name).toEqual(rows);
    }
    expect((await DB.prepare('pragma foreign_key_check').all()).results).toEqual([]);
  });

  it('has its counts and balances filled in', async () => {
    for (const [fault, sql] of Object.entries({ ...MISCOUNTS, ...FAULTS_IN_THE_BOOKS }))
      expect((await DB.prepare(sql).all()).results, fault).toEqual([]);
  });

  it('gives the same books, invoices and contests after cron has run', async () => {
    await runCron({ DB });
    for (const [path, answer] of Object.entries(answers))
      expect(await ok(get(path, admin, upgraded)), path).toMatchObject(answer);
  });

  it('returns a split quest whose only part was cancelled to the desk', async () => {
    await runCron({ DB });
    const { calls } = await ok(get('/review/desk', admin, upgraded));
    const split = rowsOf('quests').filter((quest) => quest.is_split);
    expect(split.map(({ title, id }) => [title, calls.some((call) => call.id === id)])).toEqual([
      ['Demo: a split quest with two open parts', false],
      ['Demo: a split quest whose only part was cancelled', true],
    ]);
  });

  it('gives each quest, event, ticket and file', async () => {
    for (const { id, title } of rowsOf('quests'))
      expect((await ok(get(`/quests/${id}`, admin, upgraded))).quest.title).toBe(title);
    for (const { slug, year, name } of rowsOf('events'))
      expect((await ok(get(`/events/${slug}/${year}`, admin, upgraded))).event.name).toBe(name);
    for (const { id, ticket } of rowsOf('registrations').slice(-10))
      expect((await ok(get(`/tickets/${ticket}`, undefined, upgraded))).registration.id).toBe(id);
    expect(rowsOf('files')).toHaveLength(3);
    for (const { id } of rowsOf('files')) {
      const { hex } = database.uploads.find(({ key }) => key === `file.${id}`);
      expect((await get(`/files/${id}`, admin, upgraded)).bytes).toEqual(Buffer.from(hex, 'hex'));
    }
  });

  it('keeps its passwords, sessions, API keys and invitations', async () => {
    const send = (path, body) => ok(post(path, undefined, body, upgraded));
    const roleOf = async (token) => (await ok(get('/users/self', { token }, upgraded))).user.role;
    for (const { email } of DEMO_ACCOUNTS)
      await send('/auth/login', { email, password: DEMO_PASSWORD });
    expect(await roleOf(issued.clientToken)).toBe('COMPANY');
    expect(await roleOf(issued.apiKey)).toBe('ADMIN');
    const invited = await send('/auth/password', {
      token: issued.invitation,
      password: DEMO_PASSWORD,
    });
    expect(invited.user.role).toBe('REVIEWER');
  });
});
