import { once } from 'node:events';
import { globSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, resolve } from 'node:path';
import { expect, test } from '@playwright/test';
import { namesIn } from '../../cli/database/file.ts';
import { waitUntilHealthy } from '../../cli/health-check.ts';
import { knownMigrations, migrate } from '../../cli/database/migrations.ts';
import { SETTING_NAMES } from '../../worker/platform/settings.ts';
import { startCloudflare } from './cloudflare.ts';
import { scratchFolder } from '../server.ts';

const REQUIRED = ['JWT_SECRET', 'BOOTCAMP_WEBHOOK_SECRET'];

/** Deploys to a stand-in, whose database lacks the last `behind` migrations. */
async function deploy({ vars, secrets = [], answer, editedElsewhere, behind = 1 }) {
  const folder = scratchFolder();
  const staging = {
    vars: { PUBLIC_URL: 'https://guild.invalid', ...vars },
    d1_databases: [
      {
        binding: 'DB',
        database_name: 'far',
        database_id: 'far',
        migrations_dir: resolve('migrations'),
      },
    ],
  };
  const config = {
    name: 'far',
    main: 'main.js',
    compatibility_date: '2026-08-15',
    env: { staging },
  };
  writeFileSync(join(folder, 'main.js'), 'export default {};');
  writeFileSync(join(folder, 'wrangler.json'), JSON.stringify(config));
  const cloudflare = await startCloudflare(folder, {
    secrets: [...REQUIRED, ...secrets],
    editedElsewhere,
  });
  migrate(cloudflare.db, knownMigrations().slice(0, knownMigrations().length - behind));
  try {
    return {
      ...(await cloudflare.run([resolve('cli/deploy.ts'), 'staging'], answer)),
      isMigrated:
        namesIn(cloudflare.db, 'select name from d1_migrations').length ===
        knownMigrations().length,
      triedToDeploy: cloudflare.refused.some((call) => call.includes('/workers/')),
    };
  } finally {
    cloudflare.stop();
    rmSync(folder, { recursive: true });
  }
}

test('answering no to the migrations stops the deploy, and yes lets it go on', async () => {
  test.skip(process.platform !== 'linux', 'The terminal comes from the `script` of util-linux.');
  expect(await deploy({ answer: 'n' })).toEqual({
    status: 1,
    said: expect.stringContaining(
      `Nothing was deployed, since the database lacks ${knownMigrations().at(-1)}`,
    ),
    isMigrated: false,
    triedToDeploy: false,
  });
  expect(await deploy({ answer: 'y' })).toMatchObject({ isMigrated: true, triedToDeploy: true });
});

test('answering no to overwriting edits made elsewhere is not reported as a deploy', async () => {
  test.skip(process.platform !== 'linux', 'The terminal comes from the `script` of util-linux.');
  expect(await deploy({ answer: 'n', editedElsewhere: true, behind: 0 })).toMatchObject({
    status: 1,
    said: expect.stringContaining('nothing was deployed'),
  });
});

test('the deploy check takes any setting as a secret', async () => {
  const secrets = SETTING_NAMES.filter((name) => !['PUBLIC_URL', 'DEMO_MODE'].includes(name));
  const provider = { OIDC_ISSUER: 'https://id.invalid' };
  for (const options of [
    { secrets },
    { vars: provider, secrets: ['OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'] },
  ])
    expect(await deploy(options)).toMatchObject({ isMigrated: true, triedToDeploy: true });
});

test('the deploy check counts secrets when it looks for what is missing or out of place', async () => {
  for (const [options, fault] of [
    [{ secrets: ['OIDC_CLIENT_ID'] }, /OIDC_ISSUER is not set.*OIDC_CLIENT_SECRET is not set/s],
    [{ secrets: ['DEMO_MODE'] }, /DEMO_MODE is for local starts alone.*secret delete DEMO_MODE/],
    [{ vars: { LOG_REQUESTS: 'some' }, secrets: ['LOG_REQUESTS'] }, /LOG_REQUESTS must be/],
  ])
    expect(await deploy(options)).toEqual({
      status: 1,
      said: expect.stringMatching(fault),
      isMigrated: false,
      triedToDeploy: false,
    });
});

test('the health check outlasts a slow start, and gives up with the last answer', async () => {
  const answers = [];
  const server = createServer((request, response) => {
    const [status, body] = answers.shift();
    if (status) response.writeHead(status).end(body);
    else request.destroy();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  try {
    answers.push([], [404, 'Not yet'], [200, '<h1>Parked</h1>'], [200, '{"status":"ok"}']);
    await waitUntilHealthy(url, { pauseMs: 0 });
    expect(answers).toEqual([]);

    answers.push([404, 'Not yet'], [503, '{"code":"OLD_SCHEMA"}']);
    await expect(waitUntilHealthy(url, { tries: 2, pauseMs: 0 })).rejects.toThrow(
      `${url} is not healthy yet: 503 {"code":"OLD_SCHEMA"}`,
    );
  } finally {
    server.close();
  }
});

test('the rulesets let an admin merge with no reviewer, and nobody without the checks', () => {
  const rulesets = globSync('.github/rulesets/*.json').map((file) =>
    JSON.parse(readFileSync(file, 'utf8')),
  );
  const bypassesOf = (isWanted) =>
    rulesets.filter(({ rules }) => rules.some(isWanted)).map((each) => each.bypass_actors);
  const admins = { actor_type: 'RepositoryRole', actor_id: 5, bypass_mode: 'pull_request' };
  expect(bypassesOf((rule) => rule.parameters?.required_approving_review_count > 0)).toEqual([
    [admins],
  ]);
  expect(bypassesOf((rule) => rule.type === 'required_status_checks')).toEqual([[]]);
});
