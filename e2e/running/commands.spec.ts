import { execFileSync, execSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from '@playwright/test';
import { test } from '../browser.ts';
import { audit, STILL } from '../pages/audit.ts';
import { apiOf, DEMO_PASSWORD, press } from '../guild.ts';
import { freePort, launch, npmStart, scratchFolder } from '../server.ts';

test.use(STILL);

// This variable is set in this process if another test has imported the commands' code.
const TRACES_UNSET = { X_LOCAL_OBSERVABILITY: undefined };
const tracesUnder = (folder) => join(folder, 'v3', 'observability');

let data;
test.beforeEach(() => {
  data = scratchFolder();
});
test.afterEach(() => rmSync(data, { recursive: true }));

test('--no-demo starts empty, makes the first admin once, and keeps its data over a restart', async ({
  page,
  request,
}) => {
  const first = await npmStart(data, ['--no-demo']);
  try {
    expect((await request.get(`${first.url}/demo/mail`)).status()).toBe(404);
    for (const tool of ['local/explorer', 'local/scheduled', 'mf/scheduled', 'local/email'])
      expect((await request.get(`${first.url}/cdn-cgi/${tool}`)).status(), tool).toBe(404);
    const offeringHttp2 = await request.post(`${first.url}/api/auth/forgot`, {
      data: { email: 'nobody@guild.example' },
      headers: { Connection: 'Upgrade', Upgrade: 'h2c' },
    });
    expect(offeringHttp2.status()).toBe(202);
    await page.goto(/http\S+setup\S+/.exec(first.output)[0]);
    await audit(page);
    await page.getByLabel('Your name').fill('First Admin');
    await page.getByLabel('Email address').fill('first@guild.example');
    await page.getByLabel('Password').fill('a long enough password');
    await press(page, 'Create the admin');
    await expect(page.getByRole('main').getByRole('listitem')).toHaveText([/First Admin/]);
    const sent = execFileSync('npm', [
      'run',
      'onboard',
      '--',
      '--data',
      data,
      '--name',
      'Signed Student',
    ]);
    expect(String(sent)).toContain('200 {"success":true');
    const mailFile = /Text: (\S+\.txt)/;
    await expect.poll(first.outputSoFar).toMatch(mailFile);
    expect(readFileSync(mailFile.exec(first.outputSoFar())[1], 'utf8')).toContain(
      `${first.url}/set-password?token=`,
    );
  } finally {
    await first.stop();
  }

  // Without the flag too: a real guild must never turn into the demo.
  const second = await npmStart(data);
  try {
    expect(second.output).not.toMatch(/setup|guildhall-demo/);
    expect((await request.get(`${second.url}/demo/mail`)).status()).toBe(404);
    await page.goto(`${second.url}/login`);
    await page.getByLabel('Email address').fill('first@guild.example');
    await page.getByLabel('Password').fill('a long enough password');
    await press(page, 'Sign in');
    await expect(page.getByRole('main').getByRole('listitem')).toHaveText([
      /Signed Student/,
      /First Admin/,
    ]);
  } finally {
    await second.stop();
  }
});

test('a second start on a folder is refused, and a killed server does not hold it', async ({
  request,
}) => {
  const first = await npmStart(data, ['--no-demo']);
  try {
    await expect(npmStart(data)).rejects.toThrow(`is running already, last seen at ${first.url}`);
    expect((await request.get(`${first.url}/login`)).status()).toBe(200);
  } finally {
    await first.stop('SIGKILL');
  }
  const next = await npmStart(data);
  try {
    expect((await request.get(`${next.url}/api/health`)).status()).toBe(200);
  } finally {
    await next.stop();
  }
});

test('a weak secret stops the start, by name', async () => {
  await expect(npmStart(data, [], { JWT_SECRET: 'weak' })).rejects.toThrow(
    'JWT_SECRET is too weak',
  );
});

test('plain wrangler dev serves the demo guild, links to its own port, and takes the documented webhook call', async ({
  page,
}) => {
  const port = await freePort();
  const url = `http://localhost:${port}`;
  rmSync(tracesUnder('.wrangler/state'), { recursive: true, force: true });
  const server = await launch(
    'npx',
    ['wrangler', 'dev', '--port', String(port), '--inspector-port', '0'],
    'Ready on',
    { WRANGLER_SEND_METRICS: 'false', CLOUDFLARE_CF_FETCH_ENABLED: 'false', ...TRACES_UNSET },
  );
  try {
    await page.goto(`${url}/login`);
    await page.getByLabel('Email address').fill('client@acme.example');
    await page.getByLabel('Password').fill(DEMO_PASSWORD);
    await press(page, 'Sign in');
    await expect(page.getByRole('heading', { name: 'Acme Solar' })).toBeVisible();
    await expect(page.getByRole('link', { name: 'Outgoing mail' })).toBeVisible();

    const api = apiOf(url);
    const { inviteUrl } = await api.call('POST', '/admin/users', await api.tokenOf('admin'), {
      name: 'Invited Here',
      email: `${crypto.randomUUID()}@guild.example`,
      role: 'GUEST',
    });
    const { mail } = await api.call('GET', '/demo/mail?limit=100');
    const links = [inviteUrl, ...mail.map(({ linkUrl }) => linkUrl)];
    expect(new Set(links.map((link) => new URL(link).origin))).toEqual(new Set([url]));

    // Run the commands exactly as the doc gives them, in a folder that looks like a checkout's root.
    const doc = readFileSync('docs/webhook.md', 'utf8');
    const block = (language) => doc.split(`\`\`\`${language}\n`)[1].split('```')[0];
    writeFileSync(join(data, /Save this as `(\S+)`/.exec(doc)[1]), block('js'));
    for (const name of ['.dev.vars', 'node_modules']) symlinkSync(resolve(name), join(data, name));
    const env = { PATH: process.env.PATH, GUILD_URL: url };
    expect(execSync(block('sh'), { cwd: data, env, encoding: 'utf8' })).toMatch(
      /^200 \{\s+success: true/,
    );
  } finally {
    await server.stop();
  }
  expect(existsSync(tracesUnder('.wrangler/state'))).toBe(false);
});

test('seeding and serving keep no store of traces', async () => {
  const server = await npmStart(data, [], TRACES_UNSET);
  await server.stop();
  expect(existsSync(join(data, 'v3', 'd1'))).toBe(true);
  expect(existsSync(tracesUnder(data))).toBe(false);
});
