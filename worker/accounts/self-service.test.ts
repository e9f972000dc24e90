import { describe, expect, it } from 'vitest';
import { get, ok, patch, post, remove, rowsOf, statusOf } from '../testing/api.ts';
import { mailTo, tokenMailedTo } from '../testing/stand-ins/mailbox.ts';
import { person, withToken } from '../testing/records/people.ts';
import { kindsTold, questIn, say, self } from '../testing/records/quests.ts';

const password = 'a long password';

describe('ADMIN_EMAIL_DOMAIN', () => {
  const options = { settings: { ADMIN_EMAIL_DOMAIN: 'Staff.test' } };

  it.each([
    ['kim@staff.test', 'ADMIN'],
    ['kim@sub.staff.test', 'GUEST'],
    ['kim@notstaff.test', 'GUEST'],
    ['staff.test@evil.test', 'GUEST'],
  ])('makes %s %s, once confirmed', async (email, role) => {
    const account = await ok(
      post('/auth/register', undefined, { name: 'Kim', email, password }, options),
    );
    expect([account.user.role, (await ok(get('/users/self', account, options))).user.role]).toEqual(
      ['GUEST', 'GUEST'],
    );
    expect(
      (await ok(post('/auth/confirm', account, { token: tokenMailedTo(email) }, options))).user
        .role,
    ).toBe(role);
  });

  it('holds for someone already signed in, and cannot be undone by a change of role', async () => {
    const [early, admin] = [await person('COMPANY'), await person('ADMIN')];
    await rowsOf("update users set email = 'early@staff.test' where id = ?", early.id);
    expect((await ok(get('/users/self', early, options))).user).toMatchObject({
      role: 'ADMIN',
      company: null,
    });
    expect(
      await statusOf(patch(`/admin/users/${early.id}`, admin, { role: 'GUEST' }, options)),
    ).toBe(409);
  });
});

it("lists one's devices, and ends one or all the others", async () => {
  const here = await person('GUEST');
  const [second, third] = [await withToken(here), await withToken(here)];
  await rowsOf(
    "update sessions set user_agent = 'Mozilla/5.0 (iPhone) Version/17 Safari/604' where user_id = ?",
    here.id,
  );
  const { sessions } = await ok(get('/users/self/sessions', second));
  expect(sessions.map(({ device }) => device)).toEqual(Array(3).fill('Safari on iOS'));
  const path = `/users/self/sessions/${sessions.find(({ current }) => current).id}`;
  expect(await statusOf(remove(path, await person('ADMIN')))).toBe(404);
  await ok(remove(path, here));
  expect([
    await statusOf(get('/users/self', second)),
    await statusOf(get('/users/self', third)),
  ]).toEqual([401, 200]);
  await ok(remove('/users/self/sessions', here));
  expect([await statusOf(get('/users/self', third)), (await self(here)).id]).toEqual([
    401,
    here.id,
  ]);
});

it('keeps a muted topic in the inbox and out of the mail, and always sends account mail', async () => {
  const client = await person('COMPANY');
  expect(
    (await ok(patch('/users/self/preferences', client, { mutedMail: ['quests'] }))).preferences,
  ).toEqual({ mutedMail: ['QUESTS'], hasPublicCard: false, wantsNewQuests: false });
  const { quest, worker } = await questIn('IN_PROGRESS', {}, { client });
  await ok(say(quest, worker, 'CLIENT', 'Hello'));
  await post('/auth/forgot', undefined, { email: client.email });
  expect(await kindsTold(client)).toEqual(['QUEST_CLAIMED', 'MESSAGE']);
  expect(mailTo(client.email).map(({ subject }) => subject)).toEqual([
    expect.stringContaining('new message'),
    'Reset your Guildhall password',
  ]);
});

it('has no provider sign-in until all of its settings are there', async () => {
  expect(await statusOf(get('/auth/oidc/start'))).toBe(404);
  expect(
    (
      await get('/auth/oidc/start', undefined, {
        settings: { OIDC_ISSUER: 'https://id.test', OIDC_CLIENT_ID: 'guild' },
      })
    ).body.message,
  ).toContain('OIDC_CLIENT_SECRET is not set');
});
