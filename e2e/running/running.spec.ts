import { createHmac } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import {
  acceptWork,
  apiOf,
  expect,
  expectConfirmation,
  follow,
  followMail,
  press,
  test,
} from '../guild.ts';
import { npmStart, scratchFolder } from '../server.ts';

test('a party forms, talks, passes its lead, and a member leaves', async ({ guild, visit }) => {
  const client = await guild.newcomer({ role: 'COMPANY', companyName: 'Party Hosts' });
  const first = await guild.newcomer({ role: 'ADVENTURER', name: 'Zainab Quill' });
  const second = await guild.newcomer({ role: 'ADVENTURER', name: 'Yusuf Marrow' });
  const quest = await guild.postQuest(client.token, { title: 'Two needed', partySize: 2 });
  const [leader, member, customer, senior] = await Promise.all(
    [first.token, second.token, client.token, await guild.tokenOf('reviewer')].map((token) =>
      visit(token),
    ),
  );
  const address = `/quests/${quest.id}`;

  await leader.goto(address);
  await press(leader, 'Claim this quest');
  await leader.getByLabel('Invite a member').fill('newcomer@guild.example');
  await press(leader, 'Invite');
  await expect(leader.getByRole('alert')).toContainText('let them see this quest');
  await leader.getByLabel('Invite a member').fill(second.email);
  await press(leader, 'Invite');
  await member.goto('/dashboard');
  await follow(member, 'Two needed');
  await press(member, 'Join the party');

  for (const [thread, label, button, words] of [
    ['#client-thread', 'Your message', 'Send', 'Which browser?'],
    ['#internal-thread', 'Your internal message', 'Send internally', 'I have no idea'],
  ]) {
    await member.getByLabel(label).fill(words);
    await press(member, button);
    await expect(member.locator(thread).getByRole('listitem')).toHaveText([
      new RegExp(`Yusuf Marrow[^]*${words.slice(0, -1)}`),
    ]);
  }
  await leader.goto(address);
  await press(leader, 'Make leader: Yusuf Marrow');
  await leader.getByText('Leave this party').click();
  await press(leader, 'Yes, leave it');
  await expect(leader).toHaveURL('/dashboard');

  await senior.goto(address);
  await senior.getByText('Extend the deadline').click();
  await senior.getByLabel('The quest is due on').fill('2040-05-01');
  await press(senior, 'Extend it');
  await expect(senior.getByText('Now due on 1 May 2040.')).toBeVisible();

  await guild.call('POST', `${address}/submit`, second.token, { url: 'https://code.example/1' });
  await guild.call('POST', `${address}/review`, await guild.tokenOf('reviewer'), {
    decision: 'PASS',
    notes: 'Good, Yusuf',
  });
  for (const path of [
    '/company',
    '/notifications',
    address,
    `${address}/receipt`,
    `/demo/mail?to=${client.email}`,
    `${address}/conversation`,
  ]) {
    await customer.goto(path);
    expect(await customer.content(), path).not.toMatch(
      new RegExp(
        ['Zainab', 'Yusuf', 'no idea', first.email, second.email, first.id, second.id].join('|'),
      ),
    );
  }
  await expect(customer.getByText('Which browser?')).toBeVisible();

  await customer.goto(address);
  await acceptWork(customer);
  await customer.getByLabel(/show this quest's title/).check();
  await press(customer, 'Save');
  await member.goto('/account');
  await member.getByLabel('Make my guild card public').check();
  await press(member, 'Save card choice');
  const stranger = await visit();
  await stranger.goto(
    await member.getByRole('link', { name: 'See your card' }).getAttribute('href'),
  );
  await expect(stranger.getByRole('main')).toContainText(/Yusuf Marrow[^]*Two needed/);
});

test('with the gate on, a reviewer needs passed checks or a reason, and the receipt prints on a page', async ({
  visit,
}) => {
  const [data, secret] = [scratchFolder(), 'a secret shared with GitHub'];
  const server = await npmStart(data, [], { GITHUB_WEBHOOK_SECRET: secret });
  try {
    const gated = apiOf(server.url);
    const [client, worker, reviewer] = await Promise.all(
      ['client', 'intern', 'reviewer'].map(gated.tokenOf),
    );
    const address = `/quests/${(await gated.postQuest(client)).id}`;
    await gated.call('POST', `${address}/claim`, worker);
    await gated.call('POST', `${address}/submit`, worker, {
      url: 'https://github.com/acme/site/pull/7',
    });
    const [sha, repository, updated_at] = [
      'c0ffee'.padEnd(40, '0'),
      { full_name: 'acme/site' },
      '2030-01-01T00:00:00Z',
    ];
    const events = {
      pull_request: { repository, pull_request: { number: 7, head: { sha }, updated_at } },
      check_suite: {
        repository,
        action: 'completed',
        check_suite: { id: 1, head_sha: sha, conclusion: 'failure', app: { id: 1 }, updated_at },
      },
    };
    for (const [event, payload] of Object.entries(events)) {
      const signature = createHmac('sha256', secret).update(JSON.stringify(payload)).digest('hex');
      await gated.call('POST', '/webhooks/github', undefined, payload, {
        'X-GitHub-Event': event,
        'X-Hub-Signature-256': `sha256=${signature}`,
      });
    }

    const senior = await visit(reviewer, { baseURL: server.url });
    await senior.goto(address);
    await expect(senior.getByText('Checks failed')).toBeVisible();
    await press(senior, 'Pass');
    await expect(senior.getByRole('alert')).toContainText(
      'An override reason is needed, because the automated checks have failed.',
    );
    await senior
      .getByLabel('Override reason')
      .fill('The failing test was flaky before this change.');
    await press(senior, 'Pass');

    const customer = await visit(client, { baseURL: server.url });
    await customer.goto(address);
    await follow(customer, 'Delivery receipt');
    await customer.emulateMedia({ media: 'print' });
    await expect(customer.getByRole('article')).toContainText(
      new RegExp(
        `${sha}[^]*Failed on this commit[^]*was flaky[^]*Delivery 1 was passed by[^]*It works`,
      ),
    );
    await expect(customer.getByRole('banner')).toBeHidden();
    expect(
      (await customer.pdf({ format: 'A4' })).toString('latin1').match(/\/Type \/Page\b/g),
    ).toHaveLength(1);
  } finally {
    await server.stop();
    rmSync(data, { recursive: true });
  }
});

test('an admin previews a roster, then imports it', async ({ guild, visit }) => {
  const admin = await guild.tokenOf('admin');
  const page = await visit(admin);
  const enrolled = async () =>
    (await guild.call('GET', '/admin/users?q=roster.example', admin)).users.map(({ name }) => name);
  await page.goto('/admin/roster');
  const sheet =
    'Student ID;Name;E-mail;Track;Week\r\nr1;Zoë Roster;zoe@roster.example;AI Safety;4\r\nr2;Bad Row;nobody;Hybrid;4\r\n';
  await page.getByLabel('Roster file').setInputFiles({
    name: 'roster.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from(sheet, 'latin1'),
  });
  await press(page, 'Preview');
  await expect(page.getByRole('main')).toContainText(
    /1 new student[^]*Row 3\s+Email “nobody”[^]*Zoë Roster/,
  );
  expect(await enrolled()).toEqual([]);
  await press(page, 'Import and send invitations');
  await expectConfirmation(page, '1 new, 0 updated, 0 already up to date and 1 left out');
  expect(await enrolled()).toEqual(['Zoë Roster']);
});

test('a guest applies, and an admin approves', async ({ guild, visit }) => {
  const guest = await visit((await guild.newcomer({ role: 'GUEST' })).token);
  await guest.goto('/quests');
  await guest.getByLabel('About you').fill('I test applications');
  await press(guest, 'Send application');
  const admin = await visit(await guild.tokenOf('admin'));
  await admin.goto('/admin/applications');
  await admin
    .locator('form', { hasText: 'I test applications' })
    .getByRole('button', { name: 'Approve' })
    .click();
  await expectConfirmation(admin, 'Approved');
  await guest.reload();
  await expect(guest).toHaveURL('/dashboard');
});

test('a colleague is invited, chooses their mail, exports their data and deletes their account', async ({
  guild,
  visit,
}) => {
  const founder = await visit(
    (await guild.newcomer({ role: 'COMPANY', companyName: 'Team Testers' })).token,
  );
  await founder.goto('/company/team');
  await founder.getByLabel('Name', { exact: true }).fill('Test Colleague');
  await founder.getByLabel('Email address').fill('colleague@team.example');
  await press(founder, 'Send invitation');

  const page = await visit();
  await followMail(page, 'colleague@team.example', 'See the invitation');
  await page.getByLabel('Password').fill('a long enough password');
  await press(page, 'Accept and join');
  await expect(page.getByRole('heading', { name: 'Team Testers' })).toBeVisible();

  await follow(page, 'Your account');
  await page.getByRole('checkbox', { name: /^Reminders/ }).uncheck();
  await press(page, 'Save mail choices');
  await guild.call('POST', '/auth/login', undefined, {
    email: 'colleague@team.example',
    password: 'a long enough password',
  });
  await follow(page, 'Devices');
  await press(page, 'End this sign-in');
  await expect(page.getByRole('main').getByRole('listitem')).toHaveText([/Chrome[^]*This device/]);

  await follow(page, 'Your data');
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Download your data' }).click(),
  ]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toMatchObject({
    user: { name: 'Test Colleague' },
    preferences: { mutedMail: ['REMINDERS'] },
  });
  await page.getByLabel('I understand that this cannot be undone').check();
  await page.getByLabel('Your password').fill('a long enough password');
  await press(page, 'Delete my account');
  await expectConfirmation(page, 'Your account is deleted.');
  await founder.reload();
  await expect(founder.getByText('Test Colleague')).toHaveCount(0);
});
