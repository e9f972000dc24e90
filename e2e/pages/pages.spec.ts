import { expect, test } from '../guild.ts';
import { expectToFit, LOOKS, pathOf, tokenFor } from './tour.ts';
import { expectToKeepWeight } from './weight.ts';

test('the board, a quest, the dashboards and the forms keep their weight', async ({
  guild,
  visit,
}) => {
  for (const [role, template] of [
    ['admin', '/quests'],
    ['reviewer', '{rota}'],
    ['student', '/dashboard'],
    ['client', '/company'],
    ['client', '/company/quests/new'],
    ['guest', '/events/new'],
    ['guest', '[demo-day]'],
    ['guest', '[build-week]/feedback/attendee'],
    ['student', '/companion[build-week]'],
  ]) {
    const page = await visit(await guild.tokenOf(role), { javaScriptEnabled: true });
    await expectToKeepWeight(page, guild.url + (await pathOf(guild, template)));
  }
});

test('long words, emoji, right-to-left names and markup break nothing', async ({
  guild,
  visit,
}) => {
  const long = 'W'.repeat(60);
  const client = await guild.newcomer({
    role: 'COMPANY',
    name: 'نور الهدى 🐉',
    companyName: `<i>${long}`,
  });
  const worker = await guild.newcomer({ role: 'ADVENTURER', name: long + long });
  const quest = await guild.postQuest(client.token, {
    title: `<script>alert(1)</script>${long}`,
    description: `<img src=x onerror=alert(1)>\n\n    ${long}\n\n${long}`,
    acceptanceCriteria: [long, 'שלום עולם'],
    techStack: [long],
    repoUrl: `https://code.example/${long}`,
  });
  await guild.deliver(quest, worker.token);
  const questions = [{ type: 'CHECKBOXES', label: long, choices: [long] }];
  const event = await guild.host(client.token, {
    name: `<i>${long}`,
    speakers: [long],
    location: { name: long },
    questions,
  });
  const { ticket } = await guild.register(event, { name: long, partner: true, companyName: long });
  const tours = [
    [
      client.token,
      '/events',
      event.page,
      `${event.page}/manage`,
      `${event.page}/manage/venues`,
      `/ticket/${ticket}`,
    ],
    [
      client.token,
      '/company',
      '/quests',
      `/quests/${quest.id}`,
      `/quests/${quest.id}/request-changes`,
      '/notifications',
    ],
    [worker.token, '/dashboard', '/account'],
    [await guild.tokenOf('admin'), '/admin', `/admin/people/${worker.id}`],
  ];
  for (const [token, ...paths] of tours) {
    const page = await visit(token, { ...LOOKS[0], javaScriptEnabled: true });
    for (const path of paths) {
      await page.goto(path);
      await expectToFit(page);
      // An event's own image is the only image that may appear.
      await expect(page.locator('main :is(script, img:not([src^="/api/images/"]), i)')).toHaveCount(
        0,
      );
    }
  }
});

test('signed out leads to sign-in, and the wrong role leads home', async ({ guild, visit }) => {
  const detours = [
    ['stranger', '/quests', '/login?next=%2Fquests'],
    ['guest', '/quests', '/membership'],
    ['student', '/company/quests/new', '/dashboard'],
    ['client', '/review', '/company'],
    ['reviewer', '/admin', '/review'],
    ['admin', '/dashboard', '/admin'],
  ];
  for (const [role, path, destination] of detours) {
    const page = await visit(await tokenFor(guild, role));
    await page.goto(path);
    await expect(page).toHaveURL(destination);
  }
});

test('companies and staff get the track filter, and adventurers do not', async ({
  guild,
  visit,
}) => {
  const [client, intern] = [
    await visit(await guild.tokenOf('client')),
    await visit(await guild.tokenOf('intern')),
  ];
  await client.goto('/quests');
  const filter = client.getByRole('navigation', { name: 'Track' }).getByRole('link');
  await expect(filter).toHaveText(['All', 'Intern', 'Bootcamp']);
  await filter.nth(1).click();
  await expect(client.getByText('Port the inverter log parser')).toBeVisible();
  await expect(client.getByText('Generate a sitemap')).toHaveCount(0);
  await intern.goto('/quests');
  await expect(intern.getByRole('navigation', { name: 'Track' })).toHaveCount(0);
});

test('pages are private, cannot be framed and carry a strict policy', async ({ guild, visit }) => {
  const page = await visit(await guild.tokenOf('client'));
  for (const [path, status] of [
    ['/company', 200],
    ['/nowhere', 404],
    ['/quests/..%2Fusers%2Fself', 404],
  ]) {
    const response = await page.goto(path);
    expect(response.status()).toBe(status);
    expect(response.headers()).toMatchObject({
      'cache-control': 'private, no-store',
      'x-frame-options': 'DENY',
      'content-security-policy': expect.stringContaining("frame-ancestors 'none'"),
    });
    expect(response.headers()['content-security-policy']).not.toContain('unsafe');
  }
});
