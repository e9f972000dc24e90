import { DEMO_PASSWORD, expect, expectConfirmation, press, test } from '../guild.ts';
import { pathOf } from '../pages/tour.ts';
import { enter, expectToHold, formOf, markTheRest, send } from './controls.ts';

const TOO_LONG = 'a'.repeat(41_000);
const FILE = { name: 'sample.txt', mimeType: 'text/plain', buffer: Buffer.from('A sample.') };
const member = (guild) => guild.newcomer({ role: 'ADVENTURER' });
const client = (guild) => guild.newcomer({ role: 'COMPANY', companyName: crypto.randomUUID() });

async function questAt(guild, owner, worker, ...steps) {
  const path = `/quests/${(await guild.postQuest(owner.token, { acceptanceCriteria: ['One', 'Two'] })).id}`;
  const calls = {
    claim: [worker?.token],
    submit: [worker?.token, { url: 'https://code.example/1' }],
    review: [await guild.tokenOf('reviewer'), { decision: 'PASS' }],
  };
  for (const step of steps) await guild.call('POST', `${path}/${step}`, ...calls[step]);
  return path;
}

/** For each form: who fills it in, on which page, with what, and which field to overfill to get a refusal. */
const LONG_FORMS = {
  'a brief': async (guild) => ({
    person: await client(guild),
    path: '/company/quests/new',
    form: '#brief',
    values: {
      title: 'A shop',
      description: 'Two lines\nof text.',
      acceptanceCriteria: 'It sells',
      'track=INTERN': true,
      rank: 'F',
      deadline: '2040-01-03',
      acknowledgedNotice: true,
    },
    spoilt: 'description',
    hasFiles: true,
  }),
  async 'an edited brief'(guild) {
    const person = await client(guild);
    const path = `${await questAt(guild, person)}/edit`;
    return {
      person,
      path,
      intent: 'edit',
      values: { description: 'Better.', rank: 'E' },
      spoilt: 'description',
      hasFiles: true,
    };
  },
  async 'a submission'(guild) {
    const person = await member(guild);
    const path = await questAt(guild, await client(guild), person, 'claim');
    const values = { url: 'https://code.example/2', howToCheck: 'Open it.', notes: 'Done.' };
    return { person, path, intent: 'submit', values, spoilt: 'notes', hasFiles: true };
  },
  'a review': async (guild) => ({
    person: await guild.newcomer({ role: 'REVIEWER' }),
    path: await questAt(guild, await client(guild), await member(guild), 'claim', 'submit'),
    intent: 'review',
    values: {
      'criteria.0.met=true': true,
      'criteria.1.met=false': true,
      'criteria.1.note': 'Fails on a phone.',
      notes: 'Nearly.',
      checksConfirmed: true,
    },
    spoilt: 'notes',
    button: 'Return with notes',
  }),
  'an event': async (guild) => ({
    person: await member(guild),
    path: '/events/new',
    form: '#event',
    values: {
      name: `Meetup ${crypto.randomUUID()}`,
      description: 'Talks.',
      timeZone: 'Asia/Tokyo',
      startsAt: '2040-01-03T18:00',
      endsAt: '2040-01-03T20:00',
      membersOnly: true,
    },
    spoilt: 'description',
  }),
  async 'a registration'(guild) {
    const event = await guild.host(await guild.tokenOf('admin'), {
      questions: [
        { questionId: 'why', type: 'LONG_TEXT', label: 'Why?' },
        { questionId: 'eats', type: 'CHECKBOXES', label: 'Eats?', choices: ['Soup', 'Bread'] },
      ],
    });
    const values = { 'responses.why': 'To learn.', 'responses.eats=Bread': true };
    return {
      person: await member(guild),
      path: event.page,
      form: 'form:has([name="responses.why"])',
      values,
      spoilt: 'responses.why',
    };
  },
  "a judge's score": async (guild) => ({
    person: { email: 'reviewer@guild.example' },
    path: await pathOf(guild, '/companion[build-week]/judging'),
    intent: 'score',
    values: { 'scores.usefulness=4': true, 'scores.craft=7': true, comment: 'Tidy.' },
    spoilt: 'comment',
    isLeftUnsent: true,
  }),
};

async function signIn(page, { email }) {
  await page.getByLabel('Email address').fill(email);
  await page.getByLabel('Password').fill(DEMO_PASSWORD);
  await press(page, 'Sign in');
}

async function open(visit, { person, path, intent, form: selector }, javaScriptEnabled) {
  const page = await visit(undefined, { javaScriptEnabled });
  await page.goto(`/login?next=${encodeURIComponent(path)}`);
  await signIn(page, person);
  return [page, selector ? page.locator(selector) : formOf(page, intent)];
}

/** Posts a small form to the same page, as any other form there would be. */
const sendAnother = (page) =>
  Promise.all([
    page.waitForEvent('load'),
    page.evaluate(() => {
      const action = `/confirm?next=${location.pathname}`;
      const form = Object.assign(document.createElement('form'), { method: 'post', action });
      document.querySelector('main').append(form);
      form.requestSubmit();
    }),
  ]);

for (const [name, prepare] of Object.entries(LONG_FORMS))
  test(`${name} survives a refusal, another form, a lost connection and an expired sign-in`, async ({
    guild,
    visit,
  }) => {
    const about = await prepare(guild);
    const { person, values, spoilt, button, hasFiles } = about;
    const [page, form] = await open(visit, about, true);
    async function expectWhole(after) {
      await expectToHold(form, values, after);
      if (hasFiles)
        await expect(form.getByRole('checkbox', { name: 'sample.txt' }), after).toBeChecked();
    }
    await markTheRest(form);
    await enter(form, { ...values, [spoilt]: TOO_LONG });
    if (hasFiles) {
      await form.locator('[type=file]').setInputFiles(FILE);
      await expect(form.getByRole('checkbox', { name: 'sample.txt' })).toBeChecked();
    }

    expect(await send(form, button)).toBe(400);
    await expectToHold(form, { [spoilt]: TOO_LONG }, 'a refusal');
    await enter(form, { [spoilt]: values[spoilt] });
    await expectWhole('a refusal');

    await sendAnother(page);
    await expectWhole('another form');

    const press = () =>
      (button
        ? page.getByRole('button', { name: button })
        : form.locator('button.primary')
      ).click();
    await page.context().setOffline(true);
    await press();
    await expect(page.getByRole('alert')).toContainText('You are offline');
    await page.context().setOffline(false);
    // The browser believes that it is online, and shows its own error page.
    await page.route('**/*', (route) => route.abort(), { times: 1 });
    await Promise.all([page.waitForEvent('framenavigated'), press()]);
    await page.goto(about.path);
    await expectWhole('a lost connection');

    await page.context().clearCookies();
    await send(form, button);
    await signIn(page, person);
    await expectWhole('an expired sign-in');

    if (about.isLeftUnsent) return;
    expect(await send(form, button)).toBe(303);
    expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
  });

test('with no script, a brief and its file wait for the sign-in, for their author alone', async ({
  browser,
  guild,
}) => {
  // This avoids `visit`, whose trip budget for a GET has no room for uploading the file.
  const context = await browser.newContext({ baseURL: guild.url, javaScriptEnabled: false });
  const about = await LONG_FORMS['a brief'](guild);
  const [page, form] = await open(() => context.newPage(), about);
  await enter(form, about.values);
  await form.locator('[type=file]').setInputFiles(FILE);
  await context.clearCookies();
  await send(form);

  await signIn(page, await client(guild));
  await expectToHold(form, { title: '' }, 'someone else');
  await page.goto(`/login?next=${about.path}`);
  await signIn(page, about.person);
  await expect(page.getByRole('alert')).toContainText('You were signed out, so this was not sent');
  await expectToHold(form, about.values, 'its author');
  expect((await guild.call('GET', '/quests', about.person.token)).quests).toEqual([]);

  await send(form);
  await expectConfirmation(page, 'Your quest is on the board');
  await expect(page.getByRole('link', { name: /sample\.txt/ })).toBeVisible();
  await context.close();
});

for (const javaScriptEnabled of [false, true])
  test(`with script ${javaScriptEnabled ? 'on' : 'off'}, marks survive “Take it”, and a brief survives “Send it again”`, async ({
    guild,
    visit,
  }) => {
    const review = await LONG_FORMS['a review'](guild);
    const [desk, marks] = await open(visit, review, javaScriptEnabled);
    await enter(marks, review.values);
    await press(desk, 'Take it');
    await expectConfirmation(desk, 'It is yours');
    await expectToHold(marks, review.values, 'Take it');
    await expect(desk.getByRole('alert')).toHaveCount(0);

    const brief = await LONG_FORMS['a brief'](guild);
    const person = { email: `${crypto.randomUUID()}@acme.example` };
    await guild.call('POST', '/auth/register', undefined, {
      ...person,
      name: 'Test Client',
      password: DEMO_PASSWORD,
      role: 'COMPANY',
      companyName: crypto.randomUUID(),
    });
    const [page, form] = await open(visit, { ...brief, person }, javaScriptEnabled);
    await enter(form, brief.values);
    await press(page, 'Send it again');
    await expectConfirmation(page, 'link');
    await expectToHold(form, brief.values, 'Send it again');
  });

test('a chosen image outlasts another form, and what is kept can be discarded', async ({
  guild,
  visit,
}) => {
  const admin = await guild.tokenOf('admin');
  const page = await visit(admin, { javaScriptEnabled: true });
  await page.goto(`${(await guild.host(admin)).page}/manage/poster`);
  const [photo, speakers] = [formOf(page, 'photo'), formOf(page, 'speakers')];
  await photo.locator('[type=file]').setInputFiles({ ...FILE, name: 'hall.png' });
  await enter(photo, { caption: 'The hall' });
  await enter(speakers, { 'speakers.0.name': 'Test Speaker' });
  await send(speakers);
  await expectToHold(photo, { photo: 'C:\\fakepath\\hall.png', caption: 'The hall' }, 'kept');
  await press(page, 'Discard it');
  await expectToHold(photo, { photo: '', caption: '' }, 'discarded');
});

test('a change can be taken back after a save whose answer was lost', async ({ guild, visit }) => {
  const admin = await guild.tokenOf('admin');
  const event = await guild.host(admin, { name: 'First' });
  const page = await visit(admin, { javaScriptEnabled: true });
  await page.goto(`${event.page}/manage/details`);
  await enter(formOf(page, 'details'), { name: 'Second' });
  // As if the form had been saved, and its answer lost.
  await guild.call('PATCH', event.api, admin, { name: 'Second' });
  await page.reload();
  await enter(formOf(page, 'details'), { name: 'First' });
  await send(formOf(page, 'details'));
  expect((await guild.call('GET', event.api, admin)).event.name).toBe('First');
});

test("one guest's unsent profile is not given to the next who opens a ticket there", async ({
  guild,
  visit,
}) => {
  const event = await guild.host(await guild.tokenOf('admin'));
  const page = await visit(undefined, { javaScriptEnabled: true });
  const form = formOf(page, 'profile');
  async function openProfile({ ticket }) {
    await page.context().clearCookies();
    await page.goto(`/ticket/${ticket}`);
    await press(page, 'Meet people with the companion');
    await page.goto(`/companion/${event.id}/${event.year}/profile`);
  }
  const [first, second] = [await guild.register(event), await guild.register(event)];
  await openProfile(first);
  await enter(form, { headline: 'Looking for work' });
  await openProfile(second);
  await expectToHold(form, { headline: '' }, 'the next guest');
  await openProfile(first);
  await expectToHold(form, { headline: 'Looking for work' }, 'its author');
});
