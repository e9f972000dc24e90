import { expect, it } from 'vitest';
import { DAY, MINUTE } from '../../platform/time.ts';
import { atOnce, get, ok, post, rowsOf, runCron, travel } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { freshEmail, person } from '../../testing/records/people.ts';
import { questIn } from '../../testing/records/quests.ts';

const outage = { EMAIL: { send: () => Promise.reject(new Error('The mail service is down')) } };

async function inviteDuringOutage() {
  const [admin, email] = [await person('ADMIN'), freshEmail()];
  await ok(
    post('/admin/users', admin, { name: 'Invitee', email, role: 'GUEST' }, { settings: outage }),
  );
  return {
    admin,
    email,
    stuck: async () =>
      (await ok(get('/admin/mail', admin))).mail.find(({ recipient }) => recipient === email),
  };
}

it('never fails a request, and retries by cron with back-off', async () => {
  const { email, stuck } = await inviteDuringOutage();
  expect(await stuck()).toMatchObject({ attempts: 1, lastError: 'The mail service is down' });
  for (const [wait, attempts] of [
    [0, 1],
    [1.1, 2],
    [1.1, 2],
    [1.1, 3],
  ]) {
    travel(wait * MINUTE);
    await runCron(outage);
    expect((await stuck()).attempts).toBe(attempts);
  }
  travel(5 * MINUTE);
  await atOnce(3, () => runCron());
  expect(mailTo(email)).toHaveLength(1);
  expect(await stuck()).toBeUndefined();
});

it('gives up in the end, until an admin tries again', async () => {
  const { admin, email, stuck } = await inviteDuringOutage();
  for (let run = 0; run < 12; run++) {
    travel(DAY / 2);
    await runCron(outage);
  }
  const mail = await stuck();
  expect(mail).toMatchObject({ attempts: 11, nextAttemptAt: null });
  await ok(post(`/admin/mail/${mail.id}/retry`, admin));
  expect(mailTo(email)).toHaveLength(1);
});

it("keeps a user's text as text", async () => {
  const { client } = await questIn('IN_PROGRESS', { title: '<img src=x>\r\nBcc: evil@guild.test' });
  const [mail] = mailTo(client.email);
  expect(mail.subject).toBe('A party has started work on “<img src=x> Bcc: evil@guild.test”.');
  expect(mail.html).toContain('&lt;img src=x&gt;');
});

it('shows mail in the local demo, and nowhere else', async () => {
  const demo = { settings: { DEMO_MODE: 'true' }, origin: 'http://localhost:8787' };
  const { email } = await person('GUEST');
  await post('/auth/forgot', undefined, { email }, demo);
  expect((await ok(get(`/demo/mail?to=${email}`, undefined, demo))).mail).toMatchObject([
    { to: email, linkUrl: expect.stringContaining('token=') },
  ]);
  for (const options of [
    { settings: demo.settings },
    { origin: demo.origin },
    { ...demo, headers: { Origin: 'https://evil.test' } },
  ]) {
    expect((await get('/demo/mail', undefined, options)).status).toBe(404);
  }
});

it('sweeps sent mail and dead tokens', async () => {
  await inviteDuringOutage();
  travel(2 * MINUTE);
  await runCron();
  travel(60 * DAY);
  await runCron();
  // The clocks have just sent some of their own.
  expect(
    await rowsOf(
      'select * from outbox where created_at < ?',
      new Date(Date.now() - DAY).toISOString(),
    ),
  ).toEqual([]);
  for (const table of ['sessions', 'link_tokens'])
    expect(await rowsOf(`select * from ${table}`)).toEqual([]);
});
