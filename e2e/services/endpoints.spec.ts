import { expect } from '@playwright/test';
import { DEMO_PASSWORD, follow, press, test } from '../guild.ts';
import { startReceiver } from './receiver.ts';

test('an admin adds an endpoint, and its receiver gets every event, after being down, slow and redirecting', async ({
  guild,
  visit,
}) => {
  const receiver = await startReceiver();
  const [admin, client] = [await guild.tokenOf('admin'), await guild.tokenOf('client')];
  const page = await visit(admin);
  await page.goto('/admin/endpoints');
  await page.getByLabel('Address').fill('http://bootcamp.example');
  await press(page, 'Add endpoint');
  await expect(page.getByRole('alert')).toContainText('The address must start with https://');
  await page.getByLabel('Address').fill(receiver.url);
  await press(page, 'Add endpoint');
  receiver.secret = await page.locator('pre').innerText();
  await follow(page, '127.0.0.1');
  const path = new URL(page.url()).pathname;
  try {
    await press(page, 'Send a test');
    await expect.poll(() => [...receiver.events.values()]).toMatchObject([{ type: 'ping' }]);

    const troubles = {
      'It could not be reached.': (request) => request.socket.destroy(),
      'It answered 302, and redirects are not followed.': (_, response) =>
        response.writeHead(302, { Location: '/elsewhere' }).end(),
      'It did not answer in 10 seconds.': () => undefined,
    };
    const posted = [];
    for (const [cause, trouble] of Object.entries(troubles)) {
      receiver.trouble = trouble;
      // Later events queue behind the first, so the first is resent for each kind of failure.
      if (posted.length > 0) await guild.call('POST', `${path}/resend`, admin);
      posted.push((await guild.postQuest(client)).id);
      await expect
        .poll(
          async () =>
            (await guild.call('GET', `${path}/deliveries`, admin)).deliveries.at(-2).lastError,
          { timeout: 30_000 },
        )
        .toBe(cause);
    }
    receiver.trouble = undefined;
    await page.reload();
    await expect(page.getByText('Failing')).toBeVisible();
    await press(page, 'Resend all that failed');
    await expect
      .poll(() => [...receiver.events.values()].flatMap(({ data }) => data.questId ?? []))
      .toEqual(posted);
    expect(receiver.faults).toEqual([]);
  } finally {
    await guild.call('DELETE', path, admin);
    receiver.stop();
  }
});

test('a key is shown once, works as its owner, and stops when revoked', async ({
  guild,
  visit,
}) => {
  const owner = await guild.newcomer({ role: 'REVIEWER' });
  const page = await visit(owner.token);
  await page.goto('/account/keys');
  await page.getByLabel('What it is for').fill('The weekly report');
  await page.getByLabel('Your password').fill('not the password');
  await press(page, 'Make key');
  await expect(page.getByRole('alert')).toContainText('Password is wrong.');
  await page.getByLabel('Your password').fill(DEMO_PASSWORD);
  await press(page, 'Make key');
  const token = await page.locator('pre').innerText();
  await page.reload();
  await expect(page.locator('pre')).toHaveText(token);
  await expect(page.getByRole('listitem').filter({ hasText: 'The weekly report' })).toHaveCount(1);
  expect((await guild.call('GET', '/users/me', token)).user.id).toBe(owner.id);
  await page.goto('/account/keys');
  expect(await page.content()).not.toContain(token);
  await page.locator('summary', { hasText: 'Revoke' }).click();
  await press(page, 'Yes, revoke it');
  expect(
    (await fetch(`${guild.url}/api/users/me`, { headers: { Authorization: `Bearer ${token}` } }))
      .status,
  ).toBe(401);

  const stranger = await visit();
  await stranger.goto('/signup?as=company');
  await expect(stranger).toHaveURL('/register?as=company');
});
