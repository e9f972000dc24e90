import { beforeAll, describe, expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import { TUTORIAL_IDS } from '../../quests/tutorials/tutorials.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  rowsOf,
  runCron,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { mailTo, tokenMailedTo } from '../../testing/stand-ins/mailbox.ts';
import {
  onboard,
  PASSWORD,
  person,
  student,
  studentFields,
  withToken,
} from '../../testing/records/people.ts';
import {
  act,
  completeTutorials,
  inbox,
  questIn,
  say,
  self,
  WORK,
} from '../../testing/records/quests.ts';
import { sendRoster } from '../../testing/records/rosters.ts';

let admin, reviewer;
beforeAll(async () => {
  [admin, reviewer] = [await person('ADMIN'), await person('REVIEWER')];
});

const list = async (query, as = reviewer) =>
  (await ok(get(`/admin/students?${query}`, as))).students;
const rowOf = async ({ email }) => (await list(`q=${email}`))[0];
const forTicked = (action, students, more) =>
  post(`/admin/students/${action}`, admin, { ids: students.map(({ id }) => id), ...more });

async function invited(fields) {
  const given = studentFields(fields);
  return { ...given, id: (await ok(onboard(given))).adventurerId };
}

async function arrived(fields) {
  const learner = await invited(fields);
  await rowsOf('update users set email_verified = 1 where id = ?', learner.id);
  return withToken(learner);
}

async function atWork(fields, quest) {
  const worker = await arrived(fields);
  await completeTutorials(worker, reviewer);
  return { ...(await questIn('IN_PROGRESS', quest, { worker, reviewer })), worker };
}

it('follows a student from invitation to graduation', async () => {
  const learner = await invited({ cohort: 'Spring' });
  expect(await rowOf(learner)).toMatchObject({
    state: 'INVITED',
    cohort: 'Spring',
    lastActivityAt: null,
    concern: null,
  });
  const { token } = await ok(
    post('/auth/password', undefined, { token: tokenMailedTo(learner.email), password: PASSWORD }),
  );
  const worker = { ...learner, token };
  const copy = await act({ id: TUTORIAL_IDS[1] }, 'claim', worker);
  expect(await rowOf(learner)).toMatchObject({
    state: 'TUTORIALS',
    currentWork: [{ id: copy.id }],
  });
  await completeTutorials(worker, reviewer);
  expect(await rowOf(learner)).toMatchObject({
    state: 'IDLE',
    currentWork: [],
    xp: (await self(worker)).xp,
  });

  const { quest } = await questIn('IN_PROGRESS', {}, { worker });
  expect(await rowOf(learner)).toMatchObject({
    state: 'WORKING',
    rank: 'F',
    currentWork: [{ id: quest.id, title: quest.title, status: 'IN_PROGRESS' }],
    lastActivityAt: quest.statusSince,
  });
  expect(
    (await ok(get(`/admin/users/${learner.id}/quests`, admin))).quests.map(({ status }) => status),
  ).toEqual(['IN_PROGRESS', 'COMPLETED', 'COMPLETED']);
  await ok(forTicked('graduate', [learner]));
  expect((await rowOf(learner)).state).toBe('GRADUATED');
});

it('says who needs attention and why, and can put them first', async () => {
  const cohort = 'Troubled';
  const silent = await atWork({ cohort, name: 'B Silent' });
  const waiting = await atWork({ cohort, name: 'A Waiting' });
  await act(waiting.quest, 'submit', waiting.worker, WORK);
  await atWork({ cohort, name: 'F Late' }, { deadline: new Date(Date.now() + DAY).toISOString() });
  const returned = await atWork({ cohort, name: 'E Returned' });
  for (let round = 0; round < 2; round++) {
    await act(returned.quest, 'submit', returned.worker, WORK);
    await act(returned.quest, 'review', reviewer, { decision: 'RETURN', notes: 'Not yet' });
  }
  await invited({ cohort, name: 'C Unreached' });
  await arrived({ cohort, name: 'D Gone' });
  expect((await list(`cohort=${cohort}&state=stuck`)).map(({ name }) => name)).toEqual([
    'E Returned',
  ]);

  travel(8 * DAY);
  const senior = await withToken(reviewer);
  const summary = async () =>
    (await list(`cohort=${cohort}&order=attention`, senior)).map(
      ({ name, state, concern }) => `${name}: ${state} ${concern}`,
    );
  expect(await summary()).toEqual([
    'F Late: STUCK OVERDUE',
    'E Returned: STUCK RETURNED_TWICE',
    'B Silent: STUCK SILENT',
    'C Unreached: INVITED NOT_SIGNED_IN',
    'D Gone: TUTORIALS INACTIVE',
    'A Waiting: WORKING null',
  ]);
  await ok(say(silent.quest, await withToken(silent.worker), 'INTERNAL', 'Still here'));
  expect(await summary()).toContain('B Silent: WORKING null');
});

it('lists a cohort by name, once each over its pages, and as a file that the roster takes back', async () => {
  const names = ['Ann', 'ann lee', 'Ánna', 'Bo', 'Bo', 'Zoë'];
  for (const name of names.toReversed())
    await invited({ name, cohort: name === 'Bo' ? 'autumn' : 'Autumn' });
  const found = [];
  for (let cursor = ''; cursor !== null;) {
    const page = await ok(get(`/admin/students?cohort=AUTUMN&limit=2&cursor=${cursor}`, reviewer));
    found.push(...page.students.map(({ name }) => name));
    cursor = page.nextCursor;
  }
  expect(found).toEqual(names);
  expect((await list('cohort=Autumn&q=zoe')).map(({ name }) => name)).toEqual(['Zoë']);
  expect((await ok(get('/admin/cohorts', reviewer))).cohorts).toContainEqual({
    name: 'Autumn',
    counts: expect.objectContaining({ INVITED: 6, STUCK: 0 }),
  });
  expect((await ok(get('/insight', reviewer))).cohorts).toContainEqual(
    expect.objectContaining({ cohort: 'Autumn', students: 6 }),
  );

  const { text } = await get('/admin/students.csv?cohort=Autumn', reviewer);
  expect(text).toMatch(/,Ann,.*,climate_action,4,Autumn,INVITED,,F,0,,\r\n/);
  expect(
    await ok(post('/admin/roster', admin, text, { headers: { 'Content-Type': 'text/csv' } })),
  ).toMatchObject({ unchanged: 6, updated: 0, refused: [] });
});

describe('for those ticked', () => {
  it('resends to those who have not signed in, and ends their earlier links', async () => {
    const [late, early] = [await invited(), await arrived()];
    const first = tokenMailedTo(late.email);
    expect(await ok(forTicked('invite', [late, early, admin]))).toEqual({
      count: 1,
      message:
        'A new invitation is on its way to 1 student. 2 were left out: already signed in, or deactivated.',
    });
    const use = (token) =>
      statusOf(post('/auth/password', undefined, { token, password: PASSWORD }));
    expect([await use(first), await use(tokenMailedTo(late.email))]).toEqual([400, 200]);
    expect(await statusOf(forTicked('invite', [late]))).toBe(409);
  });

  it('graduates each once, in the audit log too', async () => {
    const students = [await arrived(), await arrived()];
    const answers = await atOnce(3, () =>
      post(
        '/admin/students/graduate',
        admin,
        { ids: students.map(({ id }) => id) },
        { unbudgeted: true },
      ),
    );
    expect(tally(answers)).toEqual({ 200: 1, 409: 2 });
    expect(
      (await ok(get(`/admin/audit?subjectId=${students[1].id}`, admin))).entries,
    ).toMatchObject([
      { actor: { id: admin.id }, changes: { graduated: { from: false, to: true } } },
    ]);
    expect((await ok(forTicked('graduate', students, { graduated: false }))).count).toBe(2);
    expect((await rowOf(students[0])).state).toBe('TUTORIALS');
  });

  it('sends each message whole, to confirmed addresses alone', async () => {
    const [reader, unreached] = [await arrived(), await invited()];
    const bodies = Array.from(
      { length: 5 },
      (_, number) => `Class ${number} has moved.\nSee you there.`,
    );
    for (const body of bodies)
      expect((await ok(forTicked('message', [reader, unreached], { body }))).count).toBe(1);
    expect(
      mailTo(reader.email)
        .slice(1)
        .map(({ text }) => text),
    ).toEqual(bodies.map((body) => expect.stringContaining(body)));
    expect((await inbox(reader))[0].text).toBe(`${admin.name} wrote to you.\n\n${bodies[4]}`);
    expect(mailTo(unreached.email)).toHaveLength(1);
    expect((await forTicked('message', [], { body: 'Hello' })).body.message).toBe(
      'ids must hold at least one student.',
    );
  });
});

it('takes every spelling of a cohort for one, wherever it was entered', async () => {
  const spellings = ['Été 27', 'été  27', 'E\u0301TE\u0301 27', 'ÉTÉ ２７'];
  await ok(onboard(studentFields({ cohort: spellings[0] })));
  await ok(
    sendRoster(
      admin,
      ['Name,Email,Cohort', `A,a@ete.test,${spellings[1]}`, 'B,b@ete.test,', 'C,c@ete.test,Ete 27'],
      `cohort=${spellings[2]}`,
    ),
  );
  await ok(patch(`/admin/users/${(await student()).id}`, admin, { cohort: spellings[3] }));
  const expectOne = async () => {
    for (const spelling of spellings)
      expect((await ok(get(`/admin/students?cohort=${spelling}`, admin))).students).toHaveLength(4);
    const { cohorts } = await ok(get('/admin/cohorts', admin));
    expect(cohorts.filter(({ name }) => /(27|２７)$/.test(name))).toHaveLength(2);
    const charted = (await ok(get('/insight', admin))).cohorts.filter(({ cohort }) =>
      /(27|２７)$/.test(cohort),
    );
    expect(charted.map(({ students }) => students).sort()).toEqual([1, 4]);
  };
  await expectOne();

  // As an earlier release stored them.
  await rowsOf('update bootcamp_links set cohort_key = null');
  await rowsOf('delete from upgrades');
  expect((await ok(get('/admin/students?cohort=Été 27', admin))).students).toHaveLength(1);
  await runCron();
  await expectOne();
});
