import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import database from '../../releases/e168775/guild.sqlite.gz';
import issued from '../../releases/e168775/issued.json';
import { DEMO_ACCOUNTS, DEMO_PASSWORD } from '../demo/accounts.ts';
import { get, ok, patch, post, runCron } from '../testing/api.ts';
import { migrateFrom, travelTo, upgraded } from '../testing/releases.ts';

describe('the data that e168775 stored', () => {
  const { DB } = upgraded.settings;
  const admin = { token: issued.adminToken };
  const rowsOf = (table) => database.tables.find(({ name }) => name === table).rows;
  const signIn = (email, password = DEMO_PASSWORD) =>
    post('/auth/login', undefined, { email, password }, upgraded);

  beforeEach(() => travelTo(issued.at));
  beforeAll(async () => {
    await migrateFrom(database);
    travelTo(issued.at);
    await runCron({ DB });
  });

  it('opens whole, but for the changes that an upgrade means to make', async () => {
    const idOf = (email) => rowsOf('users').find((user) => user.email === email).id;
    // A colleague who never came is now an invitation, under the same id and link.
    const invitee = idOf('invitee@acme.example');
    const respelt = { 'rene\u0301@school.example': 'rené@school.example' };
    for (const { name, columns, rows } of database.tables) {
      const kept = columns.filter(
        (column) => !column.startsWith('search_') || column === 'search_key',
      );
      const { results } = await DB.prepare(
        `select ${kept.map((column) => `"${column}"`)} from ${name} order by rowid`,
      ).all();
      const expected = rows
        .filter((row) => ![row.id, row.user_id].includes(invitee))
        .map((row) =>
          Object.fromEntries(
            kept.map((column) => [
              column,
              column === 'email' ? (respelt[row.email] ?? row.email) : row[column],
            ]),
          ),
        );
      // Admins are told of the two collisions.
      const added = { notifications: 2, outbox: 2 }[name] ?? 0;
      // Cron also raises the quests that nobody has claimed.
      const earlier = results.filter(
        (row) => !/UNCLAIMED$|^Nobody has claimed/.test(row.clock ?? row.kind ?? row.subject),
      );
      expect(earlier.slice(0, earlier.length - added), name).toEqual(expected);
    }
    expect((await DB.prepare('select id from offers').all()).results).toEqual([{ id: invitee }]);
    expect((await DB.prepare('pragma foreign_key_check').all()).results).toEqual([]);
  });

  it('is read through the API, with a token from before', async () => {
    for (const { id, title } of rowsOf('quests'))
      expect((await ok(get(`/quests/${id}`, admin, upgraded))).quest.title).toBe(title);
    for (const { slug, year, name } of rowsOf('events'))
      expect((await ok(get(`/events/${slug}/${year}`, admin, upgraded))).event.name).toBe(name);
    for (const { id, ticket } of rowsOf('registrations').slice(-10))
      expect((await ok(get(`/tickets/${ticket}`, undefined, upgraded))).registration.id).toBe(id);
    for (const { email } of DEMO_ACCOUNTS) expect((await signIn(email)).status).toBe(200);
  });

  it('locks nobody out, under either spelling', async () => {
    for (const email of [
      'lena@müller.example',
      'lena@xn--mller-kva.example',
      'rené@school.example',
      'rene\u0301@school.example',
    ])
      expect((await signIn(email)).status, email).toBe(200);
    const twins = new Set();
    for (const email of ['twin@bücher.example', 'twin@xn--bcher-kva.example'])
      for (const password of ['the first twin', 'the second twin'])
        twins.add((await ok(signIn(email, password))).user.id);
    expect(twins.size).toBe(2);
    const { notifications } = await ok(get('/notifications', admin, upgraded));
    expect(
      notifications.filter(({ kind }) => kind === 'ADDRESS_COLLISION').map(({ text }) => text),
    ).toEqual([
      expect.stringContaining('darcy@bücher.example and darcy@xn--bcher-kva.example'),
      expect.stringContaining('twin@bücher.example and twin@xn--bcher-kva.example'),
    ]);
  });

  it('is searched as new data is', async () => {
    expect((await ok(get('/admin/users?q=demo+oneil', admin, upgraded))).users).toHaveLength(1);
    expect((await ok(get('/quests?q=oreillys+email', admin, upgraded))).quests).toHaveLength(1);
  });

  it('keeps the links that were out, and no session of someone who was deactivated', async () => {
    const use = (link) =>
      post(
        '/auth/password',
        undefined,
        { token: URL.parse(link)?.searchParams.get('token') ?? link, password: DEMO_PASSWORD },
        upgraded,
      );
    expect((await ok(use(issued.adminInvitation))).user.role).toBe('REVIEWER');
    expect((await ok(use(issued.colleagueInvitation))).user).toMatchObject({
      name: 'Demo Invitee',
      role: 'COMPANY',
    });
    const { id } = rowsOf('users').find(({ email }) => email === 'leaver@guild.example');
    await ok(patch(`/admin/users/${id}`, admin, { active: true }, upgraded));
    expect((await get('/users/self', { token: issued.deactivatedToken }, upgraded)).status).toBe(
      401,
    );
  });
});
