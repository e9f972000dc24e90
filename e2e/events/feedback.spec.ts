import { expect, expectConfirmation, follow, PHONE, press, test } from '../guild.ts';
import { holdAnswer } from './network.ts';

const QUESTIONS = [
  { questionId: 'short', type: 'SHORT_TEXT', label: 'In a line?' },
  { questionId: 'long', type: 'LONG_TEXT', label: 'At length?' },
  {
    questionId: 'one',
    type: 'MULTIPLE_CHOICE',
    label: 'Which one?',
    choices: ['Yes, very', 'No'],
    required: true,
  },
  {
    questionId: 'many',
    type: 'CHECKBOXES',
    label: 'Which ones?',
    choices: ['a, b', 'c'],
    required: true,
  },
  {
    questionId: 'scale',
    type: 'LINEAR_SCALE',
    label: 'How much?',
    scaleMin: 0,
    scaleMax: 20,
    required: true,
  },
];

async function opened(guild) {
  const lead = await guild.tokenOf('guest');
  const event = await guild.host(lead);
  const api = `${event.api}/feedback/attendee`;
  const edit = (questions, enabled = true) => guild.call('PUT', api, lead, { enabled, questions });
  await edit(QUESTIONS);
  return {
    event,
    edit,
    page: `${event.page}/feedback/attendee`,
    submissions: async () => (await guild.call('GET', `${api}/submissions`, lead)).submissions,
  };
}

const choose = (page, question, name) =>
  page.getByRole('group', { name: question }).getByLabel(name, { exact: true }).check();
const send = (page) => page.getByRole('button', { name: 'Send feedback' }).click();

async function answerRequired(page) {
  await choose(page, 'overall', '7');
  await choose(page, 'Which one?', 'Yes, very');
  await choose(page, 'Which ones?', 'a, b');
  await choose(page, 'How much?', '0');
}

test('on a phone, from the builder to the thank-you card to the chart', async ({
  guild,
  visit,
}) => {
  const { event } = await opened(guild);
  const [host, guest] = [
    await visit(await guild.tokenOf('guest'), PHONE),
    await visit(undefined, PHONE),
  ];
  await host.goto(`${event.page}/manage/feedback/partner/builder`);
  await press(host, 'Copy from the attendee form');
  for (const index of [5, 4, 2]) await press(host, `Remove question ${index}`);
  await press(host, 'Move question 2 up');
  await press(host, 'Add a question');
  await host.getByRole('group', { name: 'Question 3' }).getByLabel('Label').fill('Hiring?');
  await host.getByLabel('Open for answers').check();
  await press(host, 'Preview');
  await expect(host.getByRole('region', { name: 'Preview' }).locator('.label')).toHaveText([
    /overall/,
    /Which one/,
    'In a line?',
    'Hiring?',
  ]);
  await press(host, 'Add a question');
  await press(host, 'Save questions');
  await expect(host.getByRole('alert')).toBeInViewport();
  await press(host, 'Remove question 4');
  await guild.call('PUT', `${event.api}/feedback/partner`, await guild.tokenOf('admin'), {
    enabled: false,
    questions: QUESTIONS,
  });
  await press(host, 'Save questions');
  await expect(host.getByRole('alert')).toContainText('someone else changed');
  await press(host, 'Save questions');
  await expectConfirmation(host, 'open for answers');

  await guest.goto(`${event.page}/feedback`);
  await follow(guest, 'A partner');
  expect(guest.url()).toBe(
    await host.getByRole('img', { name: "The form's QR code" }).getAttribute('data-holds'),
  );
  await choose(guest, 'overall', '9');
  await choose(guest, 'Which one?', 'Yes, very');
  await guest.getByLabel('Hiring?').fill('Two juniors');
  await send(guest);
  await expect(guest.getByRole('heading', { name: 'Thank you' })).toBeVisible();
  await guest.goBack();
  await expect(guest).toHaveURL(`${event.page}/feedback`);

  await host.reload();
  await expect(host.getByRole('region', { name: 'overall' }).getByRole('img')).toHaveAccessibleName(
    /8: 0; 9: 1; 10: 0/,
  );
  await expect(host.getByRole('progressbar', { name: 'Yes, very' })).toHaveJSProperty('value', 1);
  await expect(host.getByRole('region', { name: 'Hiring?' })).toContainText('Two juniors');
});

for (const javaScriptEnabled of [false, true]) {
  test(`with script ${javaScriptEnabled ? 'on' : 'off'}, each type holds to its limits, and neither a refusal nor an edit loses an answer`, async ({
    guild,
    visit,
  }) => {
    const form = await opened(guild);
    const page = await visit(undefined, { ...PHONE, javaScriptEnabled });
    const [emoji, lines] = ['🎉'.repeat(280), `${`${'a'.repeat(30)}\n`.repeat(129)}c`];
    await page.goto(form.page);
    await page.getByLabel('In a line?').fill(`${emoji}!`);
    await page.getByLabel('At length?').fill(`${lines}!`);
    await page.getByLabel('Your name').fill('Zoë');
    await page.getByLabel('Email address').fill('nope');
    await form.edit([{ type: 'SHORT_TEXT', label: 'Something else', required: true }]);
    await send(page);
    await expect(page.locator('.field > .fault')).toHaveText([
      /overall\?” is required/,
      '“In a line?” must be at most 280 characters.',
      '“At length?” must be at most 4,000 characters.',
      '“Which one?” is required.',
      '“Which ones?” is required.',
      '“How much?” is required.',
      /Email address must be an email address/,
    ]);
    await expect(page.getByLabel('At length?')).toHaveValue(`${lines}!`);

    await answerRequired(page);
    await page.getByLabel('In a line?').fill(emoji);
    await page.getByLabel('At length?').fill(lines);
    if (javaScriptEnabled)
      await expect(page.locator('.counter')).toHaveText(['280 / 280', '4,000 / 4,000']);
    await send(page);
    await expect(page.locator('.field > .fault')).toHaveCount(1);
    await page.getByLabel('Email address').fill('');
    const posted = page.waitForRequest((request) => request.method() === 'POST');
    await send(page);
    await expect(page.getByRole('heading', { name: 'Thank you' })).toBeVisible();
    // Send it again, as a double tap would.
    if (!javaScriptEnabled)
      expect((await page.request.fetch(await posted)).url()).toContain('?sent');
    expect(await form.submissions()).toMatchObject([
      {
        respondentName: 'Zoë',
        responses: { short: emoji, long: lines, one: 'Yes, very', many: ['a, b'], scale: 0 },
      },
    ]);
  });
}

test('the button is busy while sending, and a failure says why and keeps the answers', async ({
  guild,
  visit,
}) => {
  const form = await opened(guild);
  const [page, plain] = [await visit(undefined, PHONE), await visit()];
  for (const each of [page, plain]) {
    await each.goto(form.page);
    await answerRequired(each);
  }
  const held = Promise.withResolvers();
  await page.route('**/feedback/attendee', held.resolve, { times: 1 });
  await send(page);
  await expect(page.getByRole('button', { name: 'Sending…' })).toBeDisabled();
  await (await held.promise).abort();
  await expect(page.getByRole('alert')).toContainText('Check your connection');

  await form.edit(QUESTIONS, false);
  for (const each of [page, plain]) {
    await send(each);
    await expect(each.getByRole('alert')).toContainText('have closed it');
    await expect(each.getByLabel('a, b')).toBeChecked();
  }
  await form.edit(QUESTIONS);
  await page.getByRole('button', { name: 'Send feedback' }).dblclick();
  await expect(page.getByRole('heading', { name: 'Thank you' })).toBeVisible();
  expect(await form.submissions()).toHaveLength(1);
});

test('a form whose answer was lost is not called unsent, and sending it again counts once', async ({
  guild,
  visit,
}) => {
  const form = await opened(guild);
  const page = await visit(undefined, PHONE);
  await page.goto(form.page);
  await answerRequired(page);
  const lost = await holdAnswer(page, '**/feedback/attendee');
  await send(page);
  await lost.lose();
  await expect(page.getByRole('alert')).toContainText('may or may not have arrived');
  expect(await form.submissions()).toHaveLength(1);
  await send(page);
  await expect(page.getByRole('heading', { name: 'Thank you' })).toBeVisible();
  expect(await form.submissions()).toHaveLength(1);
});

test('an optional choice can be cleared', async ({ guild, visit }) => {
  const form = await opened(guild);
  await form.edit([{ ...QUESTIONS[2], required: false }]);
  const page = await visit(undefined, PHONE);
  await page.goto(form.page);
  await choose(page, 'overall', '7');
  await choose(page, 'Which one?', 'No');
  await page.getByRole('button', { name: 'Clear this answer' }).click();
  await press(page, 'Send feedback');
  expect((await form.submissions())[0].responses).toEqual({ 'overall-rating': 7 });
});

test('a wrong form type, a closed form and an unknown event each have a way back', async ({
  guild,
  visit,
}) => {
  const { event } = await opened(guild);
  const page = await visit();
  for (const [path, status, heading, back] of [
    [`${event.page}/feedback/press`, 400, 'There is no such form', `${event.page}/feedback`],
    [`${event.page}/feedback/partner`, 200, 'Feedback is not available', event.page],
    ['/event/none/2031/feedback/partner', 404, 'Feedback is not available', '/events'],
    ['/event/none/2031/feedback', 404, 'Feedback is not available', '/events'],
  ]) {
    expect((await page.goto(path)).status()).toBe(status);
    await expect(page.getByRole('heading', { level: 1 })).toHaveText(heading);
    await expect(page.getByRole('main').getByRole('link')).toHaveAttribute('href', back);
  }
});

test('leaving the builder asks first only while its draft is unsaved', async ({ guild, visit }) => {
  const { event } = await opened(guild);
  const host = await visit(await guild.tokenOf('guest'), PHONE);
  const asked = [];
  host.on('dialog', (dialog) => {
    asked.push(dialog.type());
    return dialog.dismiss();
  });
  const label = host
    .getByRole('group', { name: 'Question 1' })
    .getByLabel('Label', { exact: true });
  const tryToLeave = () =>
    Promise.all([
      host.waitForEvent('dialog'),
      host.getByRole('link', { name: 'Results' }).click({ noWaitAfter: true }),
    ]);

  await host.goto(`${event.page}/manage/feedback/attendee/builder`);
  await follow(host, 'Results');
  await follow(host, 'Builder');
  await label.fill('Reworded');
  await tryToLeave();
  await press(host, 'Preview');
  await label.click();
  await tryToLeave();
  await expect(label).toHaveValue('Reworded');
  await press(host, 'Save questions');
  await expectConfirmation(host, 'open for answers');
  expect(asked).toEqual(['beforeunload', 'beforeunload']);
});
