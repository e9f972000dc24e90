import { fitCamera } from './camera.ts';
import { expect, expectConfirmation, follow, followMail, PHONE, press, test } from '../guild.ts';
import { PLACES_KEY } from '../services/places.ts';

const tab = (page, name) =>
  Promise.all([
    page.waitForEvent('load'),
    page.getByRole('navigation', { name: 'Organising' }).getByRole('link', { name }).click(),
  ]);

test('on phones, from creating an event to checking a guest in', async ({ guild, visit }) => {
  const host = await visit(await guild.tokenOf('guest'), { ...PHONE, timezoneId: 'Europe/Berlin' });
  const holdUp = await fitCamera(host);
  await host.goto('/events');
  await follow(host, 'Host an event');
  await expect(host.getByLabel('Time zone')).toHaveValue('Europe/Berlin');
  await host.getByLabel('Name', { exact: true }).fill('Café night');
  await host.getByLabel('Starts').fill('2031-03-30T02:30');
  await host.getByLabel('Ends').fill('2031-03-30T21:00');
  await host.getByLabel('Venue').fill('The Back Room');
  await host.getByLabel('Seats').fill('1');
  await press(host, 'Create event');
  await expect(host.locator('#startsAt-fault')).toContainText(
    'The start does not exist in Europe/Berlin',
  );
  await host.getByLabel('Starts').fill('2031-03-30T18:00');
  await press(host, 'Create event');
  await expectConfirmation(host, 'saved as a draft');

  await tab(host, 'Questions');
  await press(host, 'Add a question');
  await host.getByLabel('Label').fill('Which drink?');
  await host.getByLabel('Answer').selectOption('One choice');
  await host.getByLabel('Required').check();
  await press(host, 'Save questions');
  await expect(host.getByRole('alert')).toContainText(
    'Question 1: Choices must have at least 1 entry.',
  );
  await host.getByLabel('Choices').fill('Tea, black\nCoffee');
  await press(host, 'Save questions');

  const guest = await visit(undefined, PHONE);
  expect((await guest.goto('/event/cafe-night/2031')).status()).toBe(404);
  await press(host, 'Publish');
  await guest.reload();
  await expect(guest.locator('time').first()).toContainText('18:00');
  await guest.getByLabel('Your name').fill('Zoë Guest');
  await guest.getByLabel('Email address').fill('zoe@door.example');
  await press(guest, 'Register');
  await expect(guest.getByRole('alert')).toContainText('“Which drink?” is required.');
  await guest.getByLabel('Tea, black').check();
  await press(guest, 'Register');
  await followMail(guest, 'zoe@door.example', 'Show your ticket');

  await follow(host, 'Manage');
  await tab(host, 'Door');
  await host.getByRole('button', { name: 'Scan tickets' }).click();
  await holdUp(guest.getByRole('img', { name: 'QR code' }));
  await expect(host.getByRole('alert')).toHaveText('✓ Zoë Guest is checked in.');
  await expect(host.getByRole('heading', { name: '1 of 1 checked in' })).toBeVisible();

  await host.getByLabel('Find a guest').fill('zoe');
  await host.getByRole('button', { name: 'Undo Zoë Guest' }).click();
  await expect(host.getByRole('heading', { name: '0 of 1 checked in' })).toBeVisible();
  await host.getByRole('button', { name: 'Check in Zoë Guest' }).click();
  await expect(host.getByRole('alert')).toHaveText('✓ Zoë Guest is checked in.');
  await expect(host.getByRole('button', { name: 'Stop the camera' })).toBeVisible();
  await guest.reload();
  await expect(guest.getByText('You are in.')).toBeVisible();
});

test('with no script, a cancellation seats the waitlist, and organisers approve, write and hand over', async ({
  guild,
  visit,
}) => {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead, { capacity: 1 });
  const { ticket } = await guild.register(event);
  await guild.register(event, { name: 'Pat Partner', partner: true, companyName: 'Acme' });
  const [leaver, waiter, host] = [
    await visit(),
    await visit(await guild.tokenOf('student')),
    await visit(lead),
  ];

  await waiter.goto(event.page);
  await press(waiter, 'Join the waitlist');
  await expect(waiter.getByText('Number 1 on the waitlist')).toBeVisible();
  await leaver.goto(`/ticket/${ticket}`);
  await leaver.getByText('Cannot come?').click();
  await press(leaver, 'Cancel my registration');
  await waiter.reload();
  await expect(waiter.getByRole('img', { name: 'QR code' })).toBeVisible();
  expect((await waiter.goto(`${event.page}/manage/messages`)).status()).toBe(403);

  await host.goto(`${event.page}/manage`);
  await press(host, 'Approve Pat Partner');
  await tab(host, 'Messages');
  await host.getByLabel('Subject').fill('Side entrance');
  await host.getByLabel('Message').fill('The front is locked.');
  await press(host, 'Send');
  await expectConfirmation(host, '2 people');
  await waiter.goto(event.page);
  await expect(waiter.getByText('The front is locked.')).toBeVisible();

  await tab(host, 'Team');
  await press(host, 'Make assistant: Sam Lindqvist');
  await press(host, 'Hand over');
  await expectConfirmation(host, 'Sam Lindqvist now leads');
  await expect(host.getByRole('button', { name: 'Hand over' })).toHaveCount(0);
});

test('a venue is looked up, pictured and found nearby, and an upload takes over the preview', async ({
  guild,
  visit,
}) => {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead, { name: 'In "Leeds" <b>' });
  const host = await visit(lead);
  await host.goto(`${event.page}/manage/venues?q=outage`);
  await expect(host.getByRole('alert')).toContainText('Type the venue in');
  await host.getByLabel('Look it up').fill('corn');
  await press(host, 'Look up');
  await press(host, 'Use Corn Exchange');
  await expect(host.getByLabel('Venue name')).toHaveValue('corn');
  await expect(host.getByLabel('Linked to Google Maps')).toBeChecked();
  await host.getByLabel('Room').fill('Balcony');
  await press(host, 'Save venue');
  // Only the place's id may be stored from Google's response.
  expect((await guild.call('GET', event.api, lead)).event.location).toMatchObject({
    placeId: 'hall',
    name: 'corn',
    room: 'Balcony',
    address: { city: null },
    latitude: null,
  });
  // The guild asks Google for the venue's position after it has responded.
  await expect
    .poll(async () => (await guild.call('GET', '/events?near=53.8,-1.55')).events)
    .toHaveLength(1);

  const visitor = await visit(undefined, {
    ...PHONE,
    geolocation: { latitude: 53.8, longitude: -1.55 },
    permissions: ['geolocation'],
  });
  await visitor.goto('/events');
  await press(visitor, 'Near me');
  await expect(visitor.getByRole('heading', { level: 2 })).toHaveText([event.name]);
  await follow(visitor, event.name);
  await expect(visitor.getByText('Photo: A Photographer · Google Maps')).toBeVisible();
  await expect(visitor.locator('figure img')).toHaveJSProperty('naturalWidth', 1200);
  expect(await visitor.content()).not.toContain(PLACES_KEY);
  await expect(visitor.getByRole('link', { name: /^Map.*corn/ })).toHaveAttribute(
    'href',
    'https://www.google.com/maps/search/?api=1&query=corn%2C+Balcony&query_place_id=hall',
  );

  await follow(host, 'Edit corn');
  await host.getByLabel('Linked to Google Maps').uncheck();
  await press(host, 'Save venue');
  expect((await guild.call('GET', event.api, lead)).event.location.placeId).toBeNull();

  await tab(host, 'Poster');
  await host.getByLabel('Choose an image').setInputFiles('site/public/favicon.svg');
  await press(host, 'Upload');
  await expect(host.locator('#image-fault')).toContainText('not SVG');
  await host.getByLabel('Choose an image').setInputFiles('docs/dashboard.png');
  await press(host, 'Upload');
  await host.getByText('Add a speaker').click();
  await host.getByLabel("Speaker's name").fill('A Speaker');
  await press(host, 'Save speakers');
  await tab(host, 'Details');
  await guild.call('PATCH', event.api, lead, { capacity: 7 });
  await host.getByLabel('Description').fill('Edited on a page that was left open');
  await press(host, 'Save details');
  await expectConfirmation(host, 'The details are saved.');
  await expect(host.getByLabel('Seats')).toHaveValue('7');
  await visitor.reload();
  await expect(visitor.getByText('A Speaker')).toBeVisible();
  await expect(visitor.locator('figure img')).toHaveJSProperty('naturalWidth', 1280);
  await expect(visitor.locator('[property="og:title"]')).toHaveAttribute('content', event.name);
  await expect(visitor.locator('[property="og:image"]')).toHaveAttribute(
    'content',
    new RegExp(`^${guild.url}/api/images/`),
  );
});

test('a venue photo that does not come leaves the drawn cover', async ({ guild, visit }) => {
  const event = await guild.host(await guild.tokenOf('guest'), {
    location: { name: 'Hall', placeId: 'hall' },
  });
  const [plain, scripted] = [
    await visit(undefined, { ...PHONE, javaScriptEnabled: false }),
    await visit(undefined, PHONE),
  ];
  for (const page of [plain, scripted]) {
    await page.route('**/api/places/photo?*', (route) => route.fulfill({ status: 404, json: {} }));
    await page.goto(event.page);
    await expect(page.locator('figure svg')).toBeVisible();
  }
  await expect(scripted.locator('figure img, figcaption')).toHaveCount(0);
  // With no script the failed image stays in the page, and must draw nothing.
  const coverOn = (page) => page.locator('figure svg').screenshot();
  expect((await coverOn(plain)).equals(await coverOn(scripted))).toBe(true);
});

test('with no script, a ticket is replaced, shown to a new volunteer, and cancelled once confirmed', async ({
  guild,
  visit,
}) => {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead, {
    questions: [{ questionId: 'phone', type: 'SHORT_TEXT', label: 'Phone' }],
  });
  const { registration, ticket } = await guild.register(event, {
    responses: { phone: '555 0100' },
  });
  const { email } = registration;
  await guild.call('POST', `${event.api}/lost-ticket`, undefined, { email });
  const owner = await visit();
  await expect(async () => {
    await owner.goto(`/demo/mail?to=${email}`);
    await expect(owner.getByText('/renew?token=')).toBeVisible({ timeout: 500 });
  }).toPass();
  await owner.goto(/\/ticket\/\S+\/renew\S+/.exec(await owner.getByRole('main').innerText())[0]);
  await owner.getByLabel('Name on the ticket').fill('Ann Owner');
  await press(owner, 'Take a new ticket');
  await expectConfirmation(owner, 'This is your new ticket');
  expect((await owner.request.get(`/ticket/${ticket}`)).status()).toBe(404);

  const [volunteer, helper] = [await visit(), `${crypto.randomUUID()}@guild.example`];
  await guild.call('POST', `${event.api}/assistants`, lead, { email: helper, role: 'DOOR' });
  await followMail(volunteer, helper, 'See the invitation');
  await volunteer.getByLabel('Your name').fill('Vic Volunteer');
  await volunteer.locator('[name=password]').fill('a long new password');
  await press(volunteer, 'Accept and join');
  await expectConfirmation(volunteer, 'You are now a door volunteer');
  await volunteer.goto(owner.url());
  await expect(volunteer.getByRole('main')).toContainText(/Ann Owner.*This ticket admits/s);
  expect(await volunteer.content()).not.toContain('555 0100');

  const host = await visit(lead);
  await host.goto(`${event.page}/manage`);
  await host.getByText('Answers and more').click();
  await host.getByText('Cancel registration').click();
  await press(host, 'Yes, cancel it');
  await expectConfirmation(host, 'Ann Owner is now cancelled');
});
