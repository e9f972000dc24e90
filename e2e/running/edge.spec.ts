import { DEMO_PASSWORD, expect, press, test } from '../guild.ts';

const tripsOf = (headers) => Number(/trips=(\d+)/.exec(headers.get('Server-Timing'))[1]);

test('a signed-out landing page makes no trip, and a public page is revalidated', async ({
  guild,
}) => {
  expect(tripsOf((await fetch(guild.url)).headers)).toBe(0);

  const { token } = await guild.newcomer({ role: 'GUEST' });
  const event = await guild.host(token);
  const load = (headers) => fetch(guild.url + event.page, { headers });
  const { headers } = await load();
  expect([
    headers.get('Cache-Control'),
    headers.get('Vary'),
    headers.has('Set-Cookie'),
    tripsOf(headers),
  ]).toEqual([
    'public, max-age=0, must-revalidate',
    expect.stringContaining('Cookie, Authorization'),
    false,
    1,
  ]);
  const held = { 'If-None-Match': headers.get('ETag') };
  expect((await load(held)).status).toBe(304);

  for (const personal of [
    { Authorization: `Bearer ${token}` },
    { Cookie: 'guildhall_flash=Saved' },
  ]) {
    const answer = await load({ ...held, ...personal });
    expect([
      answer.status,
      answer.headers.get('Cache-Control'),
      answer.headers.has('ETag'),
    ]).toEqual([200, 'private, no-store', false]);
  }

  await guild.call('PATCH', event.api, token, { name: 'Renamed' });
  expect(await (await load(held)).text()).toContain('Renamed');
  await guild.call('PATCH', event.api, token, { published: false });
  const gone = await load(held);
  expect([gone.status, gone.headers.get('Cache-Control')]).toEqual([404, 'private, no-store']);
});

test('a page is drawn for who the viewer is now, and is one trip on a Worker that has just started', async ({
  guild,
  visit,
}) => {
  const [admin, member] = [
    await guild.tokenOf('admin'),
    await guild.newcomer({ role: 'ADVENTURER', rank: 'A' }),
  ];
  const quest = await guild.postQuest(admin, { rank: 'A', title: 'For the best alone' });
  const change = (fields) => guild.call('PATCH', `/admin/users/${member.id}`, admin, fields);
  const page = await visit();
  await page.goto('/login');
  await page.getByLabel('Email address').fill(member.email);
  await page.getByLabel('Password').fill(DEMO_PASSWORD);
  await press(page, 'Sign in');
  const open = async (path) => {
    const response = await page.goto(path);
    return [
      response.status(),
      new URL(page.url()).pathname,
      tripsOf(new Headers(response.headers())),
    ];
  };
  const path = `/quests/${quest.id}`;

  expect(await open(path)).toEqual([200, path, 1]);
  await change({ rank: 'F' });
  expect(await open(path)).toEqual([404, path, 2]);
  await expect(page.getByText(quest.title)).toHaveCount(0);
  await change({ role: 'REVIEWER' });
  expect(await open(path)).toEqual([200, path, 2]);
  await guild.restart();
  for (const each of [path, '/quests', '/review']) expect(await open(each)).toEqual([200, each, 1]);

  // A post that starts with a stale viewer hint is applied once, and shows its confirmation.
  await page.goto('/account');
  await change({ role: 'ADMIN' });
  await press(page, 'Save mail choices');
  await expect(page.getByRole('status')).toBeVisible();
  await change({ active: false });
  expect((await open(path))[1]).toBe('/login');
});

test('links prefetch only pages that change nothing', async ({ guild, visit }) => {
  const browsing = await visit(undefined, { javaScriptEnabled: true });
  await browsing.goto('/');
  await browsing.getByRole('link', { name: 'Events' }).first().hover();
  await browsing.mouse.down();
  const prefetching = await browsing.context().newCDPSession(browsing);
  const isReady = new Promise((resolve) => {
    prefetching.on(
      'Preload.prefetchStatusUpdated',
      ({ status }) => status === 'Ready' && resolve(),
    );
  });
  await prefetching.send('Preload.enable');
  await isReady;

  const page = await fetch(guild.url);
  const rules = await fetch(guild.url + JSON.parse(page.headers.get('Speculation-Rules')));
  expect(rules.headers.get('Content-Type')).toBe('application/speculationrules+json');
  const [{ where }] = (await rules.json()).prefetch;
  const isPrefetched = (path) =>
    where.href_matches.some((pathname) => new URLPattern({ pathname }).test(guild.url + path));
  expect(
    [
      '/quests',
      '/quests/1',
      '/logout',
      '/confirm',
      '/notifications',
      '/connect/A',
      '/companion/a/1',
      '/event/a/1',
      '/unsubscribe/a',
      '/api/quests',
    ].filter(isPrefetched),
  ).toEqual(['/quests', '/quests/1']);
});
