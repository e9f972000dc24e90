import {
  acceptWork,
  ACKNOWLEDGEMENT,
  chooseRank,
  expect,
  expectConfirmation,
  follow,
  press,
  test,
  withEmptyGuild,
} from '../guild.ts';
import { startStripe } from '../services/stripe.ts';

test("with JavaScript off, a priced quest goes through a checkout on another origin to its member's earnings", async ({
  visit,
}) => {
  const stripe = await startStripe();
  await withEmptyGuild(async (guild) => {
    const [client, member] = [
      await guild.newcomer({ role: 'COMPANY', companyName: 'Demo Payer' }),
      await guild.newcomer({ role: 'ADVENTURER' }),
    ];
    const adminToken = await guild.tokenOf('admin');
    const [admin, customer, worker, guest] = await Promise.all(
      [adminToken, client.token, member.token, undefined].map((token) =>
        visit(token, { baseURL: guild.url }),
      ),
    );
    const finishAtStripe = async (page, button) => {
      await page.getByRole('button', { name: button }).click();
      await page.waitForURL(`${stripe.url}/**`);
      await press(page, 'Finish');
    };

    for (const [page, path] of [
      [admin, '/admin'],
      [customer, '/company'],
      [customer, '/company/quests/new'],
      [worker, '/dashboard'],
      [admin, '/events/new'],
    ]) {
      await page.goto(path);
      // The sample brief is about a client's own payment form.
      await expect(page.locator('body'), path).not.toContainText(
        /money|price|invoice|earnings|payment(?! form)/i,
      );
    }
    await admin.goto('/admin/payments');
    await admin.getByLabel('Stripe, and by hand').check();
    await admin.getByLabel('Currency').fill('eur');
    await press(admin, 'Save payments');
    await admin.getByLabel("The guild's fee").fill('10 %');
    await press(admin, 'Save prices');

    await customer.goto('/company/quests/new');
    await customer.getByLabel('Title').fill('A paid job');
    await customer.getByLabel('Description').fill('For money.');
    await customer.getByLabel('Acceptance criteria').fill('It works');
    await chooseRank(customer, 'F');
    await customer.getByLabel(ACKNOWLEDGEMENT).check();
    await customer.getByLabel('Price in EUR').fill('1.250');
    await press(customer, 'Post quest');
    await expect(customer.getByRole('alert')).toContainText('Price could be 1250.00 or 1.25');
    await customer.getByLabel('Price in EUR').fill('€1.250,50');
    await press(customer, 'Post quest');
    const address = new URL(customer.url()).pathname;
    await finishAtStripe(customer, 'Pay €1,250.50');
    await expectConfirmation(customer, 'Your payment has arrived.');
    await expect(customer.getByText('held by the guild')).toBeVisible();

    await worker.goto(address);
    await expect(worker.getByRole('main')).toContainText(/You would earn\s*€1,125.45/);
    await press(worker, 'Claim this quest');
    await guild.call('POST', `${address}/submit`, member.token, { url: 'https://code.example/1' });
    await guild.call('POST', `${address}/review`, adminToken, { decision: 'PASS' });
    await customer.goto(address);
    await acceptWork(customer);
    await worker.goto('/dashboard');
    await follow(worker, 'Your earnings');
    await expect(worker.getByRole('main')).toContainText(/Owed to you\s*€1,125.45/);
    await worker.getByLabel('Where your bank is').selectOption('DE');
    await finishAtStripe(worker, 'Set up payouts');
    await expect(async () => {
      await worker.goto('/earnings');
      await expect(worker.getByRole('main')).toContainText(
        /Owed to you\s*€0.00\s*Paid to you\s*€1,125.45/,
        { timeout: 200 },
      );
    }).toPass();

    await follow(customer, 'Invoice');
    await customer.emulateMedia({ media: 'print' });
    expect(
      (await customer.pdf({ format: 'A4' })).toString('latin1').match(/\/Type \/Page\b/g),
    ).toHaveLength(1);

    await guest.goto((await guild.host(adminToken, { price: 900 })).page);
    await guest.getByLabel('Your name').fill('Demo Guest');
    await guest.getByLabel('Email address').fill('guest@visitor.example');
    await press(guest, 'Register');
    await expect(guest.getByRole('img', { name: 'QR code' })).toHaveCount(0);
    await finishAtStripe(guest, 'Pay €9.00');
    await expect(guest.getByRole('img', { name: 'QR code' })).toBeVisible();
  }, stripe.settings).finally(stripe.stop);
});

test('a treasurer records a transfer and a payout by hand, and reverses a mistake', async ({
  guild,
  visit,
}) => {
  const [client, member] = [
    await guild.newcomer({ role: 'COMPANY', companyName: 'Demo Payer' }),
    await guild.newcomer({ role: 'ADVENTURER', name: 'Demo Earner' }),
  ];
  const quest = await guild.postQuest(client.token, { title: 'Paid by hand', price: 5000 });
  const { payment } = await guild.call('GET', `/payments/${quest.payment.id}`, client.token);
  const page = await visit(await guild.tokenOf('admin'));
  await page.goto('/admin/money/invoices');
  await page.getByLabel('Reference, payer or title').fill(payment.reference.toLowerCase());
  await press(page, 'Find');
  await follow(page, 'Paid by hand');
  await page.getByText('Record it as paid').click();
  await page.getByLabel("The bank's reference").fill('Line 12');
  await press(page, 'Yes, it has arrived');
  await guild.deliver(quest, member.token);
  await guild.call('POST', `/quests/${quest.id}/accept`, client.token);

  await page.goto('/admin/money');
  const row = page.getByRole('listitem').filter({ hasText: 'Demo Earner' });
  await row.getByText('Record a payout').click();
  await row.getByLabel("The bank's reference").fill('Line 13');
  for (const amount of ['$46', '45']) {
    await row.getByLabel('Amount in USD').fill(amount);
    await press(page, 'Yes, it is sent');
    await expect(page.getByRole(amount === '45' ? 'status' : 'alert')).toContainText(
      amount === '45' ? 'is recorded' : 'more than they are owed',
    );
  }
  await follow(page, 'Ledger');
  const entry = page.getByRole('listitem').filter({ hasText: 'Line 13' });
  await entry.locator('summary').click();
  await entry.getByLabel('What was wrong').fill('Not sent after all');
  await press(page, 'Yes, reverse it');
  expect((await guild.call('GET', '/earnings', member.token)).owed).toBe(4500);
});
