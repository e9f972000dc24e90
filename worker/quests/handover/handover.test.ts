import { describe, expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import { get, ok, ORIGIN, patch, put, remove, statusOf, tally, travel } from '../../testing/api.ts';
import { fromNow } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { intern, person, student, withToken } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  changeRequest,
  inbox,
  kindsTold,
  postQuest,
  questIn,
  read,
  recruit,
  say,
  uploaded,
  WORK,
} from '../../testing/records/quests.ts';

const dayAfter = (days) =>
  new Date(fromNow(days * DAY)).toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

const rate = (quest, as, stars, more) => attempt(quest, 'rating', as, { stars, ...more });
const starsSeen = async (quest, as) =>
  (await read(quest, as)).ratings.map(({ side, stars }) => `${side} ${stars}`);
const lastMail = ({ email }) => mailTo(email).at(-1).text;
const cardOf = async ({ id }, as) => (await ok(get(`/cards/${id}`, as))).card;

async function member(name) {
  const worker = await person('ADVENTURER', { name });
  await ok(patch('/users/self/preferences', worker, { hasPublicCard: true }));
  return worker;
}

it('sends mails that can be acted on alone, and name no member', async () => {
  const worker = await member('Zainab Quill');
  const { quest, client, reviewer } = await questIn('IN_PROGRESS', {}, { worker });
  await ok(say(quest, worker, 'CLIENT', 'Which phone?'));
  expect(lastMail(client)).toContain(
    `The ${(await read(quest, client)).party.name} wrote:\n\nWhich phone?`,
  );
  await act(quest, 'submit', worker, {
    ...WORK,
    previewUrl: 'https://preview.example',
    howToCheck: 'Tap it',
  });
  await act(quest, 'review', reviewer, { decision: 'PASS' });
  for (const part of ['https://preview.example', 'Tap it', '• Has a test', `by ${dayAfter(14)}`])
    expect(lastMail(client)).toContain(part);

  await ok(attempt(quest, 'revision', client, changeRequest(quest)));
  for (const part of [client.name, '• Works on a phone', 'Still broken', `by ${dayAfter(7)}`])
    expect(lastMail(worker)).toContain(part);
  expect(lastMail(worker)).not.toContain('Has a test');

  const file = await uploaded(worker, 'guide.pdf');
  await act(quest, 'submit', worker, { ...WORK, howToGoLive: 'Press Merge', fileIds: [file.id] });
  await act(quest, 'accept', client);
  for (const part of [
    WORK.url,
    `guide.pdf: ${ORIGIN}${file.url}`,
    'Press Merge',
    `/quests/${quest.id}/receipt`,
    'withdraw any access',
  ])
    expect(lastMail(client)).toContain(part);
  expect((await read(quest, client)).handover.howToGoLive).toBe('Press Merge');
  expect(JSON.stringify(mailTo(client.email))).not.toContain('Zainab');

  const { email } = await student();
  expect(mailTo(email)[0].text).toContain('Your bootcamp has enrolled you');
});

describe('a rating', () => {
  it('is from 1 to 5, after completion, once a side', async () => {
    const { quest, client, worker, reviewer } = await questIn('DELIVERED');
    expect(await statusOf(rate(quest, client, 5))).toBe(409);
    await act(quest, 'accept', client);
    for (const stars of [0, 6, 4.5]) expect(await statusOf(rate(quest, worker, stars))).toBe(400);
    for (const as of [reviewer, await intern()])
      expect(await statusOf(rate(quest, as, 5))).toBe(403);
    const colleague = await person('COMPANY', { companyId: client.companyId });
    expect(
      tally(await Promise.all([client, colleague, client].map((as) => rate(quest, as, 4)))),
    ).toEqual({ 200: 1, 409: 2 });
  });

  it.each([
    ['client', 'worker'],
    ['worker', 'client'],
  ])('by the %s cannot be read early by the %s, by any route', async (first, second) => {
    const cast = await questIn('COMPLETED', {}, { worker: await member('Yusuf Marrow') });
    const { quest, worker, reviewer } = cast;
    await ok(rate(quest, cast[first], 2, { comment: 'Sealed words', mayPublish: true }));
    const paths = [
      `/quests/${quest.id}`,
      '/quests?status=COMPLETED',
      '/notifications',
      '/dashboard',
      '/company/overview',
      '/users/self/export',
      '/users/self/card',
      `/cards/${worker.id}`,
    ];
    const answers = await Promise.all(paths.map((path) => get(path, cast[second])));
    expect(
      JSON.stringify([answers.map(({ body }) => body), mailTo(cast[second].email)]),
    ).not.toMatch(/Sealed|"stars"|2 of 5|"hasTestimonial":true/);
    expect(await starsSeen(quest, reviewer)).toHaveLength(1);
    expect((await inbox(reviewer))[0].text).toContain('2 of 5');

    await ok(rate(quest, cast[second], 2));
    for (const as of [cast.client, worker])
      expect(await starsSeen(quest, as)).toEqual(['client 2', 'party 2']);
    expect(await starsSeen(quest, await intern())).toEqual([]);
  });

  it('stays sealed from a member who has joined the staff, and opens after 14 days', async () => {
    const { quest, client, worker } = await questIn('COMPLETED');
    await ok(patch(`/admin/users/${worker.id}`, await person('ADMIN'), { role: 'REVIEWER' }));
    await ok(rate(quest, client, 1));
    expect([await starsSeen(quest, worker), await kindsTold(worker)]).toEqual([
      [],
      expect.not.arrayContaining(['LOW_RATING']),
    ]);
    travel(14 * DAY);
    expect(await starsSeen(quest, await withToken(worker))).toEqual(['client 1']);
  });

  it("counts in a company's average once three are open, and tells the client no name", async () => {
    const [client, worker] = [await person('COMPANY'), await member('Pia Lund')];
    const open = await postQuest(client);
    const averages = [];
    for (const stars of [5, 4, 4]) {
      const { quest } = await questIn('COMPLETED', {}, { client, worker });
      await ok(rate(quest, worker, stars, { comment: 'Thanks! Pia Lund' }));
      averages.push((await read(open, worker)).companyRating);
      await ok(rate(quest, client, 5));
      expect(JSON.stringify(await read(quest, client))).not.toContain('Pia');
    }
    expect([...averages, (await read(open, worker)).companyRating]).toEqual([
      null,
      null,
      null,
      { average: 4.3, count: 3 },
    ]);
  });
});

it('puts on a card what the client allowed and the member chose', async () => {
  const worker = await member('Ola Berg');
  const { quest, client } = await questIn('COMPLETED', { techStack: ['CSS', 'Go'] }, { worker });
  await questIn('COMPLETED', { techStack: ['css'] }, { worker });
  await ok(rate(quest, client, 5, { comment: 'A joy' }));
  await ok(rate(quest, worker, 5));
  expect(await cardOf(worker)).toMatchObject({
    level: { name: 'Apprentice', number: 1, of: 7 },
    skills: [{ count: 2 }, { name: 'Go', count: 1 }],
    work: Array(2).fill({ title: null, kind: 'A small fix', passedReview: true }),
    testimonials: [],
  });
  await ok(patch(`/quests/${quest.id}/rating`, client, { mayPublish: true }));
  expect((await cardOf(worker)).testimonials).toMatchObject([
    { comment: 'A joy', company: quest.company.name },
  ]);

  const choose = (choices) => patch('/users/self/card', worker, choices);
  expect(await statusOf(choose({ links: ['javascript:alert(1)'] }))).toBe(400);
  await ok(choose({ hiddenQuestIds: [quest.id], links: ['https://ola.example'] }));
  expect(await cardOf(worker)).toMatchObject({
    testimonials: [],
    skills: [{ name: 'css' }],
    work: [{}],
    completed: 1,
    links: ['https://ola.example'],
  });
  await ok(choose({ hiddenQuestIds: [], hiddenSections: ['skills', 'testimonials'] }));
  expect(JSON.stringify(await cardOf(worker))).not.toMatch(/joy|Go"/);

  await ok(patch('/users/self/preferences', worker, { hasPublicCard: false }));
  expect([
    await statusOf(get(`/cards/${worker.id}`, client)),
    (await cardOf(worker, worker)).isPublic,
  ]).toEqual([404, false]);
});

it('introduces to the client only those who agree, for as long as they do', async () => {
  const [worker, shy] = [await member('Keen Person'), await member('Shy Person')];
  const { quest, client, reviewer } = await questIn('IN_PROGRESS', { partySize: 2 }, { worker });
  await recruit(quest, worker, shy);
  const askToMeet = () =>
    statusOf(attempt(quest, 'introduction', client, { message: 'We are hiring' }));
  const answer = (as, accept) => statusOf(attempt(quest, 'introduction/answer', as, { accept }));
  expect([await askToMeet(), await answer(worker, true)]).toEqual([409, 404]);
  await act(quest, 'submit', worker, WORK);
  await act(quest, 'review', reviewer, { decision: 'PASS' });
  await act(quest, 'accept', client);
  expect([
    await askToMeet(),
    await askToMeet(),
    await answer(worker, true),
    await answer(shy, false),
  ]).toEqual([200, 409, 200, 200]);

  const known = async () =>
    JSON.stringify([await read(quest, client), await inbox(client), mailTo(client.email)]);
  expect((await read(quest, client)).introduction.people).toEqual([
    { name: 'Keen Person', email: worker.email, cardUrl: `/cards/${worker.id}` },
  ]);
  expect(await known()).not.toContain('Shy');
  await answer(worker, false);
  expect(await known()).not.toContain('Keen');
});

it('keeps a poor review off the card until its member shows it, and lets them hide a good one', async () => {
  const worker = await intern();
  await ok(patch('/users/self/preferences', worker, { hasPublicCard: true }));
  const ids = [];
  for (const stars of [2, 5]) {
    const { quest, client } = await questIn('COMPLETED', {}, { worker });
    await ok(attempt(quest, 'rating', client, { stars, comment: 'Well', mayPublish: true }));
    await ok(attempt(quest, 'rating', worker, { stars: 4 }));
    ids.push(quest.id);
  }
  const shown = async () =>
    (await ok(get(`/cards/${worker.id}`))).card.testimonials.map(({ stars }) => stars);
  expect(await shown()).toEqual([5]);
  await ok(
    patch('/users/self/card', worker, { shownTestimonials: { [ids[0]]: true, [ids[1]]: false } }),
  );
  expect(await shown()).toEqual([2]);
});

it("tells the party, and erases the access notes, when its client's last account goes", async () => {
  const { quest, client, worker } = await questIn('IN_PROGRESS');
  await ok(put(`/quests/${quest.id}/access-notes`, client, { text: 'A login' }));
  await ok(remove('/users/self', client));
  expect(await kindsTold(worker)).toContain('CLIENT_LEFT');
  expect((await read(quest, worker)).accessNotes).toBeNull();
});
