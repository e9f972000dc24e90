import { globSync } from 'node:fs';
import { audit, STILL } from './audit.ts';
import { DEMO_PASSWORD, expect, expectConfirmation, test } from '../guild.ts';
import { PAGES, pathOf, tokenFor } from './tour.ts';

for (const [role, templates] of Object.entries(PAGES)) {
  test(`the ${role}'s pages are accessible, fit a phone and show no raw values`, async ({
    guild,
    visit,
  }) => {
    const page = await visit(await tokenFor(guild, role), STILL);
    for (const template of templates) {
      const path = await pathOf(guild, template);
      const response = await page.goto(path);
      expect([response.status(), response.url()]).toEqual([200, guild.url + path]);
      await audit(page);
    }
  });
}

const SETBACKS = ['/404', '/500', '/unavailable', '/confirm'];

test('so are the pages for when something is wrong or unfinished', async ({ guild, visit }) => {
  const { token } = await guild.call('POST', '/auth/register', undefined, {
    name: 'Unconfirmed',
    email: 'unconfirmed@guild.example',
    password: DEMO_PASSWORD,
  });
  const page = await visit(token, STILL);
  for (const path of SETBACKS) {
    await page.goto(path);
    await audit(page);
  }
});

test('no page is left out', async ({ guild }) => {
  // The demo has an admin and no GitHub App, so e2e/running/commands.spec.ts and
  // e2e/services/github.spec.ts audit those two pages.
  const visited = [...SETBACKS, '/setup', '/company/github'];
  for (const template of Object.values(PAGES).flat())
    visited.push((await pathOf(guild, template)).replace(/\?.*/, ''));
  const patternOf = (file) =>
    new RegExp(`^/${file.replace(/\/?index\.astro$|\.astro$/, '').replace(/\[.+?\]/g, '[^/]+')}$`);
  expect(
    globSync('**/*.astro', { cwd: 'site/pages' }).filter(
      (file) => !visited.some((path) => patternOf(file).test(path)),
    ),
  ).toEqual([]);
});

test('a quest goes from posting to acceptance by keyboard alone', async ({ guild, visit }) => {
  async function tabTo(page, target) {
    for (let presses = 0; presses < 60; presses++) {
      await page.keyboard.press('Tab');
      if (await target.evaluate((element) => element.matches(':focus-visible'))) return;
    }
    throw new Error(`Tab does not reach ${target}`);
  }
  async function type(page, label, text) {
    await tabTo(page, page.getByLabel(label, { exact: label === 'Rank' }).first());
    await page.keyboard.type(text);
  }
  async function enter(page, role, name) {
    await tabTo(page, page.getByRole(role, { name }).first());
    await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  }
  const worker = await guild.newcomer({ role: 'ADVENTURER' });
  const [client, member, senior] = [
    await visit(await guild.tokenOf('client')),
    await visit(worker.token),
    await visit(await guild.tokenOf('reviewer')),
  ];

  await client.goto('/company');
  await enter(client, 'link', 'Post a quest');
  await type(client, 'Title', 'Typed without a mouse');
  await type(client, 'Description', 'Keys only.');
  await type(client, 'Acceptance criteria', 'It works');
  await tabTo(client, client.getByText('I know what level this needs'));
  await client.keyboard.press('Enter');
  await type(client, 'Rank', 'F');
  await type(client, 'I understand', ' ');
  await enter(client, 'button', 'Post quest');

  await member.goto('/quests');
  await enter(member, 'link', 'Typed without a mouse');
  await enter(member, 'button', 'Claim this quest');
  await type(member, 'Link to your work', 'https://code.example/pull/1');
  await enter(member, 'button', 'Submit work');

  await senior.goto(client.url());
  await type(senior, 'I have confirmed', ' ');
  await enter(senior, 'button', /^Pass$/);
  await client.reload();
  await enter(client, 'button', /^Accept/);
  await enter(client, 'button', /^Yes, accept/);
  await expectConfirmation(client, /complete/i);
});
