import { TOTP } from 'otpauth';
import { DEMO_PASSWORD, expect, test } from '../guild.ts';

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

async function signIn(page, email, next) {
  await page.goto(next);
  await page.getByLabel('Email address').fill(email);
  await page.getByLabel('Password').fill(DEMO_PASSWORD);
  await press(page, 'Sign in');
}

async function lastLinkTo(guild, email) {
  await expect
    .poll(async () => (await guild.call('GET', `/demo/mail?to=${email}`)).mail)
    .not.toEqual([]);
  return (await guild.call('GET', `/demo/mail?to=${email}`)).mail[0].linkUrl;
}

test('someone changes their name and address', async ({ guild, visit }) => {
  const [me, email] = [
    await guild.newcomer({ role: 'GUEST' }),
    `${crypto.randomUUID()}@guild.example`,
  ];
  const page = await visit();
  await signIn(page, me.email, '/account');
  await page.getByLabel('Your name').fill('Robin Renamed');
  await press(page, 'Save name');
  await expect(page.getByRole('definition').first()).toHaveText('Robin Renamed');

  await page.getByLabel('New email address').fill(email);
  await page.getByLabel('Your password').fill('not the password');
  await press(page, 'Send the link');
  await expect(page.getByRole('alert')).toContainText('Password is wrong.');
  await page.getByLabel('Your password').fill(DEMO_PASSWORD);
  await press(page, 'Send the link');
  await expect(page.getByText(`Waiting for ${email} to confirm.`)).toBeVisible();

  await page.goto(await lastLinkTo(guild, email));
  await press(page, 'Confirm this address');
  await expect(page.getByText(`Your address is now ${email}.`)).toBeVisible();
});

test('someone adds a second step, and is asked for it on the way to their page', async ({
  guild,
  visit,
}) => {
  const me = await guild.newcomer({ role: 'GUEST' });
  const page = await visit();
  await signIn(page, me.email, '/account/two-step');
  await page.getByLabel('Your password').fill(DEMO_PASSWORD);
  await press(page, 'Set it up');
  const app = new TOTP({ secret: (await page.locator('code').innerText()).replaceAll(' ', '') });
  await page.getByLabel('Code', { exact: true }).fill('wrong');
  await press(page, 'Turn on two-step sign-in');
  await page.getByLabel('Code', { exact: true }).fill(app.generate());
  await press(page, 'Turn on two-step sign-in');
  const recoveryCodes = await page
    .getByLabel('Recovery codes')
    .getByRole('listitem')
    .allInnerTexts();
  expect(recoveryCodes).toHaveLength(10);

  const elsewhere = await visit();
  await signIn(elsewhere, me.email, '/account/devices');
  await elsewhere.getByLabel('Code').fill('wrong');
  await press(elsewhere, 'Sign in');
  await expect(elsewhere.getByRole('alert')).toContainText('Code is wrong');
  await elsewhere.getByLabel('Code').fill(app.generate({ timestamp: Date.now() + 30_000 }));
  await press(elsewhere, 'Sign in');
  await expect(elsewhere).toHaveURL('/account/devices');

  const admin = await guild.tokenOf('admin');
  const invited = await visit();
  await invited.goto((await guild.call('POST', `/admin/users/${me.id}/invite`, admin)).inviteUrl);
  await invited.getByLabel('Password').fill(DEMO_PASSWORD);
  await invited.getByLabel('Code').fill(recoveryCodes[0]);
  await press(invited, 'Set password');
  await invited.goto('/account/two-step');
  await expect(invited.getByText('You have 9 recovery codes left.')).toBeVisible();

  await invited.getByLabel('Your password').fill(DEMO_PASSWORD);
  await invited.getByLabel('Code', { exact: true }).fill(recoveryCodes[1]);
  await press(invited, 'Get new recovery codes');
  const shown = invited.getByLabel('Recovery codes').getByRole('listitem');
  const newCodes = await shown.allInnerTexts();
  await invited.reload();
  await expect(shown).toHaveText(newCodes);
  await press(invited, 'I have saved them');
  await expect(invited.getByText('You have 10 recovery codes left.')).toBeVisible();

  const desk = await visit(admin);
  await desk.goto(`/admin/people/${me.id}`);
  await desk.getByText('Reset it:').click();
  await press(desk, 'Reset their second step');
  await expect(desk.getByText('Their second step is reset')).toBeVisible();
});

test('an admin corrects an address, reads it in the log, and deletes the account', async ({
  guild,
  visit,
}) => {
  const [them, email] = [
    await guild.newcomer({ role: 'GUEST' }),
    `${crypto.randomUUID()}@guild.example`,
  ];
  const page = await visit(await guild.tokenOf('admin'));
  await page.goto(`/admin/people/${them.id}`);
  await page.getByLabel('Email address').fill('reviewer@guild.example');
  await press(page, 'Save details');
  await expect(page.getByRole('alert')).toContainText('Email address already has an account.');
  await page.getByLabel('Email address').fill(email);
  await press(page, 'Save details');
  await expect(page.getByText(`An invitation is on its way to ${email}`)).toBeVisible();

  await page.getByRole('link', { name: 'See who changed what' }).click();
  await expect(page.getByText('Amara Okafor changed the account of Test Person')).toBeVisible();
  await expect(page.getByText(`Email address: from ${them.email} to ${email}`)).toBeVisible();

  await page.goto(`/admin/people/${them.id}`);
  await page.getByText('Delete account:').click();
  await page.getByLabel('Your password').fill(DEMO_PASSWORD);
  await press(page, 'Delete it for good');
  await page.goto(`/admin/audit?subjectId=${them.id}`);
  await expect(page.getByText('Amara Okafor deleted the account of Former member')).toBeVisible();
  await expect(page.getByRole('main')).not.toContainText(email);
});

test('an admin confirms before giving up their own role', async ({ guild, visit }) => {
  const me = await guild.newcomer({ role: 'ADMIN' });
  const roleNow = async () => (await guild.call('GET', '/users/self', me.token)).user.role;
  const page = await visit(me.token);
  await page.goto(`/admin/people/${me.id}`);
  await page.getByLabel('Role', { exact: true }).selectOption('REVIEWER');
  await press(page, 'Save changes');
  expect(await roleNow()).toBe('ADMIN');
  await page.getByLabel('I will no longer be an admin').check();
  await press(page, 'Save changes');
  expect(await roleNow()).toBe('REVIEWER');
});

test('an admin confirms before turning off their own sign-in', async ({ guild, visit }) => {
  const me = await guild.newcomer({ role: 'ADMIN' });
  const page = await visit();
  await signIn(page, me.email, `/admin/people/${me.id}`);
  await expect(page.getByLabel('Can sign in')).toHaveCount(0);
  await page.getByText('Turn off my sign-in:').click();
  await press(page, 'Yes, turn off my sign-in');
  await expect(page.getByText('Your sign-in is turned off.')).toBeVisible();
});
