import { expect, it } from 'vitest';
import { get, ok, patch, post, rowsOf, runCron, statusOf } from '../testing/api.ts';
import { mailTo } from '../testing/stand-ins/mailbox.ts';
import { onboard, person, studentFields } from '../testing/records/people.ts';

const SETUP_TOKEN = 'a setup token for the tests';
const withGitHub = { GITHUB_WEBHOOK_SECRET: 'a secret that GitHub shares' };

async function progressOf(admin, settings) {
  const { isShown, steps } = (await ok(get('/admin/checklist', admin, { settings }))).checklist;
  return [isShown, ...steps.filter(({ isDone }) => isDone).map(({ step }) => step)];
}

it("follows the first admin's set-up to its end, and then stays away", async () => {
  const founder = {
    token: SETUP_TOKEN,
    name: 'Fay',
    email: 'fay@guild.test',
    password: 'a long password',
  };
  const choices = {
    guildName: 'Harbour',
    timeZone: 'asia/tokyo',
    companyApproval: true,
    reviewRevisions: true,
    eventHosts: 'MEMBERS',
  };
  const setUp = (fields) =>
    post('/auth/setup', undefined, { ...founder, ...fields }, { settings: { SETUP_TOKEN } });
  const admin = await ok(setUp(choices));
  expect(await statusOf(setUp({ email: 'late@guild.test', guildName: 'Taken over' }))).toBe(409);
  expect((await ok(get('/guild'))).guild).toMatchObject({
    name: 'Harbour',
    timeZone: 'Asia/Tokyo',
    companyApproval: true,
    reviewRevisions: true,
    eventHosts: 'MEMBERS',
  });
  expect(await progressOf(admin)).toEqual([true, 'NAME']);

  const testMail = async () => (await ok(get('/admin/mail/test', admin))).test.latest?.state;
  const EMAIL = { send: () => Promise.reject(new Error('E_SENDER_NOT_VERIFIED')) };
  expect(await testMail()).toBeUndefined();
  await ok(post('/admin/mail/test', admin, undefined, { settings: { EMAIL } }));
  expect([await testMail(), await statusOf(post('/admin/mail/test/arrived', admin))]).toEqual([
    'FAILED',
    409,
  ]);
  await ok(post('/admin/mail/test', admin));
  expect([await testMail(), mailTo(founder.email)[0].subject]).toEqual([
    'SENT',
    'A test mail from Harbour',
  ]);
  await onboard(studentFields({ email: 'nobody' }));
  expect(await progressOf(admin)).toEqual([true, 'NAME']);

  await ok(post('/admin/mail/test/arrived', admin));
  expect(await testMail()).toBe('ARRIVED');
  await ok(onboard(studentFields()));
  const reviewer = await person('REVIEWER');
  await runCron();
  expect(await progressOf(admin)).toEqual([true, 'NAME', 'TEST_MAIL', 'WEBHOOK', 'REVIEWER']);
  expect((await progressOf(admin, withGitHub))[0]).toBe(false);

  await runCron(withGitHub);
  await ok(patch(`/admin/users/${reviewer.id}`, admin, { active: false }));
  expect(await progressOf(admin, withGitHub)).toEqual([
    false,
    'NAME',
    'TEST_MAIL',
    'WEBHOOK',
    'GITHUB',
  ]);
});

it('is not shown to a guild that was upgraded, until it is asked for', async () => {
  await rowsOf('delete from guild');
  const admin = await person('ADMIN');
  await ok(patch('/admin/guild', admin, { tagline: 'We build' }));
  expect((await progressOf(admin))[0]).toBe(false);
  for (const isShown of [true, false]) {
    await ok(patch('/admin/checklist', admin, { isShown }));
    expect((await progressOf(admin))[0]).toBe(isShown);
  }
});
