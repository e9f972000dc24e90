import {
  acceptWork,
  ACKNOWLEDGEMENT,
  chooseRank,
  DEMO_PASSWORD,
  expect,
  expectConfirmation,
  follow,
  followMail,
  press,
  test,
} from '../guild.ts';

let client, worker;
test.beforeEach(async ({ guild }) => {
  client = await guild.newcomer({ role: 'COMPANY', companyName: 'Form Testers' });
  worker = await guild.newcomer({ role: 'ADVENTURER' });
});

/** Sends this button's form twice, as a double click would. Returns where each post redirected. */
async function postTwice(page, button) {
  const fields = await page
    .locator('form', { has: page.getByRole('button', { name: button }) })
    .locator('input:not([type=radio]), :checked:not(option), textarea, select')
    .all();
  const form = Object.fromEntries(
    await Promise.all(
      fields.map(async (field) => [await field.getAttribute('name'), await field.inputValue()]),
    ),
  );
  const send = () =>
    page.request.post(page.url(), {
      form,
      headers: { Origin: new URL(page.url()).origin },
      maxRedirects: 0,
    });
  return (await Promise.all([send(), send()])).map((response) => response.headers().location);
}

test('a refused form keeps what was typed, and shows each fault twice: at the top and at its field', async ({
  visit,
}) => {
  const page = await visit(client.token);
  await page.goto('/company/quests/new');
  const typed = {
    Title: '🐉'.repeat(141),
    Description: '</textarea><b>"bold"</b>\nsecond line',
    'Acceptance criteria': `Fine\n${'x'.repeat(501)}`,
  };
  for (const [label, value] of Object.entries(typed)) await page.getByLabel(label).fill(value);
  await chooseRank(page, 'D');
  await page.getByRole('radio', { name: /^Intern/ }).check();
  await page.getByLabel(ACKNOWLEDGEMENT).check();
  await press(page, 'Post quest');

  await expect(page.getByRole('alert').getByRole('link')).toHaveText([
    'Title must be at most 140 characters.',
    'Acceptance criteria: entry 2 must be at most 500 characters.',
  ]);
  await expect(page.getByLabel('Title')).toHaveAccessibleDescription(
    /must be at most 140 characters/,
  );
  for (const [label, value] of Object.entries({ ...typed, Rank: 'D' }))
    await expect(page.getByLabel(label, { exact: true })).toHaveValue(value);
  await expect(page.getByRole('radio', { name: /^Intern/ })).toBeChecked();
  await expect(page.getByLabel(ACKNOWLEDGEMENT)).toBeChecked();
});

test('a double click posts once, claims once, and is no error', async ({ guild, visit }) => {
  const poster = await visit(client.token);
  await poster.goto('/company/quests/new');
  for (const label of ['Title', 'Description', 'Acceptance criteria'])
    await poster.getByLabel(label).fill('Twice');
  await chooseRank(poster, 'F');
  const posted = await postTwice(poster, 'Post quest');
  const { quests } = await guild.call('GET', '/quests', client.token);
  expect(quests).toHaveLength(1);
  const address = `/quests/${quests[0].id}`;
  expect(posted).toEqual([address, address]);

  const claimer = await visit(worker.token);
  await claimer.goto(address);
  expect(await postTwice(claimer, 'Claim this quest')).toEqual([address, address]);
});

test('a page that has gone stale says so, and gives back what was written', async ({
  guild,
  visit,
}) => {
  const quest = await guild.postQuest(client.token);
  await guild.call('POST', `/quests/${quest.id}/claim`, worker.token);
  const page = await visit(worker.token);
  await page.goto(`/quests/${quest.id}`);
  await guild.call('POST', `/quests/${quest.id}/cancel`, await guild.tokenOf('admin'));
  await page.getByLabel('Link to your work').fill('https://code.example/late');
  await page.getByLabel('Notes').fill('An hour of careful notes');
  await press(page, 'Submit work');
  await expect(page.getByRole('alert')).toContainText(
    /just changed this quest[^]*An hour of careful notes/,
  );
});

test('new requirements become a pre-filled quest, and use no round', async ({ guild, visit }) => {
  const quest = await guild.postQuest(client.token, { title: 'The first job' });
  await guild.deliver(quest, worker.token);
  const page = await visit(client.token, { javaScriptEnabled: true });
  await page.goto(`/quests/${quest.id}/request-changes`);
  await page.getByLabel('What needs to change?').fill('Add dark mode 🌙');
  await expect(page.getByText('15 / 1,000')).toBeVisible();
  await page.getByLabel('I need features that were not in the original quest brief').check();
  await press(page, 'Send request');
  await expectConfirmation(
    page,
    "These are new requirements. They'll be submitted as a separate quest.",
  );
  await expect(page.getByLabel('Description')).toHaveValue(/Add dark mode 🌙[^]*The first job/);
  await expect(page.getByLabel(ACKNOWLEDGEMENT)).not.toBeChecked();

  await follow(page, 'The first job');
  await expect(page.getByText('0 of 2 used')).toBeVisible();
  await acceptWork(page);
  await expectConfirmation(page, 'The quest is complete');
});

test('a client edits a brief and adds a sub-quest, whose parent stays hidden from a lower rank', async ({
  guild,
  visit,
}) => {
  const parent = await guild.postQuest(client.token, {
    title: 'Big job',
    rank: 'B',
    deadline: '2040-01-01T09:30:00Z',
  });
  const page = await visit(client.token);
  await page.goto(`/quests/${parent.id}`);
  await follow(page, 'Edit');
  await page.getByLabel('Title').fill('Secret big job');
  await press(page, 'Save the brief');
  await expect(page.getByText('1 Jan 2040, 09:30 UTC').first()).toBeVisible();

  await follow(page, 'Add a sub-quest');
  for (const label of ['Title', 'Description', 'Acceptance criteria'])
    await page.getByLabel(label).fill('Small piece');
  await chooseRank(page, 'F');
  await page.getByLabel(ACKNOWLEDGEMENT).check();
  await press(page, 'Post quest');
  await expect(page.getByText('Part of Secret big job')).toBeVisible();

  const junior = await visit(worker.token);
  await junior.goto(page.url());
  await expect(junior.getByText('Part of a larger quest')).toBeVisible();
  expect(await junior.content()).not.toMatch(new RegExp(`Secret big job|${parent.id}`));
  expect((await junior.goto(`/quests/${parent.id}`)).status()).toBe(404);
});

test('signing in returns to the page that was wanted, and to no other site', async ({ visit }) => {
  const page = await visit();
  for (const [start, end] of [
    ['/quests?rank=F', '/quests?rank=F'],
    ['/login?next=//evil.example', '/dashboard'],
    ['/login?next=/.//evil.example', '/dashboard'],
  ]) {
    await page.goto(start);
    await page.getByLabel('Email address').fill(worker.email);
    await page.getByLabel('Password').fill(DEMO_PASSWORD);
    await press(page, 'Sign in');
    await expect(page).toHaveURL(end);
    await press(page, 'Sign out');
  }
});

test('a forgotten password is reset by mail', async ({ visit }) => {
  const page = await visit();
  await page.goto('/login');
  await follow(page, 'Forgot your password?');
  await page.getByLabel('Email address').fill(worker.email);
  await press(page, 'Send the link');
  await followMail(page, worker.email, 'Choose a new password');
  await page.getByLabel('Password').fill('short');
  await press(page, 'Set password');
  await expect(page.getByRole('alert')).toContainText('Password must have 10 to 200 characters.');
  const link = page.url();
  await page.getByLabel('Password').fill('a brand new password');
  await press(page, 'Set password');
  await expect(page).toHaveURL('/dashboard');
  await page.goto(link);
  await expect(page.getByRole('heading')).toHaveText('This link no longer works');
});

test("someone else's confirmation link claims no success", async ({ guild, visit }) => {
  const email = 'not-the-admin@guild.example';
  await guild.call('POST', '/auth/register', undefined, {
    name: 'Other',
    email,
    password: 'a long enough password',
  });
  const page = await visit(await guild.tokenOf('admin'));
  await followMail(page, email, 'Confirm');
  await expect(page.getByRole('main')).toContainText('sign in as that account');
});

test('an admin invites someone, and changes their role', async ({ guild, visit }) => {
  const page = await visit(await guild.tokenOf('admin'));
  await page.goto('/admin');
  await page.getByLabel('Name', { exact: true }).fill('Invited Person');
  await page.getByLabel('Email address').fill('invited@guild.example');
  await press(page, 'Send invitation');
  await expectConfirmation(page, '/set-password?token=');
  await page.getByLabel('Role').selectOption('REVIEWER');
  await press(page, 'Save changes');
  await page.goto('/admin?q=invited+person');
  await expect(page.getByRole('main').getByRole('listitem')).toHaveText([
    /Invited Person[^]*Reviewer/,
  ]);
});

test('a form posted from another site is refused', async ({ visit }) => {
  const page = await visit();
  await page.goto('/login');
  await press(page, /^Client/);
  expect(
    (
      await page.request.post('/logout', { form: {}, headers: { Origin: 'https://evil.example' } })
    ).status(),
  ).toBe(403);
  await page.reload();
  await expect(page).toHaveURL('/company');
});

test('a body that is refused unread gets its answer, not a broken connection', async ({
  guild,
}) => {
  for (let round = 0; round < 10; round++) {
    for (const [path, bytes, status] of [
      ['/api/quests', 200_000, 401],
      ['/api/quests', 3_000_000, 413],
      ['/login', 4_000_000, 413],
    ]) {
      const response = await fetch(guild.url + path, {
        method: 'POST',
        body: 'x'.repeat(bytes),
        headers: { Origin: guild.url },
      });
      expect([response.status, await response.text()]).toEqual([status, expect.any(String)]);
    }
  }
});
