import { rmSync } from 'node:fs';
import { audit, STILL } from '../pages/audit.ts';
import { test } from '../browser.ts';
import { expect, expectConfirmation, follow, NOTICE, press } from '../guild.ts';
import { npmStart, scratchFolder } from '../server.ts';
import { SMTP_PASSWORD, startSmtp } from '../services/smtp.ts';

const NAME = 'Harbour & Quay Coders';
const CREDIT = 'Powered by Guildhall';
const PASSWORD = 'a long enough password';

const GRADEBOOK = [
  'Student,ID,SIS User ID,SIS Login ID,Section,Kata 3 (88)',
  ',,,,,Manual Posting',
  '    Points Possible,,,,,20.00',
  '"Varga, Noor",7001,H-1,noor@harbuor.example,Spring,18.00',
  '"Lindqvist, Teo",7002,H-2,teo@harbour.example,Spring,15.50',
].join('\r\n');

const LOGO = { name: 'logo.png', mimeType: 'image/png' };

let data, smtp, server;
test.beforeAll(async () => {
  data = scratchFolder();
  smtp = await startSmtp();
  server = await npmStart(data, ['--no-demo'], {
    SMTP_URL: smtp.urlWith(SMTP_PASSWORD),
    SERVER_TIMING: 'true',
  });
});
test.afterAll(async () => {
  await Promise.all([server.stop(), smtp.stop()]);
  rmSync(data, { recursive: true });
});

async function linkMailedTo(address) {
  const find = () => smtp.received.findLast(({ recipient }) => recipient === address);
  await expect.poll(find).toBeDefined();
  return /http\S+/.exec(find().text)[0];
}

async function expectOwnName(page, paths) {
  for (const path of paths) {
    expect((await page.goto(path)).status(), path).toBe(200);
    await expect(page).toHaveTitle(new RegExp(`· ${NAME}$`));
    expect((await page.content()).match(/(Powered by )?guildhall/gi), path).toEqual([CREDIT]);
  }
}

test('a new guild takes its own name, enrols a class, and a student signs in from real mail', async ({
  browser,
}) => {
  const open = async () =>
    (
      await browser.newContext({ baseURL: server.url, timezoneId: 'Africa/Lagos', ...STILL })
    ).newPage();
  const [admin, student] = [await open(), await open()];

  await test.step('the first admin names the guild', async () => {
    await admin.goto(/http\S+setup\S+/.exec(server.output)[0]);
    await admin.getByLabel('Guild name').fill(NAME);
    await expect(admin.getByLabel('Time zone')).toHaveValue('Africa/Lagos');
    await admin.getByLabel('Your name').fill('Fay Founder');
    await admin.getByLabel('Email address').fill('fay@harbour.example');
    await admin.getByLabel('Password').fill(PASSWORD);
    await press(admin, 'Create the admin');
    await expect(admin.getByRole('region', { name: 'Set up your guild' })).toContainText(
      '1 of 5 done',
    );
    await audit(admin);
  });

  await test.step('a test mail arrives', async () => {
    await follow(admin, 'Get a test mail');
    await press(admin, 'Send me a test mail');
    const link = await linkMailedTo('fay@harbour.example');
    await expect(async () => {
      await admin.goto(link);
      await expect(admin.getByRole('button', { name: 'It arrived' })).toBeVisible({ timeout: 500 });
    }).toPass();
    await press(admin, 'It arrived');
    await expect(admin.getByText('2 of 5 done')).toBeVisible();
    await press(admin, 'Dismiss');
    await expect(admin.getByText('Set up your guild')).toHaveCount(0);
  });

  await test.step('it gets a look and terms, which strangers see at no cost', async () => {
    await admin.goto('/admin/guild');
    await expect(admin.getByLabel('Approve each new company')).toBeChecked();
    await expect(admin.getByLabel('Members and staff')).toBeChecked();
    expect((await student.goto('/terms')).status()).toBe(404);
    await admin.getByLabel('Tagline').fill('Code by the water');
    await admin.getByLabel('Contact address').fill('hello@harbour.example');
    await admin.getByLabel('Accent').fill('#ff9ad5');
    await press(admin, 'Save name and look');
    await expectConfirmation(admin, 'so that it can be read');
    await admin.getByLabel('Terms').fill('# Fair play\n\nBe **kind**. <script>alert(1)</script>');
    await press(admin, 'Save pages');
    const buffer = await admin.screenshot({ clip: { x: 0, y: 0, width: 64, height: 64 } });
    await admin.getByLabel('Choose a logo').setInputFiles({ ...LOGO, buffer });
    await press(admin, 'Upload');
    await audit(admin);

    const landing = await student.goto('/');
    expect(landing.headers()['server-timing']).toContain('trips=0');
    await expect(student.getByRole('main')).toContainText(NOTICE);
    await expect(student.getByRole('banner').locator('img')).toHaveJSProperty('naturalWidth', 64);
    const { accent } = (await (await student.request.get('/api/guild')).json()).guild;
    const channels = accent.match(/\w\w/g).map((pair) => parseInt(pair, 16));
    await expect(student.getByRole('link', { name: 'Sign up' })).toHaveCSS(
      'background-color',
      `rgb(${channels.join(', ')})`,
    );
    await audit(student);
    await follow(student, 'Terms');
    await expect(student.getByRole('article')).toContainText('Be kind. <script>');
  });

  await test.step('a Canvas gradebook is imported, and one address corrected', async () => {
    await admin.goto('/admin/roster');
    await admin
      .getByLabel('Roster file')
      .setInputFiles({ name: 'grades.csv', mimeType: 'text/csv', buffer: Buffer.from(GRADEBOOK) });
    await admin.getByLabel('Track').selectOption('hybrid');
    await press(admin, 'Preview');
    await press(admin, 'Import and send invitations');
    await expectConfirmation(admin, '2 new');
    const mistyped = await linkMailedTo('noor@harbuor.example');

    await admin.goto('/admin');
    await follow(admin, 'Noor Varga');
    await admin.getByLabel('Email address').fill('noor@harbour.example');
    await press(admin, 'Save details');
    await student.goto(mistyped);
    await expect(student.getByRole('main')).toContainText(/expired/);
  });

  await test.step('the student signs in from the mail that arrived', async () => {
    await student.goto(await linkMailedTo('noor@harbour.example'));
    await student.getByLabel('Password').fill(PASSWORD);
    await Promise.all([
      student.waitForURL('/dashboard'),
      student.getByLabel('Password').press('Enter'),
    ]);
    await expect(student.getByRole('main')).toContainText('Noor');
  });

  await test.step("nothing says the product's name but the credit", async () => {
    await expectOwnName(await open(), [
      '/',
      '/login',
      '/register',
      '/about',
      '/terms',
      '/events',
      '/reference',
    ]);
    await expectOwnName(student, [
      '/dashboard',
      '/quests',
      '/leaderboard',
      '/notifications',
      '/account',
      '/account/data',
    ]);
    await expectOwnName(
      admin,
      [
        '',
        '/students',
        '/roster',
        '/companies',
        '/applications',
        '/guild',
        '/deliveries',
        '/mail',
      ].map((page) => `/admin${page}`),
    );
    expect(smtp.received.at(-1).from.value[0].name).toBe(NAME);
    for (const { headerLines, text, html } of smtp.received) {
      expect(text).toContain(NAME);
      expect(JSON.stringify([headerLines, text, html])).not.toMatch(/guildhall/i);
    }
  });
});
