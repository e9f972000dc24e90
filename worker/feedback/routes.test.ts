import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  put,
  remove,
  rowsOf,
  statusOf,
  tally,
} from '../testing/api.ts';
import { assistantOf, everyPage, hosted, registered } from '../testing/records/events.ts';
import { person } from '../testing/records/people.ts';

const QUESTIONS = [
  { questionId: 'short', type: 'SHORT_TEXT', label: 'In a line?' },
  { questionId: 'long', type: 'LONG_TEXT', label: 'At length?' },
  { questionId: 'one', type: 'MULTIPLE_CHOICE', label: 'Which?', choices: ['Yes, very', 'No'] },
  { questionId: 'many', type: 'CHECKBOXES', label: 'Which ones?', choices: ['a, b', 'c'] },
  { questionId: 'scale', type: 'LINEAR_SCALE', label: 'How much?', scaleMin: 0, scaleMax: 20 },
];

async function opened(questions = QUESTIONS) {
  const event = await hosted();
  const path = `${event.path}/feedback/attendee`;
  return {
    ...(await ok(put(path, event.lead, { enabled: true, questions }))),
    path,
    lead: event.lead,
    event,
  };
}

const answer = ({ path }, responses, fields, options) =>
  post(path, undefined, { responses: { 'overall-rating': 8, ...responses }, ...fields }, options);
const submissionsOf = ({ path, lead }) =>
  everyPage(`${path}/submissions?limit=100`, lead, 'submissions');
const summaryOf = ({ path, lead }) => ok(get(`${path}/summary`, lead));
const sheetOf = async ({ path, lead }) =>
  parse((await get(`${path}/submissions.csv`, lead)).text, { bom: true });

describe('a form', () => {
  it('is available once it is enabled and has a question besides the rating', async () => {
    const event = await hosted({ description: 'About it' });
    const path = `${event.path}/feedback/partner`;
    expect(await ok(get(path))).toMatchObject({
      event: {
        id: event.id,
        year: 2031,
        name: 'Demo day',
        description: 'About it',
        imageUrl: null,
      },
      formType: 'partner',
      enabled: false,
      available: false,
      questions: [
        {
          questionId: 'overall-rating',
          type: 'LINEAR_SCALE',
          required: true,
          scaleMin: 1,
          scaleMax: 10,
          scaleMinLabel: 'Poor',
          scaleMaxLabel: 'Excellent',
        },
      ],
    });
    for (const [enabled, questions, status] of [
      [true, [], 403],
      [false, QUESTIONS, 403],
      [true, QUESTIONS, 201],
    ]) {
      expect((await ok(put(path, event.lead, { enabled, questions }))).available).toBe(
        status === 201,
      );
      expect(await statusOf(answer({ path }))).toBe(status);
    }
    expect((await ok(get(event.path))).takesFeedback).toBe(true);
    const others = [
      `${event.path}/feedback/attendee`,
      `${event.path}/feedback/press`,
      '/events/none/2031/feedback/partner',
    ];
    expect(await Promise.all(others.map((each) => statusOf(answer({ path: each }))))).toEqual([
      403, 400, 404,
    ]);
  });

  it('keeps the rating first and as it is, and makes missing ids', async () => {
    const { questions } = await opened([
      { type: 'SHORT_TEXT', label: 'First?' },
      { questionId: 'overall-rating', type: 'SHORT_TEXT', label: 'Moved' },
    ]);
    expect(questions).toMatchObject([
      { questionId: 'overall-rating', scaleMax: 10 },
      { questionId: expect.stringMatching(/.{8}/), label: 'First?', required: false },
    ]);
  });

  it("refuses an edit that would overwrite someone else's unseen, and takes a double click", async () => {
    const event = await hosted();
    for (const [path, send] of [
      [`${event.path}/feedback/attendee`, put],
      [event.path, patch],
    ]) {
      const read = await ok(get(path, event.lead));
      const replacesVersion = read.event.questionsVersion ?? read.questionsVersion;
      const save = (questions) =>
        send(path, event.lead, { enabled: true, questions, replacesVersion });
      await ok(save([QUESTIONS[0]]));
      await ok(save([QUESTIONS[0]]));
      expect(await save([QUESTIONS[1]])).toMatchObject({
        status: 409,
        body: { code: 'QUESTIONS_CHANGED' },
      });
      expect((await get(path, event.lead)).text).not.toContain(QUESTIONS[1].label);
    }
  });

  const many = (count) => Array.from({ length: count }, () => ({ type: 'SHORT_TEXT', label: 'x' }));
  it.each([
    ['50 questions', many(49), 200],
    ['51', many(50), 400],
    ['a label of 500', [{ ...QUESTIONS[0], label: '🎉'.repeat(500) }], 200],
    ['a label of 501', [{ ...QUESTIONS[0], label: '🎉'.repeat(501) }], 400],
    ['a repeated id', [QUESTIONS[0], QUESTIONS[0]], 400],
    ['a repeated choice', [{ ...QUESTIONS[2], choices: ['a', ' a'] }], 400],
    ['a scale past 20', [{ ...QUESTIONS[4], scaleMax: 21 }], 400],
    ['a scale below 0', [{ ...QUESTIONS[4], scaleMin: -1 }], 400],
    ['a scale that runs backwards', [{ ...QUESTIONS[4], scaleMin: 5, scaleMax: 5 }], 400],
  ])('answers %s', async (_name, questions, status) => {
    const event = await hosted();
    expect(
      await statusOf(
        put(`${event.path}/feedback/attendee`, event.lead, { enabled: true, questions }),
      ),
    ).toBe(status);
  });
});

describe('an answer', () => {
  let form;
  beforeAll(async () => {
    form = await opened(QUESTIONS);
  });
  const lines = 'ab\r\n'.repeat(1333);

  it.each([
    ['short', '🎉'.repeat(280)],
    ['long', `${lines}c`, `${lines}c`.replaceAll('\r', '')],
    ['one', 'Yes, very'],
    ['many', ['a, b', 'c', 'c'], ['a, b', 'c']],
    ['scale', 0],
    ['scale', 20],
    ['overall-rating', 1],
    ['overall-rating', 10],
  ])('to %s is kept at its limit', async (questionId, given, kept = given) => {
    const { id } = await ok(answer(form, { [questionId]: given }));
    expect((await submissionsOf(form))[0]).toMatchObject({ id, responses: { [questionId]: kept } });
  });

  it.each([
    ['short', '🎉'.repeat(281), 'must be at most 280 characters'],
    ['short', 5, 'must be text'],
    ['long', `${lines}cd`, 'must be at most 4,000 characters'],
    ['one', 'Yes', 'must be one of the choices'],
    ['one', ['No'], 'must be one of the choices'],
    ['many', ['a', 'b'], 'must be a list taken from the choices'],
    ['many', 'c', 'must be a list taken from the choices'],
    ...[-1, 21, 1.5, '3'].map((given) => ['scale', given, 'must be a whole number from 0 to 20']),
    ...[0, 11].map((given) => ['overall-rating', given, 'must be a whole number from 1 to 10']),
  ])('to %s is refused just past it', async (questionId, given, cause) => {
    const path = `responses.${questionId}`;
    expect((await answer(form, { [questionId]: given })).body.issues).toEqual([
      { path, message: `${path} ${cause}` },
    ]);
  });

  it('is refused with every fault at once, and zero is no blank', async () => {
    const strict = await opened(QUESTIONS.map((question) => ({ ...question, required: true })));
    const { body } = await answer(
      strict,
      { 'overall-rating': null, short: ' \u200b', many: [], scale: 0, extra: 1 },
      { respondentName: 'n'.repeat(121), respondentEmail: 'nope' },
    );
    expect(body.issues.map(({ path }) => path.replace('responses.', ''))).toEqual([
      'overall-rating',
      'short',
      'long',
      'one',
      'many',
      'extra',
      'respondentName',
      'respondentEmail',
    ]);
  });

  it('is known as a repeat by its key, whatever has become of the form; an empty key is no key', async () => {
    const hall = await opened();
    const send = (key) =>
      ok(answer(hall, { short: 'Once' }, {}, { headers: { 'Idempotency-Key': key } }));
    const first = await send('k');
    expect(await send('')).not.toEqual(await send(''));
    for (const edit of [
      { enabled: true, questions: QUESTIONS.slice(0, 2) },
      { enabled: true, questions: QUESTIONS.slice(1) },
      { enabled: false, questions: QUESTIONS },
    ]) {
      await ok(put(hall.path, hall.lead, edit));
      expect(await send('k')).toEqual(first);
    }
    expect((await summaryOf(hall)).count).toBe(3);
  });

  it('cannot skip required questions by naming a form that was never open', async () => {
    const { path, lead, questionsVersion } = await opened([]);
    await ok(put(path, lead, { enabled: true, questions: [{ ...QUESTIONS[0], required: true }] }));
    expect(await statusOf(answer({ path }, {}, { questionsVersion }))).toBe(400);
  });

  it('is stored once for a double tap, and for each of 100 people behind one address', async () => {
    const hall = await opened();
    const taps = await atOnce(2, () =>
      ok(answer(hall, {}, {}, { headers: { 'Idempotency-Key': 'tap' } })),
    );
    expect(taps[0]).toEqual(taps[1]);
    const from = {
      settings: { PUBLIC_FORM_RATE_LIMIT: '' },
      headers: { 'CF-Connecting-IP': '192.0.2.9' },
    };
    expect(
      tally(await atOnce(130, (index) => answer(hall, index < 100 ? {} : { scale: 99 }, {}, from))),
    ).toEqual({ 201: 100, 400: 30 });
    expect(tally(await atOnce(22, () => answer(hall, {}, {}, from)))).toEqual({ 201: 20, 429: 2 });
    expect((await summaryOf(hall)).count).toBe(121);
  });
});

describe('results', () => {
  it("are for that event's organisers and admins alone", async () => {
    const form = await opened();
    const guest = await person('GUEST');
    await registered(form.event, {}, guest);
    const viewers = [
      undefined,
      guest,
      await person('REVIEWER'),
      (await hosted()).lead,
      await assistantOf(form.event),
      await person('ADMIN'),
    ];
    for (const route of ['submissions', 'submissions.csv', 'summary'])
      expect(
        await Promise.all(viewers.map((as) => statusOf(get(`${form.path}/${route}`, as)))),
      ).toEqual([401, 403, 403, 403, 200, 200]);
    expect(await statusOf(put(form.path, guest, { enabled: false, questions: [] }))).toBe(403);
  });

  it('stay under what was asked, and a form opened before an edit is taken whole', async () => {
    const form = await opened();
    const old = { short: 'Before', long: 'Gone soon', one: 'No', many: ['a, b'], scale: 20 };
    await ok(answer(form, old, { respondentName: '=Zoë' }));
    const [short, , one, many, scale] = QUESTIONS;
    const questions = [
      { ...scale, scaleMax: 5 },
      many,
      { ...one, choices: ['Yes, very', 'Never'] },
      { ...short, label: 'Reworded?', required: true },
    ];
    await ok(put(form.path, form.lead, { enabled: true, questions }));
    await ok(answer(form, { short: 'After', one: 'Never', many: ['a, b', 'c'], scale: 5 }));
    expect(await statusOf(answer(form, old))).toBe(400);
    await ok(answer(form, old, { questionsVersion: form.questionsVersion }));
    expect(
      (await ok(get(`${form.path}?questionsVersion=${form.questionsVersion}`))).questions,
    ).toEqual(form.questions);
    expect(
      (
        await ok(
          get(`${form.event.path}/feedback/partner?questionsVersion=${form.questionsVersion}`),
        )
      ).questions,
    ).toHaveLength(1);

    expect((await sheetOf(form)).map((row) => [row[1], ...row.slice(4)])).toEqual([
      [
        'Name',
        'How much? (0 to 5)',
        'Which ones?',
        'Which?',
        'Reworded?',
        'In a line?',
        'At length?',
        'How much? (0 to 20)',
      ],
      ['', '', 'a, b', 'No', '', 'Before', 'Gone soon', '20'],
      ['', '5', 'a, b\nc', 'Never', 'After', '', '', ''],
      ["'=Zoë", '', 'a, b', 'No', '', 'Before', 'Gone soon', '20'],
    ]);
    expect((await submissionsOf(form)).at(-1).answers[1]).toEqual({
      questionId: 'short',
      label: 'In a line?',
      answer: 'Before',
    });
    const results = (await summaryOf(form)).questions;
    expect(
      results
        .map(({ label, current, answered, mean }) => [label, current, answered, mean])
        .slice(1),
    ).toEqual([
      ['How much?', true, 1, 5],
      ['Which ones?', true, 3, undefined],
      ['Which?', true, 3, undefined],
      ['Reworded?', true, 1, undefined],
      ['In a line?', false, 2, undefined],
      ['At length?', false, 2, undefined],
      ['How much?', false, 2, 20],
    ]);
    expect([results[2].distribution, results[3].distribution]).toEqual([
      { 'a, b': 3, c: 1 },
      { 'Yes, very': 0, Never: 1, No: 2 },
    ]);
  });

  it('quote the newest written answers however many blanks follow, and head no two columns alike', async () => {
    const form = await opened([QUESTIONS[0]]);
    for (const short of ['1', '2', '3', '4']) await ok(answer(form, { short }));
    await ok(put(form.path, form.lead, { enabled: true, questions: QUESTIONS }));
    for (const short of ['5', '6', ...Array(21)]) await ok(answer(form, { short }));
    expect((await summaryOf(form)).questions[1]).toMatchObject({
      answered: 6,
      latest: ['6', '5', '4', '3', '2'],
    });

    await ok(
      put(form.path, form.lead, {
        enabled: true,
        questions: [{ ...QUESTIONS[0], type: 'LONG_TEXT' }],
      }),
    );
    expect((await sheetOf(form))[0]).toEqual(
      expect.arrayContaining(['In a line?', 'In a line? (no longer asked)']),
    );
  });

  it('are right at 10,000 submissions', { tags: 'slow' }, async () => {
    const form = await opened();
    await rowsOf(
      `with recursive n(i) as (select 0 union all select i + 1 from n where i < 9999)
       insert into feedback_submissions (id, event_key, form_type, questions_version, responses, post_key, created_at)
       select printf('00000000-0000-4000-8000-%012d', i), event_key, 'attendee', version,
         json_patch(json_object('overall-rating', 1 + i % 10, 'short', 'Row ' || i, 'many', json(iif(i % 4, '["c"]', '["a, b","c"]'))), iif(i % 2, '{}', '{"scale":0}')), 'bulk' || i, created_at
       from n, question_sets where version = ?`,
      form.questionsVersion,
    );
    expect(await summaryOf(form)).toMatchObject({
      count: 10_000,
      questions: [
        { answered: 10_000, mean: 5.5, distribution: { 1: 1000, 10: 1000 } },
        { answered: 10_000 },
        { answered: 0 },
        { answered: 0, distribution: { No: 0 } },
        { answered: 10_000, distribution: { 'a, b': 2500, c: 10_000 } },
        { answered: 5000, mean: 0, distribution: { 0: 5000, 20: 0 } },
      ],
    });
    expect((await sheetOf(form)).slice(1).map((row) => row[4])).toEqual(
      Array.from({ length: 10_000 }, (_, index) => `Row ${9999 - index}`),
    );
    expect(await ok(get(`${form.path}/submissions`, form.lead))).toMatchObject({
      count: 10_000,
      submissions: { length: 20 },
    });
    expect((await get(`${form.path}/summary`, await person('GUEST'))).rows).toBeLessThan(50);
  });

  it('outlive a deleted account without its name, and keep their event from being erased', async () => {
    const [form, leaver] = [await opened(), await person('GUEST')];
    await ok(answer(form, {}, { respondentName: 'Wilhelmina', respondentEmail: leaver.email }));
    expect((await ok(get('/users/self/export', leaver))).feedback).toMatchObject([
      { name: 'Wilhelmina' },
    ]);
    await ok(remove('/users/self', leaver));
    await ok(remove(form.event.path, form.lead, { unbudgeted: true }));
    expect(await submissionsOf(form)).toMatchObject([
      { respondentName: null, respondentEmail: null, responses: { 'overall-rating': 8 } },
    ]);
  });
});
