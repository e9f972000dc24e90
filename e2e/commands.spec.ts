import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { expect } from '@playwright/test';
import { test } from './browser.ts';
import { audit, STILL } from './audit.ts';
import { DEMO_PASSWORD, press } from './guild.ts';
import { freePort, launch, npmStart, scratchFolder } from './server.ts';

test.use(STILL);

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

test('plain wrangler dev serves the demo guild', async ({ page }) => {
  const port = await freePort();
  const quiet = { WRANGLER_SEND_METRICS: 'false', CLOUDFLARE_CF_FETCH_ENABLED: 'false' };
  const server = await launch(
    'npx',
    ['wrangler', 'dev', '--port', String(port), '--inspector-port', '0'],
    'Ready on',
    quiet,
  );
  try {
    await page.goto(`http://localhost:${port}/login`);
    await page.getByLabel('Email address').fill('client@acme.example');
    await page.getByLabel('Password').fill(DEMO_PASSWORD);
    await press(page, 'Sign in');
    await expect(page.getByRole('heading', { name: 'Acme Solar' })).toBeVisible();
    await expect(page.getByRole('link', { name: 'Outgoing mail' })).toBeVisible();
  } finally {
    await server.stop();
  }
});
