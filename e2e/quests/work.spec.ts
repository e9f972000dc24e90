import { phonePhoto } from '../../worker/testing/samples/photos.ts';
import { ACKNOWLEDGEMENT, expect, follow, press, test } from '../guild.ts';
import { pathOf } from '../pages/tour.ts';

const photo = { name: 'IMG_0042.jpg', mimeType: 'image/jpeg', buffer: phonePhoto() };

test('a client who never picks a rank goes from a screenshot to a testimonial, with JavaScript off', async ({
  guild,
  visit,
}) => {
  const company = await guild.newcomer({ role: 'COMPANY', companyName: 'Test Food Bank' });
  const worker = await guild.newcomer({ role: 'ADVENTURER', name: 'Test Maker' });
  const [client, member, senior] = [
    await visit(company.token),
    await visit(worker.token),
    await visit(await guild.tokenOf('reviewer')),
  ];
  const expectPlainWords = async () => {
    await expect(client.locator('body')).not.toContainText(/adventurer|\bXP\b|Test Maker/i);
    await expect(client.getByRole('img', { name: /^Rank/ })).toHaveCount(0);
  };

  await test.step('a refused form and a draft both keep the screenshot', async () => {
    await client.goto('/company/quests/new');
    await client.getByLabel('Change a page').check();
    await expect(client.getByText('Add our opening hours')).toBeVisible();
    await expect(client.getByLabel('Rank', { exact: true })).toBeHidden();
    await client.getByLabel('Title').fill('x'.repeat(141));
    await client.getByLabel('Files').setInputFiles(photo);
    await press(client, 'Save as a draft');
    await expect(client.getByRole('alert')).toContainText('Title must be at most');
    await client.getByLabel('Title').fill('The parcel form is squashed');
    await press(client, 'Save as a draft');
    await client.goto('/company');
    await follow(client, 'The parcel form is squashed');
    await expect(client.getByLabel(photo.name)).toBeChecked();
    await client.getByLabel('Description').fill('See the picture.');
    await client.getByLabel('Acceptance criteria').fill('It fits a phone\nIt still sends');
    await client.getByLabel(ACKNOWLEDGEMENT).check();
    await expectPlainWords();
    await press(client, 'Post quest');
    await expect(
      client.getByRole('heading', { name: 'A senior is sizing this quest' }),
    ).toBeVisible();
    // The image is stored as 4 by 2, and the browser rotates it by the orientation that was kept.
    await expect(client.locator('main img')).toHaveJSProperty('naturalHeight', 4);
    await expectPlainWords();
  });
  const quest = client.url();

  await test.step('a senior sizes it, and a member asks before claiming', async () => {
    await senior.goto('/review');
    await follow(senior, 'The parcel form is squashed');
    await senior.getByLabel('Rank', { exact: true }).selectOption('F');
    await press(senior, 'Put it on the board');
    await member.goto(quest);
    await member.getByLabel('Ask before you claim').fill('Which phone?');
    await press(member, 'Ask');
    await client.reload();
    await client.getByLabel('Your answer').fill('Any small one');
    await press(client, 'Publish the answer');
    await client.getByText('Add access notes').click();
    await client.getByLabel('Logins and the like').fill('tester / turnip-9');
    await press(client, 'Save the notes');
    await member.reload();
    await expect(member.getByText('Any small one')).toBeVisible();
    expect(await member.content()).not.toContain('turnip');
    await press(member, 'Claim this quest');
    await member.getByText('Show them').click();
    await expect(member.getByText('turnip-9')).toBeVisible();
  });

  await test.step('the member gets help, submits, and corrects the link under a reviewer', async () => {
    await member.getByText("I'm stuck").click();
    await member.getByLabel('Where are you stuck?').fill('`flex` does nothing');
    await press(member, 'Ask for help');
    await senior.goto('/review');
    await follow(senior, 'The parcel form is squashed');
    await expect(senior.locator('#internal-thread code')).toHaveText('flex');
    await senior.getByLabel('Your internal message').fill('Try a grid');
    await senior.getByRole('button', { name: 'Send internally' }).click();
    await expect(senior.locator('#internal-thread li').last()).toContainText('Try a grid');
    await member.reload();
    await expect(member.getByRole('link', { name: '1 new message' })).toBeVisible();

    await member.getByLabel('Link to your work').fill('https://code.example/pull/404');
    await member.getByLabel('Preview').fill('https://preview.example/parcels');
    await member.getByLabel('How to check it').fill('Open it on a phone');
    await member.locator('#files-submit').setInputFiles({ ...photo, name: 'Test Maker after.jpg' });
    await press(member, 'Submit work');
    await expect(member.getByRole('link', { name: '1 new message' })).toHaveCount(0);
    await senior.goto(quest);
    await member.getByText('Correct your submission').click();
    await member.getByLabel('Link to your work').fill('https://code.example/pull/7');
    await press(member, 'Save the correction');
    for (const outcome of [senior.getByRole('alert'), senior.getByRole('status')]) {
      await senior.getByLabel('I have confirmed').check();
      await press(senior, 'Pass');
      await expect(outcome).toContainText(/just changed|Delivered/);
    }
  });

  await test.step('the client checks it, confirms, and gets the handover', async () => {
    await client.reload();
    await expectPlainWords();
    await client.getByLabel('It fits a phone').check();
    await press(client, 'Accept the work');
    await expect(client.getByRole('main')).toContainText(
      /You have not ticked this:\s*It still sends/,
    );
    await press(client, 'Yes, accept the work');
    const handover = client.locator('section', { hasText: 'This quest is complete' });
    await expect(handover.getByRole('link')).toHaveText([
      /Preview/,
      /The work/,
      /Delivery receipt/,
      /after.jpg/,
    ]);
    await expect(handover).toContainText(/merge and publish[^]*withdraw any access/);
    expect(await client.content()).not.toContain('turnip');
    await expectPlainWords();
  });

  await test.step('both rate, and the comment reaches the card', async () => {
    await client.getByLabel('5 stars').check();
    await client.getByLabel('Comment (optional)').fill('Kind and quick');
    await client.getByLabel('Let them show my comment').check();
    await press(client, 'Send rating');
    await member.reload();
    await expect(member.getByText('Kind and quick')).toHaveCount(0);
    await member.getByLabel('4 stars').check();
    await press(member, 'Send rating');
    await member.goto('/account');
    await member.getByLabel('Make my guild card public').check();
    await press(member, 'Save card choice');
    const employer = await visit();
    await employer.goto(`/cards/${worker.id}`);
    await expect(employer.getByRole('article')).toContainText(
      /Test Maker[^]*Passed by a senior[^]*Kind and quick[^]*Test Food Bank[^]*Apprentice/,
    );
    await expect(employer.locator('meta[property="og:title"]')).toHaveAttribute(
      'content',
      /Test Maker/,
    );
  });
});

test('what is typed in one form of a quest outlasts sending another', async ({ guild, visit }) => {
  const member = await guild.newcomer({ role: 'ADVENTURER' });
  const address = `/quests/${(await guild.postQuest(await guild.tokenOf('client'))).id}`;
  await guild.call('POST', `${address}/claim`, member.token);
  const page = await visit(member.token, { javaScriptEnabled: true });
  await page.goto(address);
  await page.getByLabel('How to check it').fill('Open it on a phone.');
  await page.getByLabel('Your internal message').fill('Nearly there.');
  await press(page, 'Send internally');
  await expect(page.getByLabel('How to check it')).toHaveValue('Open it on a phone.');
  await expect(page.getByLabel('Your internal message')).toHaveValue('');
});

test('with JavaScript, a chosen, pasted or dropped file is uploaded at once, and none runs', async ({
  guild,
  visit,
}) => {
  const { token } = await guild.newcomer({ role: 'COMPANY', companyName: 'Pasting Ltd' });
  const page = await visit(token, { javaScriptEnabled: true });
  await page.goto(`/quests/${(await guild.postQuest(token)).id}`);
  const field = page.getByLabel('Your message');
  for (const [kind, name, content] of [
    ['paste', 'page.html', '<script>alert(1)</script>'],
    ['drop', 'drawing.svg', '<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>'],
  ]) {
    await field.evaluate(
      (target, [kind, name, content]) => {
        const data = new globalThis.DataTransfer();
        data.items.add(new File([content], name));
        const options = {
          bubbles: true,
          cancelable: true,
          clipboardData: data,
          dataTransfer: data,
        };
        target.dispatchEvent(
          new globalThis[kind === 'paste' ? 'ClipboardEvent' : 'DragEvent'](kind, options),
        );
      },
      [kind, name, content],
    );
    await expect(page.getByRole('checkbox', { name })).toBeChecked();
  }
  await page.getByLabel('Files').setInputFiles({
    name: 'film.mov',
    mimeType: 'video/quicktime',
    buffer: Buffer.alloc(11 * 1024 * 1024),
  });
  await expect(page.getByText('“film.mov” was not added. It is larger than 10 MiB.')).toBeVisible();
  await field.fill('Two files');
  await page.getByRole('button', { name: 'Send', exact: true }).click();

  page.on('dialog', () => expect('an upload').toBe('never run'));
  for (const name of ['page.html', 'drawing.svg']) {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name }).click(),
    ]);
    expect(download.suggestedFilename()).toBe(name);
  }
});

test("a client's own sign-up needs the company's name, and a card prints to one page", async ({
  guild,
  visit,
}) => {
  const page = await visit();
  await page.goto('/');
  await follow(page, 'Post your first quest');
  await expect(page.getByLabel('Company name')).toHaveAttribute('required');

  await page.goto(await pathOf(guild, '/cards/<student>'));
  expect(
    (await page.pdf({ format: 'Letter' })).toString('latin1').match(/\/Type \/Page\b/g),
  ).toHaveLength(1);
});
