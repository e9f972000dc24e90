import { expect, follow, press, test, withEmptyGuild } from '../guild.ts';

async function submitWork(guild, client, title) {
  const worker = await guild.newcomer({ role: 'ADVENTURER' });
  const quest = await guild.postQuest(client.token, {
    title,
    acceptanceCriteria: ['It works', 'It has a test'],
  });
  await guild.call('POST', `/quests/${quest.id}/claim`, worker.token);
  await guild.call('POST', `/quests/${quest.id}/submit`, worker.token, {
    url: 'https://code.example/pull/1',
  });
  return { ...quest, worker, page: `/quests/${quest.id}` };
}

const mark = (page, criterion, verdict) =>
  page
    .getByRole('group', { name: criterion, exact: true })
    .getByLabel(verdict, { exact: true })
    .check();

async function pass(page) {
  await page.getByLabel('I have confirmed that the automated checks pass').check();
  await press(page, 'Pass');
}

test('fifteen submissions fit a screen and a half, and one decision leads to the next', async ({
  browser,
}) => {
  // A guild of its own, since this clears the whole desk.
  await withEmptyGuild(async (guild) => {
    const client = await guild.newcomer({ role: 'COMPANY', companyName: 'Busy Ltd' });
    const queue = [];
    for (let number = 1; number <= 15; number++)
      queue.push(await submitWork(guild, client, `Job ${number}`));
    const reviewer = await guild.newcomer({ role: 'REVIEWER' });
    const context = await browser.newContext({
      baseURL: guild.url,
      javaScriptEnabled: false,
      extraHTTPHeaders: { Authorization: `Bearer ${reviewer.token}` },
    });
    const page = await context.newPage();
    await page.goto('/review');
    expect((await page.locator('body').boundingBox()).height).toBeLessThan(1300);

    await press(page, 'Review the next one');
    for (const { title } of queue) {
      await expect(page.getByRole('heading', { level: 1 })).toHaveText(title);
      await mark(page, 'It works', 'Met');
      await pass(page);
    }
    await expect(page).toHaveURL('/review');
    await expect(page.getByRole('main')).toContainText('Nothing is waiting');
    await context.close();
  });
});

test('a reviewer takes work and ticks its criteria, and can take the pass back', async ({
  guild,
  visit,
}) => {
  const client = await guild.newcomer({ role: 'COMPANY', companyName: 'Ticked Ltd' });
  const quest = await submitWork(guild, client, 'A ticked job');
  const [senior, other] = [
    await visit(await guild.tokenOf('reviewer')),
    await visit(await guild.tokenOf('admin')),
  ];
  for (const page of [senior, other]) await page.goto('/review');
  await press(senior, 'Take: A ticked job');
  await press(other, 'Take: A ticked job');
  await expect(other.getByRole('alert')).toContainText('Ravi Menon has taken this work');

  await mark(senior, 'It works', 'Met');
  await mark(senior, 'It has a test', 'Not met');
  await senior.getByRole('textbox', { name: 'What is wrong' }).fill('It asserts nothing');
  await pass(senior);
  await expect(senior.getByRole('alert')).toContainText('The criteria must all be met');
  await press(senior, 'Return with notes');
  const party = await visit(quest.worker.token);
  await party.goto(quest.page);
  await expect(
    party.getByRole('listitem').filter({ hasText: 'Not met: It has a test' }),
  ).toContainText('It asserts nothing');

  await press(party, 'Submit work');
  await senior.goto(quest.page);
  await mark(senior, 'It has a test', 'Met');
  await pass(senior);
  const theirs = await visit(client.token);
  await theirs.goto(`${quest.page}/receipt`);
  await expect(theirs.getByRole('listitem').filter({ hasText: 'Checked' })).toHaveText([
    /It has a test/,
  ]);

  await senior.getByText('Take back the pass').click();
  await senior.getByRole('textbox', { name: 'Reason' }).fill('The wrong branch');
  await press(senior, 'Take it back');
  await theirs.reload();
  await expect(theirs).toHaveURL(quest.page);
  await expect(theirs.getByRole('main')).toContainText('The wrong branch');
  await pass(senior);
});

test('a company waits for approval, is reported and hidden, and each side is told the truth', async ({
  guild,
  visit,
}) => {
  const adminToken = await guild.tokenOf('admin');
  const client = await guild.newcomer({
    role: 'COMPANY',
    companyName: 'Harbour Animal Rescue Ltd',
  });
  await guild.call('PATCH', `/admin/companies/${client.company.id}`, adminToken, {
    standing: 'PENDING',
  });
  const path = `/quests/${(await guild.postQuest(client.token, { title: 'A vetted job' })).id}`;
  const [theirs, admin, member] = [
    await visit(client.token),
    await visit(adminToken),
    await visit(await guild.tokenOf('intern')),
  ];
  await theirs.goto('/company');
  await expect(theirs.getByRole('main')).toContainText('Your company is waiting for approval.');
  await follow(theirs, 'A vetted job');
  await expect(
    theirs.getByRole('heading', { name: 'Waiting for the company to be approved' }),
  ).toBeVisible();
  expect((await member.goto(path)).status()).toBe(404);

  await admin.goto('/review');
  await follow(admin, 'Harbour Animal Rescue Ltd');
  await expect(admin.getByRole('main')).toContainText(
    'Its name could be taken for Harbour Animal Rescue.',
  );
  await press(admin, 'Approve');

  await member.goto(path);
  await member.getByText('Report this quest').click();
  await member.getByRole('textbox', { name: 'Reason' }).fill('Not the real shelter');
  await press(member, 'Send the report');
  await admin.goto('/review/reports');
  const card = admin.locator('section', { hasText: 'Not the real shelter' });
  await card.locator('summary').click();
  await card.getByLabel('Reason').fill('Please show who you are');
  await press(admin, 'Hide it');
  await theirs.reload();
  await expect(theirs.getByRole('main')).toContainText('Please show who you are');
  expect((await member.goto(path)).status()).toBe(404);

  await follow(admin, 'Hidden');
  await press(admin, 'Show again: A vetted job');
  expect((await member.goto(path)).status()).toBe(200);
});
