import { createHash } from 'node:crypto';
import { xlsxOf } from '../../worker/testing/samples/spreadsheets.ts';
import { audit, STILL } from '../pages/audit.ts';
import { expect, expectConfirmation, follow, press, test, withEmptyGuild } from '../guild.ts';
import { expectToKeepWeight } from '../pages/weight.ts';

const upload = (page, lines) =>
  page.getByLabel('Roster file').setInputFiles({
    name: 'class.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from(lines.join('\n')),
  });

test('those who need help come first, and an admin acts on those ticked', async ({
  guild,
  visit,
}) => {
  const senior = await visit(await guild.tokenOf('reviewer'));
  await senior.goto('/review');
  await follow(senior, 'Students');
  const worrying = senior.locator('section', { hasText: 'Need attention' }).getByRole('listitem');
  await expect(worrying.first()).toContainText(/Stuck.*Has asked for help/s);
  await expect(worrying.nth(1)).toContainText(/Demo Struggler.*Stuck.*returned more than once/s);
  await expect(worrying.nth(2)).toContainText(/Demo Unreached.*unreached@gulid.example/s);
  await expect(senior.getByRole('checkbox')).toHaveCount(0);

  const admin = await visit(await guild.tokenOf('admin'));
  await admin.goto('/admin/students');
  await admin.locator('summary', { hasText: 'Message' }).click();
  await admin.getByLabel('Your message').fill('Come and see me.');
  await press(admin, 'Send message');
  await expect(admin.getByRole('alert')).toContainText(
    'Your selection must hold at least one student.',
  );
  for (const name of ['Demo Struggler', 'Demo Unreached'])
    await admin.getByRole('checkbox', { name }).check();
  await press(admin, 'Send message');
  await expectConfirmation(admin, 'Your message is sent to 1 student. 1 was left out');
  const { mail } = await guild.call('GET', '/demo/mail?to=struggler@guild.example');
  expect(JSON.stringify(mail)).toContain('Come and see me.');
});

test("a roster's columns can be pointed out, and only what was previewed is imported", async ({
  guild,
  visit,
}) => {
  const page = await visit(await guild.tokenOf('admin'), STILL);
  await page.goto('/admin/roster');
  await upload(page, ['Naam,Roepnaam,Adres', 'P. Visser,Pim Visser,pim@college.example']);
  await press(page, 'Preview');
  await expect(page.getByRole('alert')).toContainText('no header row');
  await page.getByLabel('Name column', { exact: true }).selectOption('Naam');
  await page.getByLabel('Email column').selectOption('Adres');
  await page.getByLabel('Track', { exact: true }).selectOption('hybrid');
  await page.getByLabel('Cohort (optional)').fill('Evening class');
  await press(page, 'Preview again');
  await expect(page.getByRole('main')).toContainText('P. Visser');
  await audit(page);

  await page.getByLabel('Name column', { exact: true }).selectOption('Roepnaam');
  await press(page, 'Import and send invitations');
  await expect(page.getByRole('main')).toContainText('nothing was imported');
  await press(page, 'Import and send invitations');
  await expectConfirmation(page, '1 new');
  await page.getByLabel('Cohort').selectOption('Evening class');
  await press(page, 'Show');
  await expect(page.getByRole('checkbox')).toHaveAccessibleName('Pim Visser');
});

test("a workbook's sheets are imported in turn, and a correction stays until it is given up", async ({
  guild,
  visit,
}) => {
  const token = await guild.tokenOf('admin');
  const page = await visit(token);
  const sheetOf = (name, student) => ({
    name,
    rows: [
      ['Name', 'Email', 'Track'],
      [student, `${name}@class.example`, 'hybrid'],
    ],
  });
  await page.goto('/admin/roster');
  await page.getByLabel('Roster file').setInputFiles({
    name: 'classes.xlsx',
    mimeType: 'application/octet-stream',
    buffer: xlsxOf([sheetOf('early', 'Eli Erly'), sheetOf('late', 'Lia Late')]),
  });
  await press(page, 'Preview');
  await press(page, 'Import and send invitations');
  const { students } = await guild.call('GET', '/admin/students?q=@class.example', token);
  expect(students).toMatchObject([{ name: 'Eli Erly' }]);
  await guild.call('PATCH', `/admin/users/${students[0].id}`, token, { name: 'Eli Early' });

  const main = page.getByRole('main');
  await press(page, 'Preview “late”');
  await expect(main).toContainText('Lia Late');
  await press(page, 'Preview “early”');
  await expect(main).toContainText('the name stays “Eli Early”');
  await page.getByLabel('Replace the corrections').check();
  await press(page, 'Update the preview');
  await expect(main).toContainText('Replaces: Eli Early');
});

test('a cohort of 500 is one page, within the budgets', async ({ browser }) => {
  await withEmptyGuild(async (guild) => {
    const token = await guild.tokenOf('admin');
    // Random letters compress worse than real names do, so this is the worst case.
    const word = (seed) =>
      createHash('sha256')
        .update(seed)
        .digest('base64')
        .replace(/[^a-z]/g, '')
        .slice(0, 6);
    const rows = Array.from({ length: 500 }, (_, number) => {
      const [first, last] = [word(`first ${number % 120}`), word(`last ${number}`)];
      return `${first} ${last},${first}.${last}@college.example`;
    });
    await guild.call(
      'POST',
      '/admin/roster?track=hybrid&cohort=Large',
      token,
      ['Name,Email', ...rows].join('\n'),
      { 'Content-Type': 'text/csv' },
    );

    const context = await browser.newContext({
      extraHTTPHeaders: { Authorization: `Bearer ${token}` },
    });
    const page = await context.newPage();
    await expectToKeepWeight(page, `${guild.url}/admin/students?cohort=Large`);
    await expect(page.getByRole('checkbox')).toHaveCount(500);
    expect((await page.reload()).headers()['server-timing']).toContain('trips=1 ');

    await follow(page, 'Tick all 500');
    await page.locator('summary', { hasText: 'Graduate' }).click();
    await press(page, 'Graduate them');
    await expectConfirmation(page, 'You have graduated 500 students.');
    await context.close();
  });
});
