import { audit, STILL } from '../pages/audit.ts';
import {
  DEMO_PASSWORD,
  expect,
  expectConfirmation,
  follow,
  followMail,
  press,
  test,
} from '../guild.ts';

const freshEmail = () => `${crypto.randomUUID()}@guild.example`;
const company = (guild, companyName = 'Victim Ltd') =>
  guild.newcomer({ role: 'COMPANY', companyName });

test('a colleague joins on a page that names the inviter, and is removed', async ({
  guild,
  visit,
}) => {
  const [inviter, email] = [await company(guild), freshEmail()];
  const team = await visit(inviter.token);
  await team.goto('/company/team');
  await team.getByLabel('Name').fill('Dana');
  await team.getByLabel('Email address').fill(email);
  await press(team, 'Send invitation');

  const page = await visit(undefined, STILL);
  await followMail(page, email, 'See the invitation');
  await expect(page.getByRole('main')).toContainText(inviter.email);
  await audit(page);
  await page.goto(`/set-password${new URL(page.url()).search}`);
  await page.getByLabel('Your name').fill('Dana Real');
  await page.getByLabel('Password').fill(DEMO_PASSWORD);
  await press(page, 'Accept and join');
  await expectConfirmation(page, 'You are now part of Victim Ltd.');

  await team.reload();
  await team.getByText('Remove: Dana Real').click();
  await press(team, 'Remove from the company');
  await page.goto('/company');
  await expect(page).toHaveURL('/membership');
});

test("an assistant's name shows once they accept", async ({ guild, visit }) => {
  const [host, helper] = [
    await guild.newcomer({ role: 'GUEST' }),
    await guild.newcomer({ role: 'GUEST', name: 'Rosalind Realname' }),
  ];
  const event = await guild.host(host.token);
  const team = await visit(host.token);
  await team.goto(`${event.page}/manage/team`);
  await team.getByLabel('Email address').fill(helper.email);
  await press(team, 'Add assistant');
  await press(team, 'Hand over');
  await expectConfirmation(team, 'It passes when they accept.');
  await expect(team.getByRole('main')).not.toContainText('Rosalind');

  const page = await visit(helper.token);
  await page.goto(event.page);
  await follow(page, 'Accept or decline');
  await press(page, 'Accept');
  await expect(page.getByRole('main')).toContainText('Hosted by Rosalind Realname');
});

test('a guest with no account unsubscribes from the mail, and undoes it', async ({
  guild,
  visit,
}) => {
  const { registration } = await guild.register(await guild.host(await guild.tokenOf('admin')));
  const page = await visit(undefined, STILL);
  await followMail(page, registration.email, 'Unsubscribe');
  await press(page, 'Unsubscribe: All mail about this event');
  await expectConfirmation(page, 'You are unsubscribed.');
  await audit(page);
  await press(page, 'Turn on again: All mail about this event');
  await expectConfirmation(page, 'That mail is on again.');
});

test('the way to the companion survives signing up and confirming', async ({ guild, visit }) => {
  const event = await guild.host(await guild.tokenOf('admin'));
  const { registration } = await guild.register(event);
  const companion = event.page.replace('/event', '/companion');
  const page = await visit();
  await page.goto(companion);
  await page.getByRole('main').getByRole('link', { name: 'Create an account' }).click();
  await page.getByLabel('Your name').fill('A Guest');
  await page.getByLabel('Email address').fill(registration.email);
  await page.getByLabel('Password').fill(DEMO_PASSWORD);
  await press(page, 'Create account');
  await expect(page).toHaveURL(companion);
  await followMail(page, registration.email, 'Confirm your address');
  await press(page, 'Confirm this address');
  await expect(page).toHaveURL(companion);
});

for (const email of ['lena@müller.example', 'rené@school.example'])
  test(`${email} signs in through the form`, async ({ guild, visit }) => {
    await guild.onboard({
      bootcampStudentId: email,
      name: 'A Student',
      email,
      bootcampTrack: 'hybrid',
    });
    const page = await visit();
    await followMail(page, email, 'Set your password');
    await page.getByLabel('Password').fill(DEMO_PASSWORD);
    await press(page, 'Set password');
    await page.context().clearCookies();
    await page.goto('/login');
    await page.getByLabel('Email address').fill(email);
    await page.getByLabel('Password').fill(DEMO_PASSWORD);
    await press(page, 'Sign in');
    await expect(page).toHaveURL('/dashboard');
  });
