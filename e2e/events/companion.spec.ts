import { fitCamera } from './camera.ts';
import { expect, expectConfirmation, follow, PHONE, press, test } from '../guild.ts';
import { holdAnswer } from './network.ts';

const SCREEN = { viewport: { width: 960, height: 540 }, javaScriptEnabled: true };

async function attendee(guild, event, name) {
  const person = await guild.newcomer({ role: 'GUEST', name });
  await guild.register(event, { name, email: person.email }, person.token);
  const { profile } = await guild.call('GET', '/profiles/user', person.token);
  return { ...person, code: profile.connectCode };
}

const linksOn = (wall) =>
  wall.getByRole('region', { name: 'Every connection' }).getByRole('listitem');

test('two phones connect, an open wall shows it, and after an outage it holds every link once', async ({
  guild,
  visit,
}) => {
  const event = await guild.host(await guild.tokenOf('guest'));
  const path = `/${event.id}/${event.year}`;
  const [ann, bob, cat] = [
    await attendee(guild, event, 'Ann Scanner'),
    await attendee(guild, event, 'Bob Shown'),
    await attendee(guild, event, 'Cat Late'),
  ];
  const wall = await visit(undefined, SCREEN);
  let isCutOff = false;
  await wall.routeWebSocket(/wall\/live/, (socket) =>
    isCutOff ? socket.close() : socket.connectToServer(),
  );
  await wall.goto(`/wall${path}?SPOTLIGHT_MS=60000`);
  await expect(wall.getByText('Be the first to connect')).toBeVisible();

  const [annsPhone, bobsPhone] = [await visit(ann.token, PHONE), await visit(bob.token, PHONE)];
  const holdUp = await fitCamera(annsPhone);
  await annsPhone.goto(`/companion${path}`);
  await bobsPhone.goto(`/companion${path}`);
  await annsPhone.getByRole('button', { name: "Scan someone's code" }).click();
  await holdUp(bobsPhone.getByRole('img', { name: 'Your QR code' }));
  await expect(annsPhone.getByRole('alert')).toContainText('now connected with Bob Shown');
  await expect(linksOn(wall)).toHaveText(['Ann Scanner met Bob Shown']);
  await expect(wall.locator('.spotlight')).toHaveText('Ann Scanner met Bob Shown');
  for (const [phone, other] of [
    [annsPhone, 'Bob Shown'],
    [bobsPhone, 'Ann Scanner'],
  ]) {
    await expect(phone.getByLabel('Make 5 new connections')).toHaveJSProperty('value', 1);
    await expect(phone.getByRole('link', { name: other })).toBeVisible();
    await phone.close();
  }

  isCutOff = true;
  await guild.restart();
  await expect(wall.getByRole('status')).toHaveText('Reconnecting…');
  const connect = (one, other) =>
    guild.call('POST', '/interactions', one.token, {
      eventID: event.id,
      year: event.year,
      code: other.code,
    });
  await connect(cat, ann);
  isCutOff = false;
  await expect(wall.getByRole('status')).toHaveText('Live');
  await connect(bob, cat);
  await expect(linksOn(wall)).toHaveText([
    'Bob Shown met Cat Late',
    'Cat Late met Ann Scanner',
    'Ann Scanner met Bob Shown',
  ]);

  await guild.call('PATCH', '/profiles/user', ann.token, { onWall: false });
  await expect(wall.locator('body')).not.toContainText('Ann');
  await expect(linksOn(wall)).toHaveCount(3);
});

test('on a poor network, a retried scan is a connection and slow progress still shows', async ({
  guild,
  visit,
}) => {
  const event = await guild.host(await guild.tokenOf('guest'));
  const path = `/${event.id}/${event.year}`;
  const [ann, bob] = [await attendee(guild, event, 'Ann'), await attendee(guild, event, 'Bob')];
  const [annsPhone, bobsPhone] = [await visit(ann.token, PHONE), await visit(bob.token, PHONE)];
  const holdUp = await fitCamera(annsPhone);
  await annsPhone.goto(`/companion${path}`);
  await bobsPhone.goto(`/companion${path}`);
  const waiting = [];
  await bobsPhone.route(`**/api/quests${path}`, (route) => waiting.push(route));

  const lost = await holdAnswer(annsPhone, '**/api/interactions');
  await annsPhone.getByRole('button', { name: "Scan someone's code" }).click();
  await holdUp(bobsPhone.getByRole('img', { name: 'Your QR code' }));
  await lost.lose();
  await expect(annsPhone.getByRole('alert')).toHaveText('✓ You are connected with Bob.');

  // The first refresh is answered only once a second has been asked for.
  await bobsPhone.evaluate("for (const _ of [1, 2]) dispatchEvent(new Event('focus'))");
  await expect.poll(() => waiting.length).toBeGreaterThan(1);
  await waiting[0].continue();
  await expect(bobsPhone.getByLabel('Make 5 new connections')).toHaveJSProperty('value', 1);
  await expect(bobsPhone.getByRole('link', { name: 'Ann' })).toBeVisible();
});

test("with no script, a phone's own camera connects after asking, and a profile shows what is switched on", async ({
  guild,
  visit,
}) => {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead);
  const host = await visit(lead);
  await host.goto(`${event.page}/manage/badges`);
  await host.getByRole('group', { name: 'New badge' }).getByLabel('Add another').fill('Say hello');
  await host.getByRole('group', { name: 'New badge' }).getByLabel('Target').fill('1');
  await press(host, 'Save badges');

  const [one, other] = [
    await attendee(guild, event, 'Olive Owner'),
    await attendee(guild, event, 'Vic Visitor'),
  ];
  const [owner, visitor] = [await visit(one.token), await visit(other.token)];
  await owner.goto('/account/event-profile');
  await owner.getByLabel('Headline (optional)').fill('Likes maps');
  await owner.getByLabel('Major or field').fill('Secret studies');
  await owner.getByRole('switch', { name: 'Show my headline' }).check();
  await expect(owner.getByRole('switch', { name: 'Show my major' })).not.toBeChecked();
  await press(owner, 'Save profile');
  await owner.goto(`/companion/${event.id}/${event.year}`);

  await visitor.goto(
    await owner.getByRole('img', { name: 'Your QR code' }).getAttribute('data-holds'),
  );
  await expect(visitor.getByText('Likes maps')).toBeVisible();
  await expect(visitor.getByText('Secret studies')).toHaveCount(0);
  expect(await guild.call('GET', `/quests/${event.id}/${event.year}`, other.token)).toEqual({
    quests: {},
  });
  await press(visitor, 'Connect at A test event');
  await expectConfirmation(visitor, 'now connected with Olive Owner');
  await expect(visitor.getByRole('listitem').filter({ hasText: 'Say hello' })).toContainText(
    'Earned',
  );
  await follow(visitor, 'Journal and notes');
  await visitor.getByText('Add a note').click();
  await visitor.getByLabel('Note on Olive Owner').fill('Ask about tiles');
  await press(visitor, 'Save note');
  await expect(visitor.getByRole('paragraph').filter({ hasText: 'Ask about tiles' })).toBeVisible();

  await host.reload();
  await expect(host.getByText('1 badge')).toHaveCount(2);
  await expect(host.getByRole('button', { name: 'Save badges' })).toHaveCount(0);
});

test('the wall searches, takes its constants from the address, and loads 3D only when chosen', async ({
  guild,
  visit,
}) => {
  const { events } = await guild.call('GET', '/events/mine', await guild.tokenOf('intern'));
  const wall = await visit(undefined, { ...SCREEN, reducedMotion: 'reduce' });
  const loaded = [];
  wall.on('request', (request) => loaded.push(request.url()));
  await wall.goto(
    `/wall/build-week/${events.find(({ id }) => id === 'build-week').year}?TICKER_MAX=7`,
  );
  await expect(wall.locator('footer li')).toHaveCount(7);
  expect(await wall.evaluate('document.getAnimations().length')).toBe(0);
  await wall.getByLabel('Find someone').fill('marin');
  await expect(wall.getByText(/Rosa Marín has met \d+/)).toBeVisible();

  expect(loaded.join()).not.toContain('deep-view');
  await wall.getByRole('button', { name: '3D' }).click();
  await expect(wall.locator('canvas[data-engine^="three.js"]')).toBeVisible();
  await wall.getByRole('button', { name: 'Kiosk' }).click();
  await expect.poll(() => wall.evaluate('document.fullscreenElement !== null')).toBe(true);
  expect(loaded.filter((url) => !url.startsWith(guild.url))).toEqual([]);
});
