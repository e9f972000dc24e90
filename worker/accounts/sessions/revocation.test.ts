import { describe, expect, it } from 'vitest';
import { MINUTE } from '../../platform/time.ts';
import {
  call,
  databaseOvertakenAt,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  runCron,
  statusOf,
  travel,
} from '../../testing/api.ts';
import { assistantOf, hosted, register } from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, intern, person } from '../../testing/records/people.ts';
import { inbox, questIn } from '../../testing/records/quests.ts';

const password = 'a long password';
const tokenIn = ({ inviteUrl }) => new URL(inviteUrl).searchParams.get('token');
const useLink = (token) => statusOf(post('/auth/password', undefined, { token, password }));
const keyed = (key = crypto.randomUUID()) => ({ headers: { 'Idempotency-Key': key } });
const change = (admin, { id }, fields) => ok(patch(`/admin/users/${id}`, admin, fields));

it('ends sessions and links for good on deactivation', async () => {
  const [admin, member] = [await person('ADMIN'), await intern()];
  await ok(post('/auth/forgot', undefined, { email: member.email }));
  await change(admin, member, { active: false });
  await change(admin, member, { active: true });
  expect(await statusOf(get('/users/self', member))).toBe(401);
  expect(await useLink(tokenMailedTo(member.email))).toBe(400);
});

describe.each([
  ['demoted', (admin, issuer) => change(admin, issuer, { role: 'REVIEWER' }), 403],
  ['deactivated', (admin, issuer) => change(admin, issuer, { active: false }), 401],
  ['deleted', (admin, issuer) => ok(remove('/users/self', issuer)), 401],
])('an admin who is %s', (_, removeAdmin, refusal) => {
  it('leaves no link that works, and is not shown it again', async () => {
    const [admin, issuer] = [await person('ADMIN'), await person('ADMIN')];
    const once = keyed();
    const reinvite = () => post(`/admin/users/${admin.id}/invite`, issuer, undefined, once);
    const links = [
      await ok(reinvite()),
      await ok(post('/admin/users', issuer, { name: 'New', email: freshEmail(), role: 'ADMIN' })),
    ];
    const others = await ok(
      post('/admin/users', admin, { name: 'New', email: freshEmail(), role: 'GUEST' }),
    );
    expect((await reinvite()).body).toEqual(links[0]);
    await removeAdmin(admin, issuer);
    expect(await statusOf(reinvite())).toBe(refusal);
    expect(await Promise.all([...links, others].map((link) => useLink(tokenIn(link))))).toEqual([
      400, 400, 200,
    ]);
  });

  it("leaves no invitation to another's event", async () => {
    const [admin, issuer, friend, event] = [
      await person('ADMIN'),
      await person('ADMIN'),
      await person('GUEST'),
      await hosted(),
    ];
    await ok(put(`${event.path}/roles/${friend.id}`, issuer, { role: 'ASSISTANT' }));
    await removeAdmin(admin, issuer);
    expect(await statusOf(get(`/registrations?${event.query}`, friend))).toBe(403);
  });
});

it('leaves no link that was being made at the moment of the demotion', async () => {
  const [admin, issuer] = [await person('ADMIN'), await person('ADMIN')];
  const DB = databaseOvertakenAt(2, () => change(admin, issuer, { role: 'GUEST' }));
  expect(
    await statusOf(
      post(`/admin/users/${admin.id}/invite`, issuer, undefined, { settings: { DB } }),
    ),
  ).toBe(409);
  expect(await rowsOf('select * from link_tokens where user_id = ?', admin.id)).toEqual([]);
});

describe('a repeat under an Idempotency-Key', () => {
  it('is refused to a token that has signed out', async () => {
    const [guest, once] = [await person('GUEST'), keyed()];
    await ok(post('/profiles/user/connect-code', guest, undefined, once));
    await ok(post('/auth/logout', guest));
    expect(await statusOf(post('/profiles/user/connect-code', guest, undefined, once))).toBe(401);
  });

  it('is refused to someone who has lost sight of its record', async () => {
    const [event, once] = [await hosted(), keyed()];
    const assistant = await assistantOf(event);
    const edit = () => patch(event.path, assistant, { capacity: 9 }, once);
    await ok(edit());
    await ok(put(`${event.path}/roles/${assistant.id}`, event.lead, { role: 'PARTICIPANT' }));
    expect(await statusOf(edit())).toBe(403);
  });

  it('gives no token for a password that has since changed', async () => {
    const [email, once] = [freshEmail(), keyed()];
    await ok(
      post('/auth/register', undefined, { name: 'Kim', email, password: 'the first password' }),
    );
    const login = () =>
      post('/auth/login', undefined, { email, password: 'the first password' }, once);
    await ok(login());
    await ok(post('/auth/forgot', undefined, { email }));
    await useLink(tokenMailedTo(email));
    expect(await statusOf(login())).toBe(401);
  });

  it('is still answered where the first took away the right to make it', async () => {
    const [{ quest, worker }, event] = [await questIn('IN_PROGRESS'), await hosted()];
    for (const [method, path, as] of [
      ['POST', `/quests/${quest.id}/release`, worker],
      ['DELETE', event.path, event.lead],
    ]) {
      const options = { as, ...keyed() };
      const first = await call(method, path, options);
      expect(await call(method, path, options)).toMatchObject({ status: 200, text: first.text });
    }
  });
});

it("gives an unconfirmed account no say over its address's mail", async () => {
  const [event, email] = [await hosted(), freshEmail()];
  const down = { settings: { EMAIL: { send: () => Promise.reject(new Error('Down')) } } };
  await ok(register(event, { email }, undefined, down));
  const squatter = await ok(post('/auth/register', undefined, { name: 'X', email, password }));
  await ok(patch('/users/self/preferences', squatter, { mutedMail: ['EVENTS'] }));
  await ok(post(`${event.path}/messages`, event.lead, { subject: 'Doors', body: 'At six' }, down));
  await ok(remove('/users/self', squatter));
  travel(2 * MINUTE);
  await runCron();
  expect(mailTo(email).map(({ subject }) => subject)).toEqual(
    expect.arrayContaining(['You are registered for Demo day.', 'Demo day: Doors']),
  );
});

it("tells admins when an event's lead is deactivated", async () => {
  const [admin, event] = [await person('ADMIN'), await hosted()];
  await change(admin, event.lead, { active: false });
  expect(await inbox(admin)).toMatchObject([
    { kind: 'EVENT_LEADERLESS', url: `/event/${event.id}/2031/manage/team` },
  ]);
});
