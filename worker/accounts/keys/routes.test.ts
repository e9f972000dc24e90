import { expect, it } from 'vitest';
import { HOUR } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { hosted, registered } from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, intern, keyFor, PASSWORD, person } from '../../testing/records/people.ts';
import { postQuest } from '../../testing/records/quests.ts';

const keysOf = async (as) => (await ok(get('/users/self/keys', as))).keys;

it('acts as its owner, is stored hashed, and is listed with its last use', async () => {
  const client = await person('COMPANY');
  const made = await post('/users/self/keys', client, { name: 'Our tracker' });
  const { key, token } = made.body;
  expect([made.status, key.lastUsedAt]).toEqual([201, null]);
  expect((await postQuest({ token })).companyId).toBe(client.companyId);
  expect(await keysOf(client)).toEqual([{ ...key, lastUsedAt: expect.any(String) }]);
  expect(
    JSON.stringify([await rowsOf('select * from api_keys'), mailTo(client.email)]),
  ).not.toContain(token.slice(-20));
  expect(mailTo(client.email)).toMatchObject([{ subject: 'An API key was made for your account' }]);
  expect((await get('/quests', { token })).trips).toBe(1);
});

it('follows a change of role at once, and a read-only one cannot be relabelled', async () => {
  const [admin, reviewer] = [await person('ADMIN'), await person('REVIEWER')];
  const key = await keyFor(reviewer, { readOnly: true });
  await ok(get('/members', key));
  await ok(patch(`/admin/users/${reviewer.id}`, admin, { role: 'GUEST' }));
  expect(await statusOf(get('/members', key))).toBe(403);
  expect(await statusOf(get('/users/me', { token: key.token.replace('read', 'key') }))).toBe(401);
});

it('ends when revoked, expired, or with its account or its password', async () => {
  const admin = await person('ADMIN');
  const endings = [
    (owner, { key }) => ok(remove(`/users/self/keys/${key.id}`, owner)),
    async ({ id }) => {
      for (const active of [false, true]) await ok(patch(`/admin/users/${id}`, admin, { active }));
    },
    (owner) => ok(remove('/users/self', owner)),
    async ({ email }) => {
      await ok(post('/auth/forgot', undefined, { email }));
      await ok(
        post('/auth/password', undefined, { token: tokenMailedTo(email), password: PASSWORD }),
      );
    },
    () => travel(2 * HOUR),
  ];
  for (const end of endings) {
    const owner = await intern();
    const key = await keyFor(owner, { expiresAt: new Date(Date.now() + HOUR).toISOString() });
    expect(await statusOf(remove(`/users/self/keys/${key.key.id}`, admin))).toBe(404);
    expect((await ok(get('/users/me', key))).user.id).toBe(owner.id);
    await end(owner, key);
    expect(await statusOf(get('/users/me', key))).toBe(401);
  }
});

it('gives nobody powers that would outlast it, but can take them away', async () => {
  const [admin, other, guest, client] = await Promise.all(
    ['ADMIN', 'ADMIN', 'GUEST', 'COMPANY'].map((role) => person(role)),
  );
  const [key, { path }] = [await keyFor(admin), await hosted({}, admin)];
  const edit = ({ id }, fields) => patch(`/admin/users/${id}`, key, fields);
  await ok(edit(other, { role: 'REVIEWER', active: false }));
  await ok(edit(client, { role: 'COMPANY', companyId: client.companyId }));
  await ok(edit(guest, { role: 'ADVENTURER' }));
  const refused = await Promise.all([
    edit(guest, { role: 'REVIEWER' }),
    edit(guest, { role: 'COMPANY', companyId: client.companyId }),
    edit(other, { role: 'ADMIN' }),
    edit(other, { active: true }),
    patch('/admin/guild', key, { staffTwoStep: false }),
    remove(`/admin/users/${admin.id}`, key),
    put(`${path}/roles/${guest.id}`, key, { role: 'DOOR' }),
    post(`${path}/assistants`, key, { email: guest.email }),
    post(`${path}/lead`, key, { userId: guest.id }),
  ]);
  expect(refused.map(({ body }) => body.code)).toEqual(refused.map(() => 'KEY_NOT_ALLOWED'));
});

it('opens no ticket, and is shown none if it is read-only', async () => {
  const [event, owner] = [await hosted(), await person('GUEST')];
  const { ticket } = await registered(event, {}, owner);
  const [key, readOnly] = [await keyFor(owner), await keyFor(owner, { readOnly: true })];
  for (const path of ['/registrations', event.path]) {
    const { text } = await get(path, key);
    expect(text).toContain(ticket);
    expect((await get(path, readOnly)).text).toBe(text.replace(ticket, ''));
  }
  expect(await statusOf(post(`/tickets/${ticket}/session`, key))).toBe(403);
});

it("cannot change anyone's address, and an account has at most twenty", async () => {
  const [admin, member] = [await person('ADMIN'), await intern()];
  const key = await keyFor(admin);
  expect((await patch(`/admin/users/${member.id}`, key, { email: freshEmail() })).body.code).toBe(
    'KEY_NOT_ALLOWED',
  );
  await ok(patch(`/admin/users/${member.id}`, key, { name: 'Corrected' }));
  expect(
    await statusOf(post('/users/self/keys', admin, { name: 'Old', expiresAt: '2020-01-01' })),
  ).toBe(400);
  expect(tally(await atOnce(22, () => post('/users/self/keys', admin, { name: 'Many' })))).toEqual({
    201: 19,
    409: 3,
  });
});
