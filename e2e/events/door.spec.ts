import { fitCamera } from './camera.ts';
import { expect, expectConfirmation, PHONE, press, test } from '../guild.ts';
import { holdAnswer } from './network.ts';

const CHECK_IN = '**/check-in';

/** A door with its camera on, for an event with these guests. */
async function openDoor({ guild, visit }, names) {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead);
  const [codes, ids] = [[], []];
  for (const name of names) {
    const phone = await visit(undefined, PHONE);
    const { ticket, registration } = await guild.register(event, { name });
    await phone.goto(`/ticket/${ticket}`);
    codes.push(phone.getByRole('img', { name: 'QR code' }));
    ids.push(registration.id);
  }
  const door = await visit(lead, PHONE);
  const holdUp = await fitCamera(door);
  // Turn off timeouts: the tests decide when a response is lost, and a slow machine must not.
  await door.addInitScript('AbortSignal.timeout = () => new AbortController().signal');
  await door.goto(`${event.page}/door`);
  await expect(door.getByText('Ready to work offline')).toBeVisible();
  await door.getByRole('button', { name: 'Scan tickets' }).click();
  return { event, door, holdUp, codes, ids, lead, verdict: door.getByRole('alert') };
}

test("a slow answer for one ticket leaves the next ticket's refusal standing", async ({
  guild,
  visit,
}) => {
  const { door, holdUp, codes, ids, lead, verdict } = await openDoor({ guild, visit }, [
    'Ann Slow',
    'Bob Cancelled',
  ]);
  await guild.call('POST', `/registrations/${ids[1]}/cancel`, lead, {});
  const slow = await holdAnswer(door, CHECK_IN);
  await holdUp(codes[0]);
  await slow.arrival;
  await expect(verdict).toHaveText('Checking…');
  await holdUp(codes[1]);
  await expect(verdict).toContainText('✕ Bob Cancelled has no place');
  await slow.deliver();
  await expect(door.getByRole('heading', { name: '1 of 1 checked in' })).toBeVisible();
  await expect(verdict).toContainText('✕ Bob Cancelled has no place');
  await expect(verdict).toContainClass('bad');
  await expect(door.getByRole('log')).toHaveText('Earlier scan: ✓ Ann Slow is checked in.');
  await expect(door.getByRole('log')).toBeInViewport({ ratio: 0.9 });
});

test('a late answer does not turn the count back', async ({ guild, visit }) => {
  const { door, holdUp, codes, verdict } = await openDoor({ guild, visit }, ['Ann', 'Bob']);
  const slow = await holdAnswer(door, CHECK_IN);
  await holdUp(codes[0]);
  await slow.arrival;
  await holdUp(codes[1]);
  await expect(verdict).toHaveText('✓ Bob is checked in.');
  await slow.deliver();
  await expect(door.getByRole('button', { name: 'Check in Ann' })).toHaveCount(0);
  await expect(door.getByRole('heading', { name: '2 of 2 checked in' })).toBeVisible();
});

test('a ticket whose answer is lost is judged from the list, and admitted just once', async ({
  guild,
  visit,
}) => {
  const { event, lead, door, holdUp, codes, verdict } = await openDoor({ guild, visit }, [
    'Ann',
    'Bob',
  ]);
  const lost = await holdAnswer(door, CHECK_IN);
  await holdUp(codes[0]);
  await lost.lose();
  await expect(verdict).toHaveText('✓ Ann is checked in.');

  await holdUp(codes[1]);
  await expect(verdict).toHaveText('✓ Bob is checked in.');
  await holdUp(codes[0]);
  await expect(verdict).toContainText('✕ Ann was already checked in');
  await expect(door.getByText('Ready to work offline.', { exact: true })).toBeVisible();
  expect(await guild.call('GET', `${event.api}/door`, lead)).toMatchObject({
    counts: { CHECKED_IN: 2 },
    reports: [],
  });
});

test("a door with no list knows its own retry after a reload, and takes the guild's failure for no verdict", async ({
  guild,
  visit,
}) => {
  const { door, holdUp, codes, verdict } = await openDoor({ guild, visit }, ['Ann']);
  await door.route('**/api/**/door?*', (route) => route.abort());
  await door.addInitScript('localStorage.clear()');
  await door.reload();
  await door.getByRole('button', { name: 'Scan tickets' }).click();
  await door.route(CHECK_IN, async (route) => {
    await route.fetch();
    await route.fulfill({ status: 503, json: { code: 'UNAVAILABLE', message: 'Unavailable.' } });
  });
  await holdUp(codes[0]);
  await expect(verdict).toContainText('No answer');
  await door.reload();
  await door.unrouteAll({ behavior: 'ignoreErrors' });
  await expect(door.getByRole('heading', { name: '1 of 1 checked in' })).toBeVisible();
  await door.getByRole('button', { name: 'Scan tickets' }).click();
  await holdUp(codes[0]);
  await expect(verdict).toHaveText('✓ Ann is checked in.');
});

test('with the network cut the door reloads, admits and refuses, and each admission then arrives once', async ({
  guild,
  visit,
}) => {
  const names = ['Ann Scanned', 'Bjørn Named', 'Cat Cancelled', 'Dan Twice'];
  const { event, lead, door, holdUp, codes, ids, verdict } = await openDoor(
    { guild, visit },
    names,
  );
  await guild.call('POST', `/registrations/${ids[2]}/cancel`, lead, {});
  await expect(door.getByRole('heading', { name: '0 of 3 checked in' })).toBeVisible();
  const stored = () => door.evaluate('JSON.stringify(localStorage)');
  const ticket = (await codes[0].getAttribute('data-holds')).split('/').at(-1);
  expect([(await stored()).includes('Ann Scanned'), (await stored()).includes(ticket)]).toEqual([
    true,
    false,
  ]);

  await door.context().setOffline(true);
  await door.reload();
  await door.getByRole('button', { name: 'Scan tickets' }).click();
  await holdUp(codes[0]);
  await expect(verdict).toHaveText('✓ Ann Scanned is checked in.');
  await holdUp(codes[2]);
  await expect(verdict).toHaveText('✕ Cat Cancelled has no place: cancelled.');
  await holdUp(codes[0]);
  await expect(verdict).toContainText('✕ Ann Scanned was already checked in');
  await guild.call('POST', `${event.api}/check-in`, lead, { registrationId: ids[3] });
  await holdUp(codes[3]);
  await expect(verdict).toHaveText('✓ Dan Twice is checked in.');

  await door.reload();
  await door.getByLabel('Find a guest').fill('named');
  await door.getByRole('button', { name: 'Check in Bjørn Named' }).click();
  await expect(door.getByRole('heading', { name: '3 of 3 checked in' })).toBeVisible();
  await expect(door.getByText(/^Offline.*3 to send/)).toBeVisible();
  const atTheGuild = () => guild.call('GET', `${event.api}/door`, lead);
  expect((await atTheGuild()).counts.CHECKED_IN).toBe(1);

  const sent = [];
  door.on(
    'response',
    (response) => response.url().endsWith('/check-in') && sent.push(response.status()),
  );
  await door.context().setOffline(false);
  await expect(door.getByText("Dan Twice's ticket was let in twice")).toBeVisible();
  expect(sent).toEqual([200, 409, 200]);
  expect(await atTheGuild()).toMatchObject({
    counts: { CHECKED_IN: 3 },
    reports: [{ name: 'Dan Twice' }],
  });

  await door.getByText('Add a walk-in', { exact: true }).click();
  await door.getByLabel('Their name').fill('Eve Walk-in');
  await door.getByRole('button', { name: 'Add and check in' }).click();
  await expect(door.getByRole('heading', { name: '4 of 4 checked in' })).toBeVisible();
  await expect(door.getByRole('link', { name: 'Show their ticket' })).toBeVisible();

  // Other tests share the lead's token, so this browser signs out of a separate account.
  const { token } = await guild.newcomer({ role: 'GUEST' });
  await door.context().setExtraHTTPHeaders({ Authorization: `Bearer ${token}` });
  await press(door, 'Sign out');
  await expect
    .poll(async () => [await stored(), await door.evaluate('caches.keys()')])
    .toEqual(['{}', []]);
});

test('a double tap checks in one guest, and not the next in the list too', async ({
  guild,
  visit,
}) => {
  const { door } = await openDoor({ guild, visit }, ['Ann', 'Bob']);
  await door.context().setOffline(true);
  await door.clock.install();
  await door.clock.pauseAt(Date.now() + 60_000);
  await door.getByRole('button', { name: 'Check in Ann' }).click();
  await expect(door.getByRole('heading', { name: '1 of 2 checked in' })).toBeVisible();
  await expect(door.locator('[data-rows]')).toHaveJSProperty('inert', true);
  await door.clock.runFor(1000);
  await expect(door.locator('[data-rows]')).toHaveJSProperty('inert', false);
});

test('with no script, a second tap on a check-in button is the same check-in', async ({
  guild,
  visit,
}) => {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead);
  await guild.register(event, { name: 'Ann' });
  const { ticket } = await guild.register(event, { name: 'Bob' });
  const door = await visit(lead);
  for (const [page, button, name] of [
    [`${event.page}/door`, 'Check in Ann', 'Ann'],
    [`/ticket/${ticket}`, 'Check this guest in', 'Bob'],
  ]) {
    await door.goto(page);
    const posted = door.waitForRequest((request) => request.method() === 'POST');
    await press(door, button);
    await expectConfirmation(door, `${name} is now checked in.`);
    const again = await door.request.fetch(await posted);
    expect(await again.text()).toContain(`${name} is now checked in.`);
  }
});

test('an undo with no network is sent later, even of an admission whose answer was lost', async ({
  guild,
  visit,
}) => {
  const { event, lead, door, verdict } = await openDoor({ guild, visit }, ['Ann Lee', 'Bob Lee']);
  const checkedIn = async () =>
    (await guild.call('GET', `${event.api}/door`, lead)).counts.CHECKED_IN;
  await door.getByLabel('Find a guest').fill('lee');
  await door.getByRole('button', { name: 'Check in Bob' }).click();
  const lost = await holdAnswer(door, CHECK_IN);
  await door.getByRole('button', { name: 'Check in Ann' }).click();
  await lost.arrival;
  await door.context().setOffline(true);
  await lost.lose();
  for (const name of ['Ann', 'Bob']) {
    await door.getByRole('button', { name: `Undo ${name}` }).click();
    await expect(verdict).toContainText(`${name} Lee is no longer checked in at this door`);
  }
  await expect(door.getByRole('heading', { name: '0 of 2 checked in' })).toBeVisible();
  expect(await checkedIn()).toBe(2);
  await door.context().setOffline(false);
  await expect.poll(checkedIn).toBe(0);
});

test('the list is whole, is searched as the guild searches, and takes a keyboard scanner', async ({
  guild,
  visit,
}) => {
  const names = ['Łukasz Ørsted', "Ann O'Neil", "Ann O'Neil"];
  const { event, lead, door, codes, verdict } = await openDoor({ guild, visit }, names);
  const list = ['Name,Email', ...Array.from({ length: 110 }, (_, index) => `Guest ${index},`)].join(
    '\n',
  );
  await guild.call('POST', `${event.api}/guests/import`, lead, list, {
    'Content-Type': 'text/csv',
  });
  await door.reload();
  const rows = door.locator('[data-rows] > li');
  await expect(rows).toHaveCount(113);

  const search = door.getByLabel('Find a guest');
  await search.fill('orsted, lukasz');
  await expect(rows).toHaveText([/Łukasz Ørsted/]);
  await search.fill('oneil');
  await expect(rows).toHaveCount(2);
  expect(new Set(await rows.allInnerTexts()).size).toBe(2);

  // First with the focus on a button, which the scanner's Enter must not press.
  await rows.getByRole('button').first().focus();
  for (const index of [0, 2]) {
    await door.keyboard.type(`${await codes[index].getAttribute('data-holds')}\n`);
    await expect(verdict).toHaveText(`✓ ${names[index]} is checked in.`);
  }
  await expect(door.getByRole('heading', { name: '2 of 113 checked in' })).toBeVisible();
  await expect(search).toHaveValue('');
});
