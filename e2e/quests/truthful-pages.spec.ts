import { ACKNOWLEDGEMENT, expect, expectConfirmation, follow, press, test } from '../guild.ts';

async function cast(guild, fields) {
  const client = await guild.newcomer({ role: 'COMPANY', companyName: 'Test Ltd' });
  const worker = await guild.newcomer({ role: 'ADVENTURER', rank: 'S' });
  return { client, worker, quest: await guild.postQuest(client.token, fields) };
}

test('criteria ticked with new features are said to be unsent, and can still be sent', async ({
  guild,
  visit,
}) => {
  const { client, worker, quest } = await cast(guild);
  await guild.deliver(quest, worker.token);
  const page = await visit(client.token);
  await page.goto(`/quests/${quest.id}/request-changes`);
  await page.getByLabel('It works').check();
  await page.getByLabel('What needs to change?').fill('It crashes, and we want dark mode');
  await page.getByLabel('I need features').check();
  await press(page, 'Send request');
  await expect(page.getByRole('alert')).toContainText('The unmet criteria have not been sent.');
  await expect(page.getByLabel('It works')).toBeChecked();
  await expect(page.getByLabel('What needs to change?')).toHaveValue(
    'It crashes, and we want dark mode',
  );
  await press(page, 'Send the unmet criteria');
  await expectConfirmation(page, 'The party has your request');

  await guild.call('POST', `/quests/${quest.id}/submit`, worker.token, {
    url: 'https://code.example/pull/1',
  });
  await page.reload();
  await expect(page.getByRole('list', { name: 'Progress' }).locator('.done')).toHaveText([
    'Posted',
    'In progress',
  ]);
  await expect(page.getByRole('main')).toContainText('New version submitted');
  await expect(page.getByRole('main')).not.toContainText('Resolved');
});

test("a paused client's many quests take one line on the desk", async ({ guild, visit }) => {
  const client = await guild.newcomer({ role: 'COMPANY', companyName: 'Paused Pottery' });
  for (const count of [1, 2, 3, 4]) await guild.postQuest(client.token, { title: `Kiln ${count}` });
  const setActive = async (active) =>
    guild.call('PATCH', `/admin/users/${client.id}`, await guild.tokenOf('admin'), { active });
  await setActive(false);
  const page = await visit(await guild.tokenOf('reviewer'));
  await page.goto('/review');
  const line = page.getByRole('listitem').filter({ hasText: 'Paused Pottery' });
  await expect(line).toContainText('Client’s sign-in is off');
  await expect(line.getByRole('link')).toHaveCount(0);
  await line.getByText('4 quests').click();
  await expect(line.getByRole('link')).toHaveCount(4);
  await setActive(true);
});

test("a deactivated member's quest is flagged until staff release it", async ({ guild, visit }) => {
  const { client, worker, quest } = await cast(guild, { title: 'A stranded quest' });
  await guild.call('POST', `/quests/${quest.id}/claim`, worker.token);
  await guild.call('PATCH', `/admin/users/${worker.id}`, await guild.tokenOf('admin'), {
    active: false,
  });
  const theirs = await visit(client.token);
  await theirs.goto(`/quests/${quest.id}`);
  await expect(theirs.getByRole('heading', { name: 'The review team decides next' })).toBeVisible();

  const page = await visit(await guild.tokenOf('reviewer'));
  await page.goto('/review');
  await page.getByRole('link', { name: 'A stranded quest' }).click();
  await press(page, 'Release it to the board');
  await page.goto('/review');
  await expect(page.getByRole('main')).not.toContainText('A stranded quest');
});

test("an admin's forms do what they say", async ({ guild, visit }) => {
  const { client, worker, quest } = await cast(guild, { rank: 'S', description: 'One\nTwo' });
  for (const action of ['claim', 'release'])
    await guild.call('POST', `/quests/${quest.id}/${action}`, worker.token);
  const page = await visit(await guild.tokenOf('admin'));
  await page.goto(`/quests/${quest.id}/edit`);
  await expect(page.getByRole('main')).toContainText('the reward follows the rank (now 5,000 XP)');
  await expect(page.getByRole('textbox', { name: 'Acceptance criteria' })).toHaveCount(0);
  await page.getByLabel('Rank', { exact: true }).selectOption('F');
  await press(page, 'Save the brief');
  await expect(page.getByRole('main')).toContainText('250 XP');
  await expect(page.locator('.prose br')).toHaveCount(1);

  await page.goto(`/admin/people/${client.id}`);
  await expect(page.getByLabel("New company's name")).toHaveCount(0);
});

test('a client takes their ticks to a request for changes, and a follow-up waits to be sized', async ({
  guild,
  visit,
}) => {
  const { client, worker, quest } = await cast(guild, {
    acceptanceCriteria: ['It works', 'It is quick'],
  });
  await guild.deliver(quest, worker.token);
  for (const javaScriptEnabled of [true, false]) {
    const page = await visit(client.token, { javaScriptEnabled });
    await page.goto(`/quests/${quest.id}`);
    await page.getByLabel('It works').check();
    await press(page, 'Request Changes');
    await expect(page.getByLabel('It works')).not.toBeChecked();
    await expect(page.getByLabel('It is quick')).toBeChecked();
  }

  const page = await visit(client.token);
  await page.goto(`/quests/${quest.id}/request-changes`);
  await page.getByLabel('What needs to change?').fill('A whole online shop');
  await page.getByLabel('I need features').check();
  await press(page, 'Send request');
  await page.getByLabel('Acceptance criteria').fill('It sells');
  await page.getByLabel(ACKNOWLEDGEMENT).check();
  await press(page, 'Post quest');
  await expect(page.getByRole('heading', { name: 'A senior is sizing this quest' })).toBeVisible();
  await page.goto(`/company/quests/new?from=${quest.id}&request=A+shop`);
  await expect(page.getByLabel('Rank', { exact: true })).toHaveValue('');

  await page.goto(`/quests/${quest.id}`);
  await guild.call('POST', `/quests/${quest.id}/take-back`, await guild.tokenOf('reviewer'), {});
  await press(page, 'Accept the work');
  await expect(page.getByRole('alert')).toContainText('The review team took this delivery back');
  await page.goto('/company');
  await follow(page, 'With the guild');
  await expect(page.getByRole('main').getByRole('heading', { level: 3 })).toHaveText([quest.title]);
});

test('a split quest shows its parts, and says what its cancellation did', async ({
  guild,
  visit,
}) => {
  const { client, worker, quest } = await cast(guild, { needsTriage: true });
  const reviewer = await guild.tokenOf('reviewer');
  const part = () => guild.postQuest(reviewer, { parentQuestId: quest.id });
  await guild.call('POST', `/quests/${(await part()).id}/claim`, worker.token);
  await part();
  const page = await visit(client.token);
  await page.goto(`/quests/${quest.id}`);
  await expect(page.getByRole('progressbar', { name: '0 of 2 parts complete' })).toBeVisible();
  await expect(page.getByRole('main')).not.toContainText('Waiting to be sized');
  await page.getByText('Cancel this quest').click();
  await press(page, 'Yes, cancel it');
  await expectConfirmation(page, '1 part is cancelled. 1 claimed part carries on');
  await expect(page.getByRole('main')).not.toContainText('The party is told');
});

test('a brief that was sized while it was being edited can be saved after a refusal', async ({
  guild,
  visit,
}) => {
  const { client, quest } = await cast(guild, { needsTriage: true });
  const path = `/quests/${quest.id}`;
  const page = await visit(client.token);
  await page.goto(`${path}/edit`);
  await guild.call('POST', `${path}/triage`, await guild.tokenOf('reviewer'), { rank: 'E' });
  await page.getByLabel('Repository').fill('ftp://code.example/shop');
  await press(page, 'Save the brief');
  await page.getByLabel('Repository').fill('https://code.example/shop');
  await press(page, 'Save the brief');
  expect((await guild.call('GET', path, client.token)).quest).toMatchObject({
    rank: 'E',
    repoUrl: 'https://code.example/shop',
  });
});

test("a part takes its whole's deadline, and the whole is offered no size", async ({
  guild,
  visit,
}) => {
  const { client, quest } = await cast(guild, { needsTriage: true, deadline: '2099-01-03' });
  const page = await visit(await guild.tokenOf('reviewer'));
  await page.goto(`/company/quests/new?parent=${quest.id}`);
  await expect(page.getByRole('main')).not.toContainText('You pay');
  for (const label of ['Title', 'Description', 'Acceptance criteria'])
    await page.getByLabel(label).fill('A part');
  await page.getByLabel('Rank', { exact: true }).selectOption('F');
  await page.getByLabel(ACKNOWLEDGEMENT).check();
  await press(page, 'Post quest');
  await expect(page.getByRole('status')).toHaveText('The quest is on the board.');
  await expect(page.getByRole('main')).toContainText('Due 3 Jan 2099');

  const theirs = await visit(client.token);
  await theirs.goto(`/quests/${quest.id}/edit`);
  await expect(theirs.getByLabel(/^(Rank|Price)/)).toHaveCount(0);
  await theirs.getByLabel('Title').fill('The whole, renamed');
  await press(theirs, 'Save the brief');
  await expect(theirs.getByRole('heading', { level: 1 })).toHaveText('The whole, renamed');
});

test('a reviewer is warned before a quest that nobody can claim goes on the board', async ({
  guild,
  visit,
}) => {
  const admin = await guild.tokenOf('admin');
  // Other tests on this guild make members of every rank.
  for (let cursor = ''; cursor !== null;) {
    const found = await guild.call(
      'GET',
      `/admin/users?role=ADVENTURER&limit=100&cursor=${cursor}`,
      admin,
    );
    for (const { id } of found.users.filter(({ rank }) => rank === 'S'))
      await guild.call('PATCH', `/admin/users/${id}`, admin, { rank: 'A' });
    cursor = found.nextCursor;
  }
  const quest = await guild.postQuest(admin, { needsTriage: true });
  const page = await visit(await guild.tokenOf('reviewer'));
  await page.goto(`/quests/${quest.id}`);
  await page.getByLabel('Rank', { exact: true }).selectOption('S');
  await press(page, 'Put it on the board');
  await expect(page.getByRole('alert')).toContainText('No member has reached this level');
  await page.getByLabel('Use this size anyway').check();
  await press(page, 'Put it on the board');
  await expect(page.getByRole('status')).not.toContainText('client');

  await page.getByText('Resize this quest').click();
  await page.getByLabel('Rank', { exact: true }).selectOption('F');
  await press(page, 'Resize it');
  await expect(page.getByRole('main')).toContainText('250 XP');

  const editor = await visit(admin);
  await editor.goto(`/quests/${quest.id}/edit`);
  await editor.getByLabel('Rank', { exact: true }).selectOption('S');
  await press(editor, 'Save the brief');
  await expect(editor.getByRole('alert')).toContainText('No member has reached this level');
  await editor.getByLabel('Use this size anyway').check();
  await press(editor, 'Save the brief');
  await expect(editor.getByRole('main')).toContainText('5,000 XP');
});

test('an admin who types the name of an existing company is offered that company', async ({
  guild,
  visit,
}) => {
  const { company } = await guild.newcomer({ role: 'COMPANY', companyName: 'Quayside Bakery' });
  const page = await visit(await guild.tokenOf('admin'));
  await page.goto('/admin');
  await page.getByLabel('Name', { exact: true }).fill('Second Baker');
  await page.getByLabel('Email address').fill('second@quayside.example');
  await page.getByLabel('Role').selectOption('COMPANY');
  await page.getByLabel("New company's name").fill('quayside bakery');
  await press(page, 'Send invitation');
  await expect(page.getByRole('alert')).toContainText('already exists');
  await page.getByLabel('Existing company').selectOption('Quayside Bakery');
  await press(page, 'Send invitation');
  await expect(page.getByRole('link', { name: 'Quayside Bakery' })).toHaveAttribute(
    'href',
    `/admin/companies/${company.id}`,
  );
});
