import {
  ACKNOWLEDGEMENT,
  chooseRank,
  expect,
  expectConfirmation,
  follow,
  followMail,
  NOTICE,
  press,
  test,
} from '../guild.ts';

const TITLE = 'Fix the seed bank search';
const PASSWORD = 'a long enough password';

async function submit(student, number) {
  await student.getByLabel('Link to your work').fill(`https://code.example/pull/${number}`);
  await press(student, 'Submit work');
}

async function pass(senior) {
  await senior.getByLabel('I have confirmed that the automated checks pass').check();
  await press(senior, 'Pass');
}

test("from the bootcamp's webhook to XP, with JavaScript off", async ({ guild, visit }) => {
  const [student, client, senior] = [await visit(), await visit(), await visit()];
  const cards = student.getByRole('main').getByRole('heading', { level: 3 });

  await test.step('a signed call onboards a student, who sets a password from the mail', async () => {
    await guild.onboard({
      bootcampStudentId: 'e2e-1',
      name: 'Test Student',
      email: 'e2e@bootcamp.example',
      bootcampTrack: 'hybrid',
      bootcampWeek: 4,
    });
    await followMail(student, 'e2e@bootcamp.example', 'Set your password');
    await student.getByLabel('Password').fill(PASSWORD);
    await press(student, 'Set password');
    await expect(student).toHaveURL('/dashboard');
  });

  await test.step('the student sees only the tutorials, and completes them', async () => {
    await senior.goto('/login');
    await press(senior, /^Reviewer/);
    const tutorials = ['Open your first pull request', "Review a peer's pull request"];
    for (const [index, title] of tutorials.entries()) {
      await follow(student, 'Quests');
      await expect(cards).toHaveText(tutorials.slice(index));
      await follow(student, title);
      await press(student, 'Claim this quest');
      await submit(student, index);
      await senior.goto('/review');
      await senior
        .getByRole('listitem')
        .filter({ hasText: 'Test Student' })
        .getByRole('button', { name: 'Take' })
        .click();
      await pass(senior);
      await expectConfirmation(senior, 'The quest is complete');
    }
  });

  await test.step('a company signs up, confirms its address and posts a quest', async () => {
    await client.goto('/');
    await expect(client.getByText(NOTICE)).toBeVisible();
    await follow(client, 'Post your first quest');
    await client.getByLabel('Your name').fill('Test Client');
    await client.getByLabel('Company name').fill('Test Seed Bank');
    await client.getByLabel('Email address').fill('e2e@seeds.example');
    await client.getByLabel('Password').fill(PASSWORD);
    await press(client, 'Create account');
    await followMail(client, 'e2e@seeds.example', 'Confirm your address');
    await press(client, 'Confirm this address');
    await expect(client.getByText(NOTICE)).toBeVisible();

    await follow(client, 'Post a quest');
    await client.getByLabel('Title').fill(TITLE);
    await client.getByLabel('Description').fill('Searching for **kale** finds nothing.');
    await client.getByLabel('Acceptance criteria').fill('Kale is found\nIt ignores case');
    await chooseRank(client, 'F');
    await client.getByLabel(ACKNOWLEDGEMENT).check();
    await expect(client.locator('[role=note]:has(+ p > button)')).toHaveText(NOTICE);
    await press(client, 'Post quest');
    await expectConfirmation(client, 'Your quest is on the board');
  });
  const quest = client.url();

  await test.step('the student claims and submits; a senior returns it once, then passes it', async () => {
    await follow(student, 'Quests');
    await follow(student, TITLE);
    await press(student, 'Claim this quest');
    await submit(student, 10);
    await senior.goto(quest);
    await senior.getByLabel('Review notes').fill('Add a test for KALE.');
    await press(senior, 'Return with notes');

    await student.goto('/dashboard');
    await expect(student.getByText('Add a test for KALE.')).toBeVisible();
    await follow(student, 'Continue');
    await submit(student, 11);
    await senior.goto(quest);
    await pass(senior);
    await expectConfirmation(senior, 'Delivered to the client');
  });

  async function requestChanges(roundsLeft, description) {
    await client.goto('/company');
    await follow(client, 'Check the work');
    await expect(client.getByRole('main')).not.toContainText(/Test Student|Add a test for KALE/);
    await client.getByLabel('Kale is found').check();
    await press(client, 'Request Changes');
    await expect(client.getByText(`${roundsLeft} of 2 revision rounds left`)).toBeVisible();
    await expect(client.getByLabel('It ignores case')).toBeChecked();
    await client.getByLabel('What needs to change?').fill(description);
    await press(client, 'Send request');
  }

  await test.step('the client requests changes twice', async () => {
    for (const roundsLeft of [2, 1]) {
      await requestChanges(roundsLeft, `Still wrong, take ${roundsLeft}`);
      await expectConfirmation(client, '7 days');
      await student.goto('/dashboard');
      await expect(student.getByText(`Still wrong, take ${roundsLeft}`)).toBeVisible();
      await expect(student.locator('.unmet')).toHaveText(/It ignores case\s+Not met/);
      await expect(student.getByText(/^\s*Due\s.*UTC/).first()).toBeVisible();
      await follow(student, 'Make the changes');
      await press(student, 'Start the revision');
      await submit(student, 12);
      await expectConfirmation(student, 'Delivered to the client');
    }
  });

  await test.step('the third request is escalated, and the review team completes the quest', async () => {
    await requestChanges(0, 'Not quite');
    await expectConfirmation(
      client,
      'This quest has reached the maximum revision limit. It will be escalated to the review team.',
    );
    await senior.goto('/review');
    await expect(senior.getByRole('link', { name: TITLE })).toBeVisible();
    await follow(senior, 'Escalations');
    await follow(senior, TITLE);
    await senior.getByLabel('Complete the quest').check();
    await senior.getByLabel('Your reasons').fill('It meets both criteria.');
    await press(senior, 'Settle the quest');
    await senior.reload();
    await expect(senior.getByRole('heading', { name: 'This quest is complete' })).toBeVisible();
  });

  await test.step('the XP arrives once', async () => {
    await student.goto('/dashboard');
    await expect(student.getByText('750 XP', { exact: true })).toBeVisible();
    await follow(student, 'Notifications');
    await expect(student.getByText(`“${TITLE}” is complete. You earned 250 XP.`)).toHaveCount(1);
  });
});
