import { DatabaseSync } from 'node:sqlite';
import { databaseFileIn } from '../../cli/database/file.ts';
import { audit, STILL } from '../pages/audit.ts';
import { expect, expectConfirmation, press, test } from '../guild.ts';
import { PAGES, pathOf, tokenFor } from '../pages/tour.ts';
import { enter, expectToHold, formOf, markTheRest, send } from './controls.ts';

test.use({ guildName: 'edited' });

const PROFILE = [{ headline: 'Likes tests' }, { major: 'Botany', 'shown=skills': false }];

/** For each form that edits a record: one person's change, and another's while the first has it open. A form with one field has only the second. */
const EDITS = {
  guest: {
    '/account': {
      name: [{}, { name: 'Renamed Elsewhere' }],
      mail: [{ 'topics=QUESTS': false }, { 'topics=EVENTS': false }],
    },
  },
  student: {
    '/companion[build-week]/journal': { note: [{}, { note: 'Met at the door' }] },
    '/companion[build-week]/profile': { profile: PROFILE },
    '/companion[build-week]/teams/<team>': {
      page: [{ pitch: 'A better pitch' }, { links: 'https://team.example/' }],
    },
    '/companion[build-week]/quiz': {
      answers: [{ 'responses.q1=1': true }, { 'responses.q2=1': true, shared: true }],
    },
    '/account/event-profile': { profile: [{ year: 'Second' }, { onWall: false, public: 'false' }] },
    '/account/card': {
      card: [
        { headline: 'Ships small things', 'sections=skills': false },
        { 'sections=testimonials': false },
      ],
    },
    '/account': {
      name: [{}, { name: 'Demo Renamed' }],
      card: [{}, { hasPublicCard: false }],
      mail: [{ 'topics=NEW_QUESTS': true }, { 'topics=MESSAGES': false }],
    },
  },
  intern: {
    '[demo-day]/manage': { correct: [{ name: 'Spelt Rightly' }, { email: 'moved@guild.example' }] },
    '[demo-day]/manage/contest': {
      settings: [
        { teamSize: '7', 'rubric.0.label': 'Use' },
        { 'rubric.1.weight': '3', 'market.mode=FUNDING': true },
      ],
    },
    '[build-week]/manage/contest': {
      settings: [{ 'rubric.0.label': 'Worth' }, { 'rubric.1.label': 'Care' }],
    },
    '[build-week]/manage/quiz': {
      quiz: [{ 'wordings.q1': 'I plan first' }, { 'wordings.q2': 'I ask early' }],
    },
    '[demo-day]/manage/questions': {
      questions: [{ 'questions.0.label': 'Why come?' }, { 'questions.1.required': true }],
    },
    '[demo-day]/manage/venues?venue=<venue>': {
      venue: [{ room: 'Loft', 'address.city': 'Leeds' }, { 'address.street': '1 New Road' }],
    },
    '[lightning-talks]/manage/feedback/attendee/builder': {
      questions: [{ 'questions.0.label': 'What stayed with you?' }, { enabled: false }],
    },
  },
  client: {
    '{invoices}': { access: [{}, { text: 'tester / demo' }] },
    '{survey}': { access: [{}, { text: 'survey / demo' }] },
    '{referral}': { access: [{}, { text: 'referral / demo' }] },
    '{jumbled}': { showcase: [{}, { agreed: true }] },
    '{postcode}': { showcase: [{}, { agreed: false }] },
    '{sitemap}/edit': {
      edit: [{ description: 'Said more clearly.' }, { rank: 'D', 'track=INTERN': true }],
    },
  },
  reviewer: {
    '/companion[build-week]/judging': {
      score: [{ comment: 'Clear demo' }, { 'scores.craft=2': true }],
    },
  },
  admin: {
    '/admin/guild': {
      identity: [{ tagline: 'Small jobs, done well' }, { contactEmail: 'desk@guild.example' }],
      rules: [{ reviewRevisions: true }, { companyApproval: true }],
      pages: [{ terms: 'Be kind.' }, { privacy: 'We keep little.' }],
      zone: [{}, { timeZone: 'Europe/Berlin' }],
      bootcamp: [{ bootcampWeeks: '14' }, { bootcampTracks: 'frontend\ndata' }],
    },
    '/admin/endpoints/<endpoint>': {
      edit: [
        { 'events=quest.posted': false },
        { 'events=quest.delivered': false, format: 'slack' },
      ],
    },
    '/admin/payments': {
      prices: [
        { feePercent: '12.5', 'suggestedPrices.F': '41.00' },
        { 'suggestedPrices.E': '99.00' },
      ],
      invoices: [{ taxId: 'DEMO-1' }, { taxPercent: '19' }],
      mode: [{}, { 'payments=OFF': true }],
    },
    '/admin/companies/<company>': { rename: [{}, { name: 'Renamed Ltd' }] },
    '/admin/people/<student>': {
      details: [{ name: 'Demo Corrected' }, { cohort: 'Autumn' }],
      access: [{ rank: 'C' }, { active: false, graduated: true }],
    },
    '[demo-day]/manage/details': {
      details: [{ description: 'Bring a laptop.' }, { capacity: '321', membersOnly: true }],
    },
    '[demo-day]/manage/poster': {
      speakers: [{ 'speakers.0.bio': 'Builds bridges.' }, { 'speakers.1.name': 'Demo Speaker' }],
    },
    '[demo-day]/manage/badges': {
      quests: [{ 'quests.0.target': '9' }, { 'quests.1.description': 'Say hello' }],
      rule: [{}, { verifiedProgressOnly: true }],
    },
    '[build-week]/manage/badges': { rule: [{}, { verifiedProgressOnly: true }] },
  },
};

/** These forms also open filled in, but they create a record or take one step, so they overwrite nothing. */
const NO_EDITS = [
  ...['join', 'brief', 'submit', 'buy', 'make', 'stage', 'final', 'answer', 'rerank', 'triage'],
  ...['invite', 'payout', 'copy', 'lead', 'renew'],
  ...['/events/new', '/admin/endpoints', '[demo-day]/manage/messages', '[demo-day]/manage/venues'],
];

/** The page's forms that open with something in them, or that say they edit a record. */
const filledFormsOf = (page) =>
  page
    .locator('main form[method=post]')
    .evaluateAll((forms) =>
      forms
        .filter((form) =>
          [
            ...form.querySelectorAll('textarea, select, input:not([type=hidden]), [name=opened]'),
          ].some((each) => (['checkbox', 'radio'].includes(each.type) ? each.checked : each.value)),
        )
        .map((form) => form.querySelector('[name=intent]')?.value),
    );

async function saveBoth([first, second], path, intent, [mine, theirs], button) {
  await first.goto(path);
  if (['answers', 'score'].includes(intent)) {
    await markTheRest(formOf(first, intent));
    await send(formOf(first, intent));
    await first.goto(path);
  }
  await second.goto(path);
  for (const [page, values] of [
    [second, theirs],
    [first, mine],
  ]) {
    await enter(formOf(page, intent), values);
    expect(await send(formOf(page, intent), button), `${path} ${intent}`).toBe(303);
  }
  await first.goto(path);
  await expectToHold(formOf(first, intent), { ...mine, ...theirs }, `${path} ${intent}`);
}

const twoTabs = async (visit, token) => [await visit(token), await visit(token)];

test("a draft, a correction and a prize each keep two people's changes", async ({
  guild,
  visit,
}) => {
  const client = await guild.tokenOf('client');
  const { draft } = await guild.call('POST', '/drafts', client, { title: 'Half an idea' });
  const drafting = [{ description: 'Mine.' }, { title: 'A whole idea', techStack: 'Go, SQL' }];
  await saveBoth(
    await twoTabs(visit, client),
    `/company/quests/new?draft=${draft.id}`,
    'brief',
    drafting,
    'Save as a draft',
  );

  const member = await guild.newcomer({ role: 'ADVENTURER' });
  const path = `/quests/${(await guild.postQuest(client)).id}`;
  await guild.call('POST', `${path}/claim`, member.token);
  await guild.call('POST', `${path}/submit`, member.token, { url: 'https://code.example/1' });
  await saveBoth(await twoTabs(visit, member.token), path, 'correct', [
    { notes: 'Mine.' },
    { howToCheck: 'Open it.' },
  ]);

  const team = await pathOf(guild, '/companion[build-week]/teams/<team>');
  await saveBoth(await twoTabs(visit, await guild.tokenOf('intern')), team, 'prize', [
    {},
    { prize: 'Best demo' },
  ]);
});

test("a colleague's text and files go into the quest, and a draft posts once", async ({
  guild,
  visit,
}) => {
  const client = await guild.tokenOf('client');
  const brief = { title: 'From two tabs', description: 'First.', acceptanceCriteria: ['Works'] };
  const { draft } = await guild.call('POST', '/drafts', client, brief);
  const tabs = [...(await twoTabs(visit, client)), await visit(client)];
  const [mine, theirs, late] = tabs.map((page) => formOf(page, 'brief'));
  for (const page of tabs) await page.goto(`/company/quests/new?draft=${draft.id}`);
  const attach = (form, name) =>
    form
      .locator('[type=file]')
      .setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(name) });

  await enter(theirs, { description: 'Theirs.' });
  await attach(theirs, 'theirs.txt');
  await send(theirs, 'Save as a draft');
  await enter(mine, { techStack: 'Go', acknowledgedNotice: true });
  await send(mine, 'Post quest');
  await enter(late, { description: 'Late.', acknowledgedNotice: true });
  expect(await send(late, 'Post quest')).toBe(409);
  await expect(tabs[2].getByRole('alert')).toContainText('already been posted');
  await expectToHold(late, { description: 'Late.' }, 'the late tab');

  const { quests } = await guild.call('GET', '/quests?q=two+tabs', client);
  expect(quests).toHaveLength(1);
  expect((await guild.call('GET', `/quests/${quests[0].id}`, client)).quest).toMatchObject({
    description: 'Theirs.',
    techStack: ['Go'],
    files: [{ name: 'theirs.txt' }],
  });
});

test('a field that two people changed shows both values, and nothing is saved until one is chosen', async ({
  guild,
  visit,
}) => {
  const client = await guild.tokenOf('client');
  const path = `/quests/${(await guild.postQuest(client)).id}`;
  const stored = async () => (await guild.call('GET', path, client)).quest;
  const page = await visit(client, STILL);
  const form = formOf(page, 'edit');
  await page.goto(`${path}/edit`);
  await guild.call('PATCH', path, client, { title: 'Their title', description: 'Their words.' });
  await enter(form, { title: 'My title', description: 'My words.', techStack: 'Go' });

  expect(await send(form)).toBe(409);
  await expect(page.getByRole('alert')).toContainText('Nothing was saved');
  const title = page.getByRole('group', { name: 'Title' });
  await expect(title).toContainText(/Keep mine\s*My title\s*Keep what is saved now\s*Their title/);
  expect(await stored()).toMatchObject({ title: 'Their title', techStack: [] });
  await audit(page);

  // A third change is not overwritten by a choice that was made without seeing it.
  await title.getByLabel('Keep what is saved now').check();
  await guild.call('PATCH', path, client, { description: 'Yet other words.' });
  expect(await send(form)).toBe(409);
  await expect(page.getByRole('group', { name: 'Description' })).toContainText('Yet other words.');

  await send(form);
  await expectConfirmation(page, 'The brief is saved.');
  expect(await stored()).toMatchObject({
    title: 'Their title',
    description: 'My words.',
    techStack: ['Go'],
  });
});

test('of saves at one moment, one wins a field, all win their own, and a double click is no conflict', async ({
  guild,
  visit,
}) => {
  const page = await visit(await guild.tokenOf('admin'));
  async function postAtOnce(intent, changes) {
    await page.goto('/admin/guild');
    const fields = await formOf(page, intent).evaluate((form) =>
      Object.fromEntries(new FormData(form)),
    );
    const posts = changes.map((each) =>
      page.request.post('/admin/guild', {
        form: { ...fields, ...each },
        headers: { Origin: guild.url },
        maxRedirects: 0,
      }),
    );
    return (await Promise.all(posts)).map((response) => response.status()).sort();
  }
  expect(await postAtOnce('pages', [{ terms: 'A' }, { terms: 'B' }, { terms: 'C' }])).toEqual([
    303, 409, 409,
  ]);
  expect(await postAtOnce('pages', [{ about: 'D' }, { terms: 'E' }, { privacy: 'F' }])).toEqual([
    303, 303, 303,
  ]);
  expect((await guild.call('GET', '/guild')).guild).toMatchObject({
    about: 'D',
    terms: 'E',
    privacy: 'F',
  });
  // The API stores a darker colour than this.
  expect(await postAtOnce('identity', [{ accent: '#ffff00' }, { accent: '#ffff00' }])).toEqual([
    303, 303,
  ]);
});

test('a form that meets a failing database can be sent again from the error page', async ({
  guild,
  visit,
}) => {
  const client = await guild.tokenOf('client');
  const path = `/quests/${(await guild.postQuest(client)).id}`;
  const page = await visit(client);
  await page.goto(`${path}/edit`);
  await enter(formOf(page, 'edit'), { description: 'An hour of writing.' });
  const db = new DatabaseSync(databaseFileIn(guild.data), { timeout: 10_000 });
  db.exec('alter table sessions rename to sessions_away');
  const status = await send(formOf(page, 'edit')).finally(() => {
    db.exec('alter table sessions_away rename to sessions');
    db.close();
  });
  expect(status).toBe(503);
  await expect(page.getByText('An hour of writing.')).toBeVisible();
  await press(page, 'Send the form again');
  expect((await guild.call('GET', path, client)).quest.description).toBe('An hour of writing.');
});

// This runs last and in the tour's order, because some of its changes remove other pages.
test("each form in the tour that edits a record keeps two people's changes", async ({
  guild,
  visit,
}) => {
  test.slow();
  const edits = [];
  for (const [role, templates] of Object.entries(PAGES)) {
    const tabs = await twoTabs(visit, await tokenFor(guild, role));
    for (const template of templates) {
      const path = await pathOf(guild, template);
      const listed = EDITS[role]?.[template] ?? {};
      await tabs[0].goto(path);
      const unlisted = (await filledFormsOf(tabs[0])).filter(
        (intent) => !listed[intent] && !NO_EDITS.includes(intent) && !NO_EDITS.includes(template),
      );
      expect(unlisted, `Add the forms of ${template} to EDITS or NO_EDITS`).toEqual([]);
      edits.push(...Object.entries(listed).map((form) => [tabs, path, ...form]));
    }
  }
  expect(edits).toHaveLength(
    Object.values(EDITS).flatMap(Object.values).flatMap(Object.keys).length,
  );
  for (const edit of edits) await test.step(`${edit[1]} ${edit[2]}`, () => saveBoth(...edit));
});
