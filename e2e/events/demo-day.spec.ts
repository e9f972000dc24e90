import { audit, STILL } from '../pages/audit.ts';
import {
  DEMO_PASSWORD,
  expect,
  expectConfirmation,
  follow,
  followMail,
  PHONE,
  press,
  test,
} from '../guild.ts';

const PROJECTOR = { viewport: { width: 1920, height: 1080 }, ...STILL };

async function openByTicket({ guild, visit }, event, fields, options) {
  const { ticket } = await guild.register(event, fields);
  const page = await visit(undefined, options);
  await page.goto(`/ticket/${ticket}`);
  await press(page, 'Meet people with the companion');
  return page;
}

test('with no script and no password, a ticket opens the companion and nothing else, and later becomes an account', async ({
  guild,
  visit,
}) => {
  const event = await guild.host(await guild.tokenOf('guest'));
  const ann = await openByTicket({ guild, visit }, event, {
    name: 'Ann Ticket',
    email: 'admin@guild.example',
  });
  const bob = await openByTicket({ guild, visit }, event, { name: 'Bob Ticket' });
  const companion = ann.url();
  await ann.goto(await bob.getByRole('img', { name: 'Your QR code' }).getAttribute('data-holds'));
  await press(ann, 'Connect at A test event');
  await expectConfirmation(ann, 'now connected with Bob Ticket');
  for (const path of [
    '/admin',
    '/account',
    '/account/event-profile',
    '/companion/build-week/2031',
  ]) {
    await ann.goto(path);
    await expect(ann).toHaveURL(/\/login\?/);
  }

  await bob.reload();
  await follow(bob, 'Create an account');
  await bob.getByLabel('Your name').fill('Bob Account');
  await bob.getByLabel('Email address').fill(`${crypto.randomUUID()}@guild.example`);
  await bob.getByLabel('Password').fill(DEMO_PASSWORD);
  await press(bob, 'Create account');
  await press(bob, 'Keep it in my account');
  await follow(bob, 'Meet people with the companion');
  await expect(bob.getByRole('link', { name: 'Ann Ticket' })).toBeVisible();
  await ann.goto(companion);
  await expect(ann.getByRole('link', { name: 'Bob Account' })).toBeVisible();
});

test('with no script, an organiser imports guests, corrects one, seats the waitlist and copies the event', async ({
  guild,
  visit,
}) => {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead, { capacity: 1 });
  for (const name of ['Seated', 'Wanda Waiting']) await guild.register(event, { name });
  const host = await visit(lead);
  await host.goto(`${event.page}/manage`);
  await press(host, 'Give a seat Wanda Waiting');
  await follow(host, 'Add guests');
  const buffer = Buffer.from('Name,Email\n"Moss, Ada",ada@mistyped.example\nNo Address,oops\n');
  await host
    .getByLabel('A spreadsheet')
    .setInputFiles({ name: 'guests.csv', mimeType: 'text/csv', buffer });
  await press(host, 'Import');
  await expectConfirmation(host, '1 guest added');
  await expect(host.getByText('Row 3 refused')).toBeVisible();

  await host.goto(`${event.page}/manage?q=ada`);
  await host.getByText('More: Ada Moss').click();
  await host.getByLabel('Address', { exact: true }).fill('ada@corrected.example');
  await press(host, 'Correct');
  const ada = await visit();
  await ada.goto('/demo/mail?to=ada@corrected.example');
  await expect(ada.getByRole('img', { name: 'QR code' })).toBeVisible();
  await followMail(ada, 'ada@corrected.example', 'Show your ticket');
  await expect(ada.getByRole('heading', { name: 'Ada Moss' })).toBeVisible();

  await host.goto(`${event.page}/manage/details`);
  await host.getByText('Hold it again').click();
  await host.getByLabel('Next time, from').fill('2032-03-04T18:00');
  await host.getByLabel('Until', { exact: true }).fill('2032-03-04T21:00');
  await press(host, 'Make a copy');
  await expect(host).toHaveURL(`/event/${event.id}/2032/manage/details`);
});

test('a door volunteer can step down', async ({ guild, visit }) => {
  const [lead, { token, email }] = [
    await guild.tokenOf('guest'),
    await guild.newcomer({ role: 'GUEST' }),
  ];
  const event = await guild.host(lead);
  const path = `/events/${event.id}/${event.year}`;
  await guild.call('POST', `${path}/assistants`, lead, { email, role: 'DOOR' });
  const { offer } = (await guild.call('GET', path, token)).event;
  await guild.call('POST', `/offers/${offer.id}/accept`, token);
  const volunteer = await visit(token);
  await volunteer.goto(event.page);
  await volunteer.getByText('Step down: from the door').click();
  await press(volunteer, 'Yes, step down');
  expect((await guild.call('GET', path, token)).event.role).toBeNull();
});

test('a contest goes from its first team to the podium, live on the projector and on phones', async ({
  guild,
  visit,
}) => {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead);
  const name = `/${event.id}/${event.year}`;
  const host = await visit(lead);
  await host.goto(`${event.page}/manage/contest`);
  await host.getByLabel('Hold a contest').check();
  await host.getByLabel('Exchange').check();
  await press(host, 'Save the contest');
  await host.getByLabel("A judge's address").fill('reviewer@guild.example');
  await press(host, 'Ask them');

  const founders = {};
  for (const team of ['Ash', 'Birch']) {
    const phone = (founders[team] = await openByTicket(
      { guild, visit },
      event,
      { name: `${team} Founder` },
      PHONE,
    ));
    await follow(phone, 'Teams');
    await phone.getByLabel('Or name a new team').fill(team);
    await press(phone, 'Start it');
    await phone.getByLabel('Pitch').fill(`All about ${team}.`);
    await press(phone, 'Save the page');
  }
  const [projector, judge] = [
    await visit(undefined, PROJECTOR),
    await visit(await guild.tokenOf('reviewer'), PHONE),
  ];
  await projector.goto(`/stage${name}`);
  await judge.goto(`/companion${name}/judging`);
  const marks = (mark) => judge.getByRole('radio', { name: mark, exact: true });
  async function fillIn(team, mark) {
    await expect(judge.getByRole('button', { name: `Save the score for ${team}` })).toBeVisible();
    for (const choice of await marks(mark).all()) await choice.check();
    await judge.getByLabel('A word for the team').fill(`Well done, ${team}.`);
  }
  await host.reload();
  await press(host, 'Call up Ash');
  await expect(projector.getByText('All about Ash.')).toBeVisible();
  await fillIn('Ash', '9');
  await press(host, 'Call up Birch');
  const warning = judge.getByText('These marks are for Ash. The team on stage is Birch.');
  await warning.getByRole('link', { name: 'Birch' }).click();
  await fillIn('Birch', '6');
  await press(judge, 'Save the score for Birch');
  await expectConfirmation(judge, 'Your score for Birch is saved.');
  await expect(judge.getByText('Not saved').filter({ visible: true })).toHaveCount(1);
  await follow(judge, 'Ash');
  await expect(marks('9').first()).toBeChecked();
  await press(judge, 'Save the score for Ash');
  await expectConfirmation(judge, 'Your score for Ash is saved.');

  for (const phone of Object.values(founders)) await follow(phone, 'Market');
  await founders.Birch.getByLabel('Shares in Ash').fill('5');
  await expect(founders.Birch.getByText('Buying 5 shares costs 75 coins.')).toBeVisible();
  await press(founders.Birch, 'Buy Ash');
  await expectConfirmation(founders.Birch, 'You bought 5 shares for 75 coins.');
  await expect(founders.Ash.getByText('Price 20')).toBeVisible();
  await expect(projector.locator('[data-part=ranking] li')).toHaveText(['Ash20', 'Birch10']);
  await expect(projector.locator('polyline')).toHaveCount(2);

  const plain = await openByTicket({ guild, visit }, event, { name: 'No Script' });
  await follow(plain, 'Market');
  await plain.getByLabel('Shares in Ash').fill('2');
  await press(plain, 'Buy Ash');
  await expect(
    plain.getByText('Buying 2 shares costs 44 coins. Nothing is traded yet.'),
  ).toBeVisible();
  await press(plain, 'Buy at this total');
  await expect(founders.Birch.getByText('You hold 5, worth 95')).toBeVisible();
  await expect(founders.Birch.getByRole('definition').last()).toHaveText('95');

  const podium = projector.getByRole('list', { name: 'The winners' });
  await press(host, 'Close the round');
  await press(host, 'Reveal 3rd place');
  await expectConfirmation(host, 'No team came 3rd');
  await press(host, 'Reveal 2nd place');
  await expect(podium).toContainText('Birch');
  await expect(podium).not.toContainText('Ash');
  await press(host, 'Publish the results');
  await expect(podium).toContainText('Ash');
  await audit(projector);
  await follow(founders.Ash, 'Teams');
  await follow(founders.Ash, 'Ash');
  await expect(founders.Ash.getByText('Well done, Ash.')).toBeVisible();
  await host.goto(founders.Ash.url());
  await host.getByText('Take out: Ash Founder').click();
  await press(host, 'Yes, take them out');
  await expectConfirmation(host, 'Ash Founder is out of Ash');
});
