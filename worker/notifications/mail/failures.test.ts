import { expect, it } from 'vitest';
import { HOUR, MINUTE } from '../../platform/time.ts';
import { get, ok, post, rowsOf, runCron, statusOf, travel } from '../../testing/api.ts';
import { contestAt } from '../../testing/records/contests.ts';
import { hosted } from '../../testing/records/events.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, PASSWORD, person } from '../../testing/records/people.ts';

const failingWith = (code) => ({
  EMAIL: { send: () => Promise.reject(Object.assign(new Error('Refused'), { code })) },
});

async function stuck(code) {
  const { email } = await person('GUEST');
  await ok(post('/auth/forgot', undefined, { email }, { settings: failingWith(code) }));
  return email;
}

const stateOf = async (email) =>
  (
    await rowsOf(
      'select attempts, next_attempt_at as next, last_error as error from outbox where recipient = ?',
      email,
    )
  )[0];

async function failFor(hours, code) {
  for (let hour = 0; hour < hours; hour += 6) {
    travel(6 * HOUR);
    await runCron(failingWith(code));
  }
}

it.each(['E_DAILY_LIMIT_EXCEEDED', 'E_SENDER_NOT_VERIFIED'])(
  'waits days on %s, and the link then lasts its hour',
  async (code) => {
    const email = await stuck(code);
    await failFor(96, code);
    travel(HOUR);
    await runCron();
    const path = `/auth/password?token=${tokenMailedTo(email)}`;
    travel(58 * MINUTE);
    expect(await statusOf(get(path))).toBe(200);
    travel(3 * MINUTE);
    expect(await statusOf(get(path))).toBe(400);
  },
);

it('gives a quota up after a week', async () => {
  const email = await stuck('E_DAILY_LIMIT_EXCEEDED');
  await failFor(7 * 24 + 6, 'E_DAILY_LIMIT_EXCEEDED');
  expect((await stateOf(email)).next).toBeNull();
});

it('tries a suppressed address once', async () => {
  const email = await stuck('E_RECIPIENT_SUPPRESSED');
  await failFor(12, 'E_RECIPIENT_SUPPRESSED');
  expect(await stateOf(email)).toEqual({
    attempts: 1,
    next: null,
    error: 'E_RECIPIENT_SUPPRESSED: Refused',
  });
});

it('lets an admin retry all at once', async () => {
  await rowsOf('delete from outbox');
  const emails = [await stuck('E_RECIPIENT_SUPPRESSED'), await stuck('E_DAILY_LIMIT_EXCEEDED')];
  expect((await ok(post('/admin/mail/retry', await person('ADMIN')))).count).toBe(2);
  expect(emails.map((email) => mailTo(email).length)).toEqual([1, 1]);
});

const BOUNCING = { settings: failingWith('E_RECIPIENT_SUPPRESSED') };

const INVITATIONS = {
  async 'a helper'(email) {
    const { path, lead } = await hosted();
    await ok(post(`${path}/assistants`, lead, { email }, BOUNCING));
    return [lead, (await ok(get(`${path}/roles`, lead))).roles];
  },
  async 'a judge'(email) {
    const { path, lead } = await contestAt();
    await ok(post(`${path}/judges`, lead, { email }, BOUNCING));
    return [lead, (await ok(get(`${path}/judges`, lead))).judges];
  },
  async 'a guest'(email) {
    const { path, query, lead } = await hosted();
    await ok(post(`${path}/guests`, lead, { name: 'Fine', email: freshEmail() }));
    await ok(post(`${path}/guests`, lead, { name: 'Ann', email }, BOUNCING));
    return [lead, (await ok(get(`/registrations?${query}`, lead))).registrations];
  },
  async 'a colleague'(email) {
    const client = await person('COMPANY');
    await ok(post('/company/colleagues', client, { name: 'Ann', email }, BOUNCING));
    return [client, (await ok(get('/company/colleagues', client))).colleagues];
  },
};

const undeliveredTo = async (sender) =>
  (await ok(get('/notifications', sender))).notifications.filter(
    ({ kind }) => kind === 'INVITATION_UNDELIVERED',
  );

it.each(Object.keys(INVITATIONS))('shows whoever invited %s that it bounced', async (whom) => {
  const email = freshEmail();
  const [sender, listed] = await INVITATIONS[whom](email);
  expect(
    listed.filter((each) => each.isUndelivered).map((each) => each.email ?? each.name),
  ).toEqual([email]);
  expect(await undeliveredTo(sender)).toMatchObject([{ text: expect.stringContaining(email) }]);
});

it('puts a student whose invitation bounced among those who need attention, until one arrives', async () => {
  const [admin, email] = [await person('ADMIN'), freshEmail()];
  const roster = `ID,Name,Email,Track\nb1,Ann,${email},hybrid`;
  await ok(
    post('/admin/roster', admin, roster, { ...BOUNCING, headers: { 'Content-Type': 'text/csv' } }),
  );
  const student = async () => (await ok(get(`/admin/students?q=${email}`, admin))).students[0];
  const { id, concern } = await student();
  expect(concern).toBe('INVITATION_UNDELIVERED');

  const resend = (options) => ok(post(`/admin/users/${id}/invite`, admin, undefined, options));
  await resend(BOUNCING);
  await resend({ settings: failingWith('E_RATE_LIMIT_EXCEEDED') });
  expect(await undeliveredTo(admin)).toMatchObject([{ url: `/admin/people/${id}` }]);
  const isMarked = async () => (await ok(get(`/admin/users/${id}`, admin))).isInvitationUndelivered;
  await resend(BOUNCING);
  expect(await isMarked()).toBe(true);
  await resend();
  expect(await isMarked()).toBe(false);
  expect((await student()).concern).toBeNull();
});

it("marks a bounced invitation on an admin's record of a person, until its link is used", async () => {
  const [admin, { id }] = [await person('ADMIN'), await person('REVIEWER')];
  const isMarked = async () => (await ok(get(`/admin/users/${id}`, admin))).isInvitationUndelivered;
  const { inviteUrl } = await ok(post(`/admin/users/${id}/invite`, admin, undefined, BOUNCING));
  expect(await isMarked()).toBe(true);
  const token = new URL(inviteUrl).searchParams.get('token');
  await ok(post('/auth/password', undefined, { token, password: PASSWORD }));
  expect(await isMarked()).toBe(false);
});
