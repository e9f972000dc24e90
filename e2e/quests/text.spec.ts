import { ACKNOWLEDGEMENT, DEMO_PASSWORD, expect, press, test } from '../guild.ts';
import { pathOf } from '../pages/tour.ts';

test('a deadline and an invoice have one day for everyone, and a draft does not post with one that has passed', async ({
  guild,
  visit,
}) => {
  const admin = await guild.tokenOf('admin');
  const { token } = await guild.newcomer({ role: 'COMPANY', companyName: 'Test Dates' });
  const quest = await guild.postQuest(token, { deadline: '2040-01-03' });
  const { draft } = await guild.call('POST', '/drafts', token, {
    title: 'Old plan',
    description: 'It waited.',
    acceptanceCriteria: ['Done'],
    deadline: '2020-01-03',
  });
  await guild.call('PATCH', '/admin/guild', admin, { timeZone: 'America/Los_Angeles' });
  try {
    const page = await visit(token, { javaScriptEnabled: true, timezoneId: 'Asia/Tokyo' });
    await page.goto(`/quests/${quest.id}/edit`);
    await expect(page.getByLabel('Deadline')).toHaveValue('2040-01-03');
    await page.getByLabel('Title').fill('Renamed');
    await press(page, 'Save the brief');
    await expect(page.locator('time[datetime^="2040"]')).toHaveText(['3 Jan 2040', '3 Jan 2040']);

    await page.goto(`/company/quests/new?draft=${draft.id}`);
    await page.getByLabel(ACKNOWLEDGEMENT).check();
    await press(page, 'Post quest');
    await expect(page.getByRole('alert')).toContainText('Deadline has passed');

    const books = await visit(admin, { javaScriptEnabled: true, timezoneId: 'Asia/Tokyo' });
    await books.goto(await pathOf(guild, '/payments/<payment>'));
    await expect(books.locator('.sheet time').first()).toContainText('America/Los_Angeles');
  } finally {
    await guild.call('PATCH', '/admin/guild', admin, { timeZone: null });
  }
});

test('review notes read as typed, and the writer of a link that shows a name is told', async ({
  guild,
  visit,
}) => {
  const worker = await guild.newcomer({ role: 'ADVENTURER', name: 'Ben Okafor' });
  const quest = await guild.postQuest(await guild.tokenOf('client'), {
    acceptanceCriteria: ['`npm test` passes'],
  });
  const path = `/quests/${quest.id}`;
  await guild.call('POST', `${path}/claim`, worker.token);
  await guild.call('POST', `${path}/submit`, worker.token, { url: 'https://code.example/pull/1' });
  await guild.call('POST', `${path}/review`, await guild.tokenOf('reviewer'), {
    decision: 'RETURN',
    notes: '**Fix** app/__init__.py\n```\nnpm run lint\n```',
  });

  const page = await visit(worker.token);
  await page.goto(path);
  await expect(page.getByText('Fix app/__init__.py', { exact: true }).first()).toBeVisible();
  await expect(page.locator('main')).not.toContainText(/\*\*|`/);
  const thread = page.locator('#client-thread');
  await thread.getByRole('textbox').fill('https://github.com/ben-okafor/shop.git');
  await thread.getByRole('button', { name: 'Send' }).click();
  await expect(page.getByText('shows the name')).toBeInViewport();
});

test("a file's link leads through sign-in to the file", async ({ guild, visit }) => {
  const owner = await guild.newcomer({ role: 'COMPANY', companyName: 'Test Files' });
  const { file } = await guild.call('POST', '/files?name=notes.txt', owner.token, 'Some notes');
  expect((await fetch(guild.url + file.url)).status).toBe(401);

  const page = await visit();
  await page.goto(file.url);
  await page.getByLabel('Email address').fill(owner.email);
  await page.getByLabel('Password', { exact: true }).fill(DEMO_PASSWORD);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Sign in', exact: true }).click(),
  ]);
  expect(download.suggestedFilename()).toBe('notes.txt');

  expect((await page.goto(`/api/files/${crypto.randomUUID()}`)).status()).toBe(404);
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Nothing here');
});

test('a full card prints to one page, and its preview counts only the work that it shows', async ({
  guild,
  visit,
}) => {
  const words = (length, start = '') =>
    `${start} ${'Many wide words '.repeat(70)}`.slice(0, length).trim();
  const worker = await guild.newcomer({ role: 'ADVENTURER', name: words(60) });
  const { token } = await guild.newcomer({ role: 'COMPANY', companyName: words(60) });
  const ids = [];
  for (let index = 0; index < 9; index++) {
    const quest = await guild.postQuest(token, {
      title: words(140),
      techStack: [1, 2, 3, 4, 5].map((each) => words(60, `${index}${each}`)),
    });
    const path = `/quests/${quest.id}`;
    await guild.deliver(quest, worker.token);
    await guild.call('POST', `${path}/accept`, token);
    await guild.call('POST', `${path}/showcase`, token, { agreed: true });
    const comment = words(1000);
    await guild.call('POST', `${path}/rating`, token, { stars: 5, comment, mayPublish: true });
    await guild.call('POST', `${path}/rating`, worker.token, { stars: 5 });
    ids.push(quest.id);
  }
  await guild.call('PATCH', '/users/self/card', worker.token, {
    headline: words(200),
    links: [1, 2, 3, 4, 5].map((each) => `https://work.example/${String(each).repeat(80)}`),
    hiddenQuestIds: ids.slice(0, 1),
  });

  const page = await visit(worker.token);
  await page.goto(`/cards/${worker.id}`);
  await expect(page.locator('meta[property="og:description"]')).toHaveAttribute(
    'content',
    /\b8 pieces/,
  );
  for (const format of ['Letter', 'A4']) {
    const margin = { top: '1cm', bottom: '1cm', left: '1cm', right: '1cm' };
    const printed = (await page.pdf({ format, margin })).toString('latin1');
    expect(printed.match(/\/Type \/Page\b/g), format).toHaveLength(1);
  }
});
