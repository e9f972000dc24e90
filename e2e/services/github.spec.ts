import { rmSync } from 'node:fs';
import { expect } from '@playwright/test';
import { createEmulator } from 'emulate';
import { audit, STILL } from '../pages/audit.ts';
import {
  ACKNOWLEDGEMENT,
  apiOf,
  chooseRank,
  DEMO_PASSWORD,
  expectConfirmation,
  follow,
  press,
  test,
} from '../guild.ts';
import { freePort, npmStart, scratchFolder } from '../server.ts';

const REPOSITORY = 'demo-owner/site';
const WEBHOOK_SECRET = 'the secret of the App in this test';

/** An independent stand-in for GitHub, with the App installed on one private repository. */
async function startGitHub(guildUrl) {
  const emulator = await createEmulator({
    service: 'github',
    port: await freePort(),
    seed: {
      tokens: { owners: { login: 'demo-owner' } },
      github: {
        users: [{ login: 'demo-owner' }, { login: 'demo-member' }],
        repos: [{ owner: 'demo-owner', name: 'site', private: true, auto_init: true }],
        apps: [
          {
            app_id: 7,
            slug: 'the-guild',
            name: 'The guild',
            permissions: {
              metadata: 'read',
              checks: 'read',
              statuses: 'read',
              actions: 'read',
              contents: 'read',
              issues: 'read',
              pull_requests: 'write',
            },
            events: ['pull_request', 'check_run'],
            webhook_url: `${guildUrl}/api/webhooks/github`,
            webhook_secret: WEBHOOK_SECRET,
            installations: [
              { installation_id: 70, account: 'demo-owner', repository_selection: 'all' },
            ],
          },
        ],
      },
    },
  });
  const call = async (method, path, body) => {
    const response = await fetch(`${emulator.url}/repos/${REPOSITORY}${path}`, {
      method,
      body: JSON.stringify(body),
      headers: { Authorization: 'Bearer owners', 'Content-Type': 'application/json' },
    });
    const answer = await response.json();
    expect(response.ok, JSON.stringify(answer)).toBe(true);
    return answer;
  };
  const settings = {
    GITHUB_API_URL: emulator.url,
    GITHUB_APP_ID: '7',
    GITHUB_APP_PRIVATE_KEY: emulator.generatedSecrets[0].value,
    GITHUB_APP_WEBHOOK_SECRET: WEBHOOK_SECRET,
    GITHUB_APP_CLIENT_ID: 'client',
    GITHUB_APP_CLIENT_SECRET: 'client secret',
  };
  return { url: emulator.url, close: () => emulator.close(), call, settings };
}

test('with the App: connect, draft from an issue, red, green, pass, merge and receipt', async ({
  visit,
}) => {
  const [data, port] = [scratchFolder(), await freePort()];
  const github = await startGitHub(`http://localhost:${port}`);
  const server = await npmStart(data, [], github.settings, port);
  try {
    const guild = apiOf(server.url);
    const signedIn = async (email) => {
      const page = await visit(undefined, { baseURL: server.url });
      await page.request.post('/api/auth/login', { data: { email, password: DEMO_PASSWORD } });
      return page;
    };
    const [client, member, senior] = await Promise.all(
      ['client@acme.example', 'intern@guild.example', 'reviewer@guild.example'].map(signedIn),
    );
    const signInAtGitHub = async (page, button, login) => {
      await page.getByRole('button', { name: button, exact: true }).click();
      await page.getByRole('button', { name: login }).click();
    };

    await client.goto('/company');
    await follow(client, 'Your repositories on GitHub');
    const install = await client.request.get(
      await client.getByRole('link', { name: 'Install on GitHub' }).getAttribute('href'),
      { maxRedirects: 0 },
    );
    expect(install.headers().location).toMatch(/\/apps\/the-guild\/installations\/new$/);
    await client.getByLabel('Its address').fill(REPOSITORY);
    await signInAtGitHub(client, 'Connect', 'demo-member');
    await expect(client.getByRole('alert')).toBeVisible();
    await client.getByLabel('Its address').fill(REPOSITORY);
    await signInAtGitHub(client, 'Connect', 'demo-owner');
    await expectConfirmation(client, 'It is connected.');
    const auditor = await visit(await guild.tokenOf('client'), { ...STILL, baseURL: server.url });
    await auditor.goto('/company/github');
    await audit(auditor);
    await member.goto('/account');
    await signInAtGitHub(member, 'Link my GitHub account', 'demo-member');
    await expect(member.getByText('Linked to demo-member')).toBeVisible();

    const issue = await github.call('POST', '/issues', {
      title: 'The map does not load',
      body: 'Since Monday.\n\n- [ ] It loads on a phone',
    });
    await client.goto('/company/quests/new');
    await client.getByText('Start from an issue on GitHub').click();
    await client
      .getByLabel("The issue's address")
      .fill(`${github.url}/${REPOSITORY}/issues/${issue.number}`);
    await press(client, 'Make a draft from it');
    await chooseRank(client, 'F');
    await client.getByLabel(ACKNOWLEDGEMENT).check();
    await press(client, 'Post quest');
    const address = new URL(client.url()).pathname;

    const { object } = await github.call('GET', '/git/ref/heads/main');
    await github.call('POST', '/git/refs', { ref: 'refs/heads/map', sha: object.sha });
    await github.call('PUT', '/contents/map.js', {
      message: 'Load the map',
      content: btoa('load()'),
      branch: 'map',
    });
    const pull = await github.call('POST', '/pulls', {
      title: 'Load the map',
      head: 'map',
      base: 'main',
    });
    const finishTests = (conclusion) =>
      github.call('POST', '/check-runs', {
        name: 'Unit tests',
        head_sha: pull.head.sha,
        status: 'completed',
        conclusion,
      });
    await finishTests('failure');
    const worker = await guild.tokenOf('intern');
    await guild.call('POST', `${address}/claim`, worker);
    await guild.call('POST', `${address}/submit`, worker, {
      url: `${github.url}/${REPOSITORY}/pull/${pull.number}`,
    });

    const shows = (page, path, words) =>
      expect(async () => {
        await page.goto(path);
        await expect(page.getByRole('main')).toContainText(words, { timeout: 200 });
      }).toPass();
    await shows(
      senior,
      address,
      /Checks failed.*Failed: Unit tests.*demo-owner opened this pull request, and is not of the party/s,
    );
    await press(senior, 'Pass');
    await expect(senior.getByRole('alert')).toContainText('checks have failed');
    await finishTests('success');
    await shows(senior, address, 'Checks passed');
    await press(senior, 'Pass');
    await expect
      .poll(() => github.call('GET', `/issues/${pull.number}/comments`))
      .toMatchObject([{ body: expect.stringMatching(/Delivered.*It loads on a phone/s) }]);

    await shows(client, `${address}/receipt`, /Passed: Unit tests\s*Merged\s*Not yet/);
    await github.call('PUT', `/pulls/${pull.number}/merge`, {});
    await shows(client, `${address}/receipt`, /Merged\s*\d/);
  } finally {
    await server.stop();
    await github.close();
    rmSync(data, { recursive: true });
  }
});

test("the manifest's form may be posted to GitHub, and no other page's may", async ({
  guild,
  visit,
}) => {
  const page = await visit(await guild.tokenOf('admin'));
  const policyAfter = async (going) => {
    const [response] = await Promise.all([page.waitForResponse('**/admin/github'), going()]);
    return /form-action [^;]*/.exec(response.headers()['content-security-policy'])[0];
  };
  expect(await policyAfter(() => page.goto('/admin/github'))).toBe("form-action 'self'");
  expect(await policyAfter(() => press(page, 'Prepare the App'))).toBe(
    "form-action 'self' https://github.com",
  );
  await expect(
    page.locator('form[action^="https://github.com/settings/apps/new"] [name=manifest]'),
  ).toHaveValue(/"default_permissions"/);
});
