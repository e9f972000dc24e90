import { Webhook } from 'standardwebhooks';
import { beforeEach, expect, it, vi } from 'vitest';
import { ENDPOINT_EVENTS } from '../../drizzle/vocabulary.ts';
import { DAY, MINUTE, SECOND } from '../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  runCron,
  statusOf,
  travel,
} from '../testing/api.ts';
import { intern, person, student } from '../testing/records/people.ts';
import {
  act,
  attempt,
  completeTutorials,
  kindsTold,
  postQuest,
  questIn,
} from '../testing/records/quests.ts';
import { OUTGOING_EVENTS } from './events.ts';

let admin, received, answer;

beforeEach(async () => {
  await rowsOf('delete from endpoints');
  admin = await person('ADMIN');
  [received, answer] = [[], () => new Response(null, { status: 204 })];
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (url, { body, headers, redirect }) => {
    received.push({ url, text: body, body: JSON.parse(body), headers, redirect });
    return answer(url);
  });
});

async function addEndpoint(fields) {
  const { endpoint, secret } = await ok(
    post('/admin/endpoints', admin, {
      url: 'https://school.example/hook',
      events: ENDPOINT_EVENTS,
      ...fields,
    }),
  );
  const path = `/admin/endpoints/${endpoint.id}`;
  return { path, secret, log: async () => (await ok(get(`${path}/deliveries`, admin))).deliveries };
}

const types = () => received.map(({ body }) => body.type);

it("tells of a student's way, each step once, signed and in its documented shape", async () => {
  const { secret } = await addEndpoint();
  const [learner, reviewer] = [await student(), await person('REVIEWER')];
  await completeTutorials(learner, reviewer);
  await questIn('COMPLETED', {}, { worker: learner });
  await ok(post(`/admin/users/${learner.id}/xp`, admin, { amount: 900, reason: 'A talk' }));
  for (const rank of ['D', 'D', 'F'])
    await ok(patch(`/admin/users/${learner.id}`, admin, { rank }));
  await ok(post('/admin/students/graduate', admin, { ids: [learner.id] }));
  await ok(patch(`/admin/users/${learner.id}`, admin, { graduated: true }));
  await questIn('COMPLETED', {}, { worker: await intern() });

  const ofQuest = ['quest.posted', 'quest.delivered', 'quest.completed'];
  expect(types()).toEqual([
    'student.eligible',
    ...ofQuest,
    'student.ranked_up',
    'student.ranked_up',
    'student.graduated',
    ...ofQuest,
  ]);
  expect(received[5].body.data).toMatchObject({
    bootcampStudentId: learner.bootcampStudentId,
    formerRank: 'E',
    rank: 'D',
  });
  const { webhooks } = await ok(get('/openapi.json'));
  for (const { text, headers, body } of received) {
    expect(new Webhook(secret).verify(text, headers)).toEqual(body);
    expect(OUTGOING_EVENTS.find(({ name }) => name === body.type).body.parse(body)).toEqual(body);
    expect(webhooks).toHaveProperty([body.type]);
    expect(text).not.toMatch(new RegExp(`${learner.name}|${learner.email}`));
  }
  await ok(remove('/users/self', learner));
  expect(
    await rowsOf(
      'select 1 from endpoint_deliveries where instr(data, ?)',
      learner.bootcampStudentId,
    ),
  ).toEqual([]);
});

it('tells of a student as one edit leaves them', async () => {
  await addEndpoint();
  const edit = { bootcampStudentId: 'corrected', cohort: 'Spring', rank: 'D' };
  await ok(patch(`/admin/users/${(await student()).id}`, admin, { ...edit, graduated: true }));
  expect(received.map(({ body }) => body.data)).toMatchObject([{ ...edit, formerRank: 'F' }, edit]);
});

it('sends to an endpoint that answers ahead of one that hangs', async () => {
  await addEndpoint({ url: 'https://hanging.example/hook' });
  await addEndpoint();
  answer = (url) => {
    if (!url.includes('hanging')) return new Response();
    // A round's six wait together, so each stands for a share of the wait.
    travel(2 * SECOND);
    throw new DOMException('late', 'TimeoutError');
  };
  const ids = (await atOnce(9, () => student())).map(({ id }) => id);
  await ok(post('/admin/students/graduate', admin, { ids }));
  expect(received.filter(({ url }) => url.includes('school'))).toHaveLength(9);
});

async function postQuests(...titles) {
  const client = await person('COMPANY');
  for (const title of titles) await postQuest(client, { title });
}

const titles = () => received.map(({ body }) => body.data.title);
const busy = (retryAfter) =>
  new Response(null, { status: 429, headers: { 'Retry-After': retryAfter } });

it.each([
  ['seconds', () => '120'],
  ['a date', () => new Date(Date.now() + 121 * SECOND).toUTCString()],
])(
  'sends nothing for as long as Retry-After asks in %s, however often, and gives nothing up',
  async (_, retryAfter) => {
    const { path, log } = await addEndpoint();
    answer = () => busy(retryAfter());
    await postQuests('First', 'Second');
    await ok(post(`${path}/resend`, admin));
    travel(MINUTE);
    await runCron();
    expect(titles()).toEqual(['First']);
    for (let tries = 1; tries < 12; tries++) {
      travel(3 * MINUTE);
      await runCron();
    }
    answer = () => new Response();
    travel(3 * MINUTE);
    await runCron();
    expect(titles()).toEqual([...Array(13).fill('First'), 'Second']);
    expect(await log()).toMatchObject([{ lastStatus: 200, attempts: 1 }, { lastStatus: 200 }]);
  },
);

it('sits out a short Retry-After without waiting for cron', async () => {
  const { log } = await addEndpoint();
  answer = () => (received.length === 1 ? busy('0.5') : new Response());
  await postQuests('First');
  expect([titles(), await log()]).toMatchObject([['First', 'First'], [{ lastStatus: 200 }]]);
});

it.each([
  [500, ['First', undefined, 'First', 'Second', 'Third']],
  [400, ['First', 'Second', 'Third', undefined, 'First']],
])(
  'keeps the order behind a failure, unless the event itself is refused: %i',
  async (status, order) => {
    const { path } = await addEndpoint();
    answer = () => new Response(null, { status: received.length === 1 ? status : 200 });
    await ok(patch(path, admin, { isPaused: true }));
    await postQuests('First', 'Second', 'Third');
    await ok(patch(path, admin, { isPaused: false }));
    await ok(post(`${path}/test`, admin));
    travel(MINUTE);
    await runCron();
    expect(titles()).toEqual(order);
  },
);

it('spreads out its retries', async () => {
  await addEndpoint();
  answer = () => busy('1000');
  vi.spyOn(Math, 'random').mockReturnValue(0.9);
  const before = Date.now();
  await postQuests('First');
  const [{ at }] = await rowsOf('select next_attempt_at as at from endpoint_deliveries');
  expect(Date.parse(at) - before).toBeGreaterThanOrEqual(1090 * SECOND);
  vi.mocked(Math.random).mockRestore();
});

it('sends only the chosen events, and a held quest only once it is on the board', async () => {
  await addEndpoint({ events: ['quest.posted', 'quest.escalated'] });
  const quest = await postQuest(await person('COMPANY'), { needsTriage: true });
  expect(types()).toEqual([]);
  await act(quest, 'triage', admin, { rank: 'E' });
  await ok(attempt(quest, 'hide', admin, { reason: 'A look' }));
  await ok(remove(`/quests/${quest.id}/hide`, admin));
  await questIn('ESCALATED');
  expect(types()).toEqual(['quest.posted', 'quest.posted', 'quest.escalated']);
  expect(received[0].body.data).toMatchObject({ questId: quest.id, rank: 'E' });
});

it('posts a sentence to Slack and Discord, in which a title mentions nobody', async () => {
  for (const format of ['slack', 'discord']) await addEndpoint({ format });
  await postQuest(await person('COMPANY'), {
    title: '<!channel> @everyone <@U1> [a](https://evil.example)',
  });
  const [slack, discord] = ['text', 'content'].map(
    (field) => received.find(({ body }) => field in body).body,
  );
  expect(slack.text).toMatch(/^“&lt;!channel&gt; .* is on the board/);
  expect(discord.allowed_mentions).toEqual({ parse: [] });
  expect(slack.text + discord.content).not.toMatch(/@everyone|<@U1>|<!channel>/);
  expect(discord.content).not.toContain('[a](');
});

it.each([
  ['is down', () => Promise.reject(new Error('refused')), 'It could not be reached.'],
  [
    'redirects',
    () => Response.redirect('https://elsewhere.example', 307),
    'It answered 307, and redirects are not followed.',
  ],
])(
  'retries for days while the receiver %s, tells the admins, and resends under the same id',
  async (_, failing, lastError) => {
    const { path, log } = await addEndpoint();
    answer = failing;
    await postQuest(await person('COMPANY'));
    const started = Date.now();
    for (let [{ nextAttemptAt }] = await log(); nextAttemptAt; [{ nextAttemptAt }] = await log()) {
      travel(Date.parse(nextAttemptAt) - Date.now() + 1);
      await runCron();
    }
    expect(Date.now() - started).toBeGreaterThan(3 * DAY);
    expect(await log()).toMatchObject([{ attempts: 10, lastError, sentAt: null }]);
    expect(await kindsTold(admin)).toContain('WEBHOOK_GIVEN_UP');
    answer = () => new Response();
    await ok(post(`${path}/resend`, admin));
    expect(await log()).toMatchObject([{ lastStatus: 200, lastError: null }]);
    expect(
      new Set(received.map(({ headers, redirect }) => headers['webhook-id'] + redirect)).size,
    ).toBe(1);
    expect(received[0].redirect).toBe('manual');
  },
);

it('keeps events while paused, and signs with both secrets for a day after a rotation', async () => {
  const { path, secret: old } = await addEndpoint();
  await ok(patch(path, admin, { isPaused: true }));
  await postQuest(await person('COMPANY'));
  const { secret } = await ok(post(`${path}/rotate`, admin));
  expect([types(), await statusOf(post(`${path}/test`, admin))]).toEqual([[], 409]);
  await ok(patch(path, admin, { isPaused: false }));
  const verify = (key) =>
    new Webhook(key).verify(received.at(-1).text, received.at(-1).headers).type;
  expect([verify(old), verify(secret)]).toEqual(['quest.posted', 'quest.posted']);
  travel(DAY + MINUTE);
  await ok(post(`${path}/test`, admin));
  expect(verify(secret)).toBe('ping');
  expect(() => verify(old)).toThrow();
  expect(
    JSON.stringify([
      await rowsOf('select * from endpoints'),
      await rowsOf('select * from audit_entries'),
    ]),
  ).not.toContain(secret.slice(6));
});

it('takes only a public https address, except on a local start', async () => {
  const add = (url, settings) =>
    statusOf(post('/admin/endpoints', admin, { url, events: ['quest.posted'] }, { settings }));
  const hosts = [
    'localhost',
    'localhost.',
    'a.localhost',
    '127.1',
    '2130706433',
    '10.0.0.1',
    '192.168.1.1',
    '169.254.0.1',
    '100.64.0.1',
    '[::1]',
    '[::ffff:10.0.0.1]',
    '[fd00::1]',
    'intranet',
    'db.internal',
    'a:b@school.example',
  ];
  for (const url of [
    'http://school.example',
    'ftp://school.example',
    ...hosts.map((host) => `https://${host}/`),
  ])
    expect(await add(url), url).toBe(400);
  const local = { PUBLIC_URL: 'http://localhost:8787' };
  expect([
    await add('http://127.0.0.1:9000/hook', local),
    await add('https://10.0.0.1/', local),
  ]).toEqual([201, 400]);
  await postQuest(await person('COMPANY'));
  expect(received).toEqual([]);
});

it('tells the other admins when the one who set an endpoint leaves', async () => {
  const leaver = await person('ADMIN');
  await ok(
    post('/admin/endpoints', leaver, { url: 'https://own.example', events: ['quest.posted'] }),
  );
  await ok(patch(`/admin/users/${leaver.id}`, admin, { role: 'GUEST' }));
  expect(await kindsTold(admin)).toContain('ENDPOINT_ORPHANED');
});
