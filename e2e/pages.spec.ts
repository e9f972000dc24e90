import { gzipSync } from 'node:zlib';
import AxeBuilder from '@axe-core/playwright';
import { expect, test } from './guild.ts';

// `{words}` stands for the demo quest that those words find, and `[slug]` for that demo event.
const PAGES = {
  stranger: [
    '/',
    '/login',
    '/register',
    '/forgot',
    '/set-password?token=x',
    '/demo/mail',
    '/events',
    '[demo-day]',
    '/wall[build-week]',
    '[build-week]/feedback',
    '[build-week]/feedback/attendee',
  ],
  guest: ['/membership', '/account', '/events/new', '[build-week]ticket'],
  newcomer: ['/dashboard', '/quests', '/notifications'],
  student: [
    '/dashboard',
    '/quests?q=nothing+matches',
    '{savings}',
    '{savings}/conversation',
    '{kennels}',
    '/leaderboard',
    '/companion[build-week]',
    '/companion[build-week]/journal',
    '/account/event-profile',
    '/account/devices',
    '/account/data',
    '/account',
    '/notifications',
  ],
  intern: [
    '/quests',
    '{customer portal}',
    '{meter}',
    '{cleaning}',
    '[build-week]/door',
    '[demo-day]/manage',
    '[demo-day]/manage/questions',
    '[demo-day]/manage/venues',
    '[demo-day]/manage/messages',
    '[lightning-talks]/manage/feedback/attendee',
    '[lightning-talks]/manage/feedback/attendee/submissions',
    '[lightning-talks]/manage/feedback/attendee/builder',
  ],
  client: [
    '/company',
    '/quests',
    '/company/quests/new',
    '{invoices}',
    '{invoices}/request-changes',
    '{sitemap}/edit',
    '{newsletter}',
    '{invoices}/receipt',
    '{postcode}',
    '/company/team',
  ],
  reviewer: ['/review', '/review/escalations', '{safari}', '{rota}', '/insight'],
  admin: [
    '/admin',
    '/admin/deliveries',
    '/admin/mail',
    '/admin/roster',
    '/admin/applications',
    '[demo-day]/manage/details',
    '[hack-night]/manage/team',
    '[demo-day]/manage/poster',
    '[demo-day]/manage/badges',
    '[build-week]/manage/badges',
    '/company/quests/new',
  ],
};

const LOOKS = [
  { viewport: { width: 360, height: 740 }, colorScheme: 'dark' },
  { viewport: { width: 1280, height: 800 }, colorScheme: 'light' },
];

async function pathOf(guild, template) {
  const [, area, slug, page] = /^(.*)\[(.+)\](.*)/.exec(template) ?? [];
  if (slug) {
    const { events } = await guild.call(
      'GET',
      '/events/mine',
      await guild.tokenOf(page === 'ticket' ? 'guest' : 'intern'),
    );
    const { year, registration } = events.find(({ id }) => id === slug);
    return page === 'ticket'
      ? `/ticket/${registration.ticket}`
      : `${area || '/event'}/${slug}/${year}${page}`;
  }
  const [, words, rest] = /^\{(.+)\}(.*)/.exec(template) ?? [];
  return words ? `/quests/${(await guild.find(words)).id}${rest}` : template;
}

const tokenFor = (guild, role) => (role === 'stranger' ? undefined : guild.tokenOf(role));

const expectToFit = async (page) =>
  expect(
    await page.evaluate('document.documentElement.scrollWidth - innerWidth'),
    page.url(),
  ).toBeLessThanOrEqual(0);

for (const [role, templates] of Object.entries(PAGES)) {
  test(`the ${role}'s pages are accessible, fit a phone and show no raw values`, async ({
    guild,
    visit,
  }) => {
    for (const look of LOOKS) {
      const page = await visit(await tokenFor(guild, role), { ...look, javaScriptEnabled: true });
      for (const template of templates) {
        const path = await pathOf(guild, template);
        const response = await page.goto(path);
        expect([response.status(), response.url()]).toEqual([200, guild.url + path]);
        await expectToFit(page);
        expect(await page.locator('body').innerText()).not.toMatch(
          /\b[A-Z]+_[A-Z_]+\b|\b(SUBMITTED|DELIVERED|ESCALATED|PENDING|BOOTCAMP|undefined|null|NaN)\b/,
        );
        const { violations } = await new AxeBuilder({ page })
          .withTags(['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa', 'best-practice'])
          .setLegacyMode()
          .analyze();
        expect
          .soft(violations.map(({ id, nodes }) => `${template} ${id}: ${nodes[0].html}`))
          .toEqual([]);
      }
    }
  });
}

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
    const responses = [];
    page.on('response', (response) => responses.push(response));
    await page.goto(await pathOf(guild, template), { waitUntil: 'networkidle' });
    const sizes = await Promise.all(
      responses.map(async (response) => ({
        type: response.request().resourceType(),
        bytes: gzipSync(await response.body()).length,
      })),
    );
    const total = (some) => some.reduce((sum, { bytes }) => sum + bytes, 0);
    expect(responses.filter((response) => !response.url().startsWith(guild.url))).toEqual([]);
    expect(total(sizes.filter(({ type }) => type === 'script')), template).toBeLessThanOrEqual(
      10_000,
    );
    expect(total(sizes), template).toBeLessThanOrEqual(60_000);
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
      await expect(page.locator('main :is(script, img, i)')).toHaveCount(0);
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
