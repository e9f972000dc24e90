import { execFileSync, spawnSync } from 'node:child_process';
import { globSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { expect } from '@playwright/test';
import { test } from '../browser.ts';
import { freePort, launch, scratchFolder } from '../server.ts';

// A user's environment: the host's own Node, and none of the checkout's tools or settings.
const HOST = {
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  ...Object.fromEntries(
    Object.keys(process.env)
      .filter((name) =>
        /^(npm_(package|lifecycle|command|config_local_prefix)|INIT_CWD$|NODE$)/.test(name),
      )
      .map((name) => [name, undefined]),
  ),
};

const PROGRAM = `import { createClient } from 'guildhall/client';
const url = process.argv[2] ?? '';
const json = { email: 'intern@guild.example', password: 'guildhall-demo' };
const { token } = await (await createClient(url).auth.login.$post({ json })).json();
const { quests } = await (await createClient(url, { token }).quests.$get({ query: { q: 'sitemap' } })).json();
console.log(quests.map((quest) => quest.title).join());
// @ts-expect-error A rank is a letter.
const refused = await createClient(url, { token }).quests.$post({ json: { title: 'T', description: 'D', rank: 1, acceptanceCriteria: ['C'], acknowledgedNotice: true } });
console.log(String(refused.status));
// @ts-expect-error A quest has no such field.
console.log(quests[0]?.nonsense ?? '');
`;

test('the tarball installs outside the checkout, runs the whole product, and writes nothing into node_modules', async ({
  page,
}) => {
  test.setTimeout(300_000);
  const folder = scratchFolder();
  const run = (command, ...args) =>
    execFileSync(command, args, {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, ...HOST },
      stdio: 'pipe',
    });
  execFileSync('npm', ['pack', '--pack-destination', folder], { stdio: 'pipe' });
  writeFileSync(join(folder, 'package.json'), '{"private": true, "type": "module"}');
  run(
    'npm',
    'install',
    '--prefer-offline',
    ...globSync('*.tgz', { cwd: folder }).map((name) => `./${name}`),
  );
  const installed = () =>
    globSync(['node_modules/{*,.*}', 'node_modules/guildhall/{**,.*}'], { cwd: folder }).map(
      (path) => `${path} ${statSync(join(folder, path)).mtimeMs}`,
    );
  const before = installed();

  const guildhall = join(folder, 'node_modules', '.bin', 'guildhall');
  expect(run(guildhall, '--help')).toMatch(/start.*backup.*restore.*onboard/s);
  const port = await freePort();
  const url = `http://localhost:${port}`;
  const server = await launch(guildhall, ['start', '--port', String(port)], 'Ctrl+C', HOST, folder);
  try {
    await page.goto(`${url}/login`);
    await page.getByRole('button', { name: /^Client/ }).click();
    await expect(page.getByRole('heading', { name: 'Acme Solar' })).toHaveCSS(
      'font-family',
      /Fraunces/,
    );
    expect(run(guildhall, 'onboard', '--url', url)).toContain('200 {"success":true');
    expect(run(guildhall, 'backup', 'guild.sqlite')).toContain('Backed up');

    writeFileSync(join(folder, 'program.js'), PROGRAM);
    expect(run('node', 'program.js', url)).toMatch(/sitemap.*\n403/);
    const types = [
      '--noEmit',
      '--strict',
      '--checkJs',
      '--module',
      'nodenext',
      '--target',
      'esnext',
      '--types',
      'node',
      '--typeRoots',
      resolve('node_modules/@types'),
    ];
    expect(
      spawnSync(
        process.execPath,
        [resolve('node_modules/typescript/bin/tsc'), ...types, 'program.js'],
        { cwd: folder, encoding: 'utf8' },
      ),
    ).toMatchObject({ stdout: '', status: 0 });
  } finally {
    await server.stop();
  }
  expect(installed()).toEqual(before);
  expect(globSync('guildhall-demo/v3/d1/*', { cwd: folder })).not.toEqual([]);
  rmSync(folder, { recursive: true });
});

test('the deploy command names what is missing before it calls anyone', () => {
  const folder = scratchFolder();
  writeFileSync(
    join(folder, 'wrangler.toml'),
    '[env.staging]\nvars = { PUBLIC_URL = "http://localhost", DEMO_MODE = "true" }\nd1_databases = [{ binding = "DB", database_name = "mine" }]',
  );
  const { status, stderr } = spawnSync(process.execPath, [resolve('cli/deploy.ts'), 'staging'], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/d1 create mine.*PUBLIC_URL must be.*DEMO_MODE/s),
  ]);
  rmSync(folder, { recursive: true });
});
