import { applyD1Migrations } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { beforeEach, describe, expect, it } from 'vitest';
import { spendOnGitHub } from '../../github/app/client.ts';
import { queueSync } from '../../github/app/sync-queue.ts';
import { commit } from '../../platform/database/commit.ts';
import { openScope } from '../../platform/scope.ts';
import { AT_ONCE, DAY, MINUTE } from '../../platform/time.ts';
import {
  atOnce,
  bindings,
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  runCron,
  statusOf,
  travel,
} from '../../testing/api.ts';
import {
  APP_SECRET,
  proveAs,
  standInForGitHub,
  withApp,
} from '../../testing/stand-ins/github-api.ts';
import {
  A,
  at,
  B,
  C,
  newRepository,
  sendEvent,
  submittedAt,
} from '../../testing/stand-ins/github-events.ts';
import { histories, play } from '../../testing/stand-ins/github-histories.ts';
import { intern, person, withToken } from '../../testing/records/people.ts';
import { act, changeRequest, kindsTold } from '../../testing/records/quests.ts';

let github, repo, admin, client, connection;

beforeEach(async () => {
  // Each test's cron then has only its own submissions to ask about.
  await rowsOf('delete from github_syncs');
  github = standInForGitHub();
  [admin, client] = [await person('ADMIN'), await person('COMPANY')];
  connection = await connect();
});

async function connect(more) {
  repo = github.host(more);
  return (
    await ok(
      post(
        '/admin/github/connections',
        admin,
        { repository: repo.name, companyId: client.companyId },
        withApp,
      ),
    )
  ).connection;
}

const submitted = (fields, link = repo.link()) =>
  submittedAt(link, { fields, options: withApp, cast: { client } });
const prompt = ([kind, payload]) =>
  ok(sendEvent(kind, { ...payload, installation: { id: 1 } }, { ...withApp, secret: APP_SECRET }));

async function aMinuteLater() {
  travel(MINUTE);
  await runCron(withApp.settings);
}

/** Commit A is delivered with `results`, and commit B handed in as its revision with `newResults`. */
async function revised(results, newResults) {
  repo.happened(repo.pull(A), ...results);
  const cast = await submitted();
  await ok(cast.pass());
  await act(cast.quest, 'revision', client, changeRequest(cast.quest), withApp);
  repo.happened(repo.pull(B, 10, A), ...newResults);
  await act(cast.quest, 'submit', cast.worker, { url: repo.link() }, withApp);
  return cast;
}

describe('the App', () => {
  it('asks at submission, on an event, by cron and at review', async () => {
    repo.happened(repo.pull(A), repo.run(A, 'tests', null));
    const { latest, checks, pass } = await submitted();
    expect(await latest()).toMatchObject({
      checks: 'PENDING',
      commit: A,
      results: [{ name: 'tests' }],
    });
    repo.happened(repo.run(A, 'tests', 'failure'));
    await prompt(repo.run(A, 'tests', 'failure'));
    expect(await checks()).toBe('FAILED');
    repo.happened(repo.run(A, 'tests', 'success', { suite: 2, second: 9 }));
    await aMinuteLater();
    expect(await checks()).toBe('PASSED');

    repo.happened(repo.pull(B, 20, A), repo.run(B, 'tests', 'failure'));
    expect((await pass({ commit: A })).body.code).toBe('NEW_PUSH');
    expect(await latest()).toMatchObject({ checks: 'FAILED', commit: B });
    expect((await pass()).body.code).toBe('CHECKS_NOT_PASSED');
    repo.happened(repo.run(B, 'tests', 'success', { suite: 2, second: 30 }));
    await ok(pass({ commit: B }));
  });

  it('asks the client to approve a workflow that GitHub holds', async () => {
    repo.happened(repo.pull(A), repo.workflow(A, 'CI', 'action_required'));
    const { checks } = await submitted();
    expect(await checks()).toBe('PENDING');
    expect((await ok(get('/notifications', client))).notifications[0]).toMatchObject({
      kind: 'CHECKS_AWAIT_APPROVAL',
      text: expect.stringContaining(repo.link()),
    });
  });

  it('does not put off a sync that is queued while another is running', async () => {
    repo.happened(repo.pull(A));
    await submitted();
    const scope = openScope({ ...bindings, ...withApp.settings });
    let queued;
    github.trouble = async () => {
      await (queued ??= commit(
        scope,
        queueSync(scope, sql`pull_repository = ${repo.name.toLowerCase()}`),
      ));
      return new Response('', { status: 502 });
    };
    await aMinuteLater();
    expect(await rowsOf('select next_attempt_at from github_syncs')).toEqual([
      { next_attempt_at: AT_ONCE },
    ]);
  });

  it('goes on with the syncs that were planned before they had an outbox', async () => {
    const { OLDER: older, MIGRATIONS } = env;
    const place = MIGRATIONS.findIndex(({ name }) => name.includes('github_outbox'));
    await applyD1Migrations(older, MIGRATIONS.slice(0, place));
    const [{ id }] = (await older.prepare('select id from quests').all()).results;
    const plans = [null, AT_ONCE, at(60)];
    await older
      .prepare(
        `insert into submissions (id, quest_id, quest_version, party_id, url, created_at, ask_at)
         select 'work' || key, ?, key, '', '', '', value from json_each(?)`,
      )
      .bind(id, JSON.stringify(plans))
      .run();
    await applyD1Migrations(older, MIGRATIONS);
    const planned = async () =>
      await older
        .prepare(
          'select submission_id, next_attempt_at from github_syncs where next_attempt_at is not null order by 1',
        )
        .raw();
    expect(await planned()).toEqual([
      ['work1', AT_ONCE],
      ['work2', at(60)],
    ]);
    travel(DAY);
    await runCron({ ...withApp.settings, DB: older });
    expect(await planned()).toEqual([]);
  });

  it('stops reading pages that come too slowly, and passes nothing', async () => {
    repo.happened(
      repo.pull(A),
      ...Array.from({ length: 230 }, (_, id) => repo.run(A, `job ${id}`, 'success', { id })),
    );
    github.trouble = (path) => (path.endsWith('/check-runs') ? travel(MINUTE / 4) : undefined);
    expect(await (await submitted()).checks()).toBe('UNKNOWN');
  });

  it('waits for what the branch requires, and reads every page', async () => {
    repo.required = ['protected', 'ruled'];
    repo.happened(
      repo.pull(A),
      ...Array.from({ length: 230 }, (_, id) => repo.run(A, `job ${id}`, 'success', { id })),
    );
    const { latest, checks } = await submitted();
    expect((await latest()).results.slice(0, 2)).toMatchObject([
      { name: 'protected', state: 'PENDING' },
      { name: 'ruled', state: 'PENDING' },
    ]);
    repo.happened(repo.status(A, 'protected', 'success'), repo.run(A, 'ruled', 'success'));
    await aMinuteLater();
    expect(await checks()).toBe('PASSED');
    repo.happened(repo.run(A, 'the last', 'failure'));
    await aMinuteLater();
    expect(await checks()).toBe('FAILED');
  });

  it.each([
    ['is down', () => new Response('', { status: 502 })],
    ['cannot be reached', () => Promise.reject(new Error('lost'))],
    ['answers nonsense', () => Response.json({})],
    [
      'fails on statuses alone',
      (path) => path.endsWith('/status') && new Response('', { status: 500 }),
    ],
  ])('never passes work while GitHub %s', async (_, trouble) => {
    repo.happened(repo.pull(A), repo.run(A, 'tests', 'success'));
    const { latest, checks, pass } = await submitted();
    github.trouble = trouble;
    expect(await pass()).toMatchObject({ status: 409, body: { code: 'CHECKS_NOT_PASSED' } });
    expect(await latest()).toMatchObject({
      checks: 'UNKNOWN',
      checksObstacle: expect.stringContaining('GitHub'),
    });
    github.trouble = undefined;
    await aMinuteLater();
    expect(await checks()).toBe('PASSED');
  });

  it.each([
    () => ({ 'Retry-After': '300' }),
    () => ({
      'X-RateLimit-Remaining': '0',
      'X-RateLimit-Reset': String(Math.floor(Date.now() / 1000) + 300),
    }),
  ])('makes no request until a rate limit has passed', async (headers) => {
    repo.happened(repo.pull(A), repo.run(A, 'tests', 'success'));
    github.trouble = () => new Response('', { status: 403, headers: headers() });
    const { checks } = await submitted();
    [github.trouble, github.requests] = [undefined, []];
    await aMinuteLater();
    expect([await checks(), github.requests]).toEqual(['UNKNOWN', []]);
    travel(5 * MINUTE);
    await aMinuteLater();
    expect(await checks()).toBe('PASSED');
  });

  it('delivers a revision only on a fresh answer, and follows it to a late failure and the merge', async () => {
    const { reviewer, read } = await revised(
      [repo.run(A, 'tests', 'success')],
      [repo.run(B, 'tests', null)],
    );
    expect((await read()).status).toBe('SUBMITTED');
    repo.happened(repo.run(B, 'tests', 'success'));
    await aMinuteLater();
    expect(await read(client)).toMatchObject({
      status: 'DELIVERED',
      receipt: { commit: B, merged: false },
    });

    repo.happened(repo.pull(C, 20, B, { merged_at: at(20) }), repo.status(B, 'audit', 'failure'));
    travel(10 * MINUTE);
    await aMinuteLater();
    expect((await read(client)).receipt).toMatchObject({
      merged: true,
      mergedCommit: C,
      failedLater: { checks: [{ name: 'audit' }] },
    });
    expect(await kindsTold(reviewer)).toContain('CHECKS_FAILED_LATER');
  });

  it("waits half an hour for the last delivery's checks to begin, and hears of a merge however late", async () => {
    const { quest, latest, read } = await revised(
      [repo.run(A, 'lint', 'success'), repo.status(A, 'ci/circleci', 'success')],
      [repo.run(B, 'lint', 'success')],
    );
    travel(28 * MINUTE);
    await aMinuteLater();
    expect(await latest()).toMatchObject({ checks: 'PENDING', awaitsChecks: true });
    await aMinuteLater();
    expect((await read()).receipt).toMatchObject({
      commit: B,
      results: [
        { name: 'ci/circleci', state: 'NONE' },
        { name: 'lint', state: 'PASSED' },
      ],
    });

    await act(quest, 'accept', client, undefined, withApp);
    travel(31 * DAY);
    await aMinuteLater();
    const merge = repo.pull(B, 50, undefined, { merged_at: at(50) });
    repo.happened(merge);
    await prompt(merge);
    expect((await read(await withToken(client))).receipt.merged).toBe(true);
  });

  it.each([
    ['disconnected', () => ok(remove(`/github/connections/${connection.id}`, client, withApp))],
    ['uninstalled', () => (repo.isInstalled = false)],
  ])(
    'leaves a waiting revision to a senior once it is %s, but not for an outage',
    async (_, lose) => {
      const { reviewer, latest } = await revised([repo.run(A, 'tests', 'success')], []);
      const before = await kindsTold(reviewer);
      github.trouble = () => new Response('', { status: 502 });
      await aMinuteLater();
      expect((await latest()).awaitsChecks).toBe(true);
      github.trouble = undefined;
      await lose();
      await aMinuteLater();
      expect((await latest()).awaitsChecks).toBe(false);
      expect((await kindsTold(reviewer)).sort()).toEqual([...before, 'QUEST_SUBMITTED'].sort());
    },
  );

  it('follows a former name only until another repository takes it', async () => {
    const [name, link] = [repo.name, repo.link()];
    repo.happened(repo.pull(A), repo.run(A, 'tests', 'success'));
    repo.issues[1] = { title: 'Of the old one' };
    await prompt(repo.renamed(`legacy-${repo.id}`));
    const before = await submitted({}, link);

    await connect();
    repo.happened(repo.pull(B), repo.run(B, 'tests', 'failure'));
    const rename = repo.renamed(name.split('/')[1]);
    expect(await (await submitted({}, link)).checks()).toBe('UNKNOWN');
    const issueUrl = `https://github.com/${name}/issues/1`;
    expect(await statusOf(post('/drafts', client, { issueUrl }, withApp))).toBe(400);
    await prompt(rename);
    expect(await (await submitted({}, link)).latest()).toMatchObject({
      checks: 'FAILED',
      commit: B,
    });
    await ok(before.pass({ commit: A }));
  });

  it('finds a repository that was renamed without a word', async () => {
    const repoUrl = `https://github.com/${repo.name}`;
    repo.renamed(`quietly-${repo.id}`);
    repo.happened(repo.pull(A), repo.run(A, 'tests', 'success'));
    expect(await (await submitted({ repoUrl })).checks()).toBe('PASSED');
  });

  it(
    'has the true verdict on any history, whichever events were dropped',
    { tags: 'slow' },
    async () => {
      await fc.assert(
        fc.asyncProperty(histories, fc.infiniteStream(fc.nat(9)), async (history, dice) => {
          await rowsOf('delete from github_syncs');
          await connect();
          const { events, head, verdict } = play(repo, history);
          const { latest } = await submitted();
          for (const event of events) {
            repo.happened(event);
            if (dice.next().value === 0) await prompt(events[dice.next().value % events.length]);
          }
          await aMinuteLater();
          expect(await latest()).toMatchObject({ checks: verdict, commit: head });
        }),
        { seed: 16, numRuns: 12 },
      );
    },
  );
});

describe("one company's repository", () => {
  it('cannot be read through the quest or the draft of another, nor be reported on with the shared secret', async () => {
    repo.happened(repo.pull(A), repo.run(A, 'secret project', 'failure'));
    repo.issues[1] = { title: 'Private plans' };
    const pretender = newRepository(repo.name);
    await ok(sendEvent(...pretender.renamed(`elsewhere-${pretender.id}`), withApp));
    const own = await submitted();
    for (const event of [
      repo.pull(B, 50, A),
      repo.suite(B, 'success'),
      repo.run(A, 'secret project', 'success', { second: 50 }),
    ]) {
      await ok(sendEvent(...event, withApp));
      await ok(sendEvent(event[0], { ...event[1], repository: { full_name: repo.name } }, withApp));
    }
    expect(await own.latest()).toMatchObject({ checks: 'FAILED', commit: A });

    const other = await submittedAt(repo.link(), {
      fields: { repoUrl: `https://github.com/${repo.name}` },
      options: withApp,
    });
    expect(await other.latest()).toMatchObject({
      checks: 'NONE',
      commit: null,
      results: [],
      author: null,
    });
    const issueUrl = `https://github.com/${repo.name}/issues/1`;
    for (const as of [other.client, admin])
      expect(await statusOf(post('/drafts', as, { issueUrl }, withApp))).toBe(400);
    expect((await ok(get('/github/connections', other.client, withApp))).connections).toEqual([]);
    const [{ id }] = (await ok(get('/github/connections', client, withApp))).connections;
    expect(await statusOf(remove(`/github/connections/${id}`, other.client, withApp))).toBe(404);
    expect(repo.comments).toHaveLength(1);
  });

  it("leaves nothing to read once it is disconnected, and the App's events on it are not kept", async () => {
    repo.happened(repo.pull(A), repo.run(A, 'tests', 'success'));
    const own = await submitted();
    await ok(own.pass());
    const [{ id }] = (await ok(get('/github/connections', client, withApp))).connections;
    await ok(remove(`/github/connections/${id}`, client, withApp));
    await prompt(repo.pull(A));
    await prompt(repo.run(A, 'tests', 'success'));
    expect(await (await submittedAt(repo.link(), { options: withApp })).latest()).toMatchObject({
      commit: null,
      results: [],
    });
    expect((await own.read(client)).receipt).toMatchObject({
      checks: 'PASSED',
      results: [{ name: 'tests' }],
    });
  });
});

describe('the comment', () => {
  it('is one, is kept current, mentions nobody and holds no review note', async () => {
    repo.happened(repo.pull(A), repo.run(A, 'tests', 'success'));
    github.trouble = (path) => (path === 'posted' ? new Response('', { status: 502 }) : undefined);
    const { quest, reviewer, worker, pass } = await submitted({
      acceptanceCriteria: ['Ask @octocat about #12'],
    });
    github.trouble = undefined;
    await act(quest, 'review', reviewer, { decision: 'RETURN', notes: 'A private note' }, withApp);
    expect(repo.comments).toMatchObject([{ body: expect.stringContaining('Back with the party') }]);
    await act(quest, 'submit', worker, { url: repo.link() }, withApp);
    await ok(pass({ notes: 'A private note' }));
    await atOnce(4, () => prompt(repo.pull(A)));
    expect(repo.comments).toMatchObject([
      { body: expect.stringMatching(/Fix the donate button.*Delivered.*octocat/s) },
    ]);
    expect(repo.comments[0].body).not.toMatch(/private note|@octocat|#12/);
  });

  it('leaves with the quest, whose link moves only so often', async () => {
    for (const number of [2, 3, 4]) repo.happened(repo.pull(A, 0, undefined, { number }));
    const { quest, reviewer, worker } = await submitted();
    await act(quest, 'review', reviewer, { decision: 'RETURN', notes: 'Start again' }, withApp);
    await act(quest, 'submit', worker, { url: repo.link(3) }, withApp);
    const move = (url) =>
      statusOf(patch(`/quests/${quest.id}/submission`, worker, { url }, withApp));
    expect(await move(repo.link(4))).toBe(200);
    expect(repo.comments).toMatchObject([{ pull: '4' }]);
    await atOnce(59, () => spendOnGitHub(openScope(bindings), worker));
    expect([await move(repo.link(2)), await move(repo.link(4))]).toEqual([429, 200]);
  });

  it.each(['/pulls/', '/comments/'])('catches up with an ending that %s missed', async (part) => {
    repo.happened(repo.pull(A));
    const { quest } = await submitted();
    github.trouble = (path) => path.includes(part) && new Response('', { status: 502 });
    await act(quest, 'cancel', admin, { reason: 'No longer wanted' }, withApp);
    github.trouble = undefined;
    travel(DAY);
    await aMinuteLater();
    expect(repo.comments).toMatchObject([{ body: expect.stringContaining('Cancelled') }]);
  });

  it("is on a public repository only by the client's choice", async () => {
    const { id } = await connect({ isPrivate: false });
    repo.happened(repo.pull(A));
    const { quest } = await submitted();
    const choose = (as, commentsInPublic = true) =>
      patch(`/github/connections/${id}`, as, { commentsInPublic }, withApp);
    expect([await statusOf(choose(admin)), repo.comments.length]).toEqual([403, 0]);
    expect([await statusOf(choose(client)), repo.comments.length]).toEqual([200, 1]);
    await act(quest, 'cancel', admin, { reason: 'No longer wanted' }, withApp);
    expect([await statusOf(choose(client, false)), repo.comments.length]).toEqual([200, 0]);
  });
});

it('warns staff, and nobody else, of an author who is not of the party', async () => {
  github.accounts = { member: 501, stranger: 502 };
  repo.happened(repo.pull(A, 0, undefined, { user: { id: 502, login: 'stranger' } }));
  const { worker, latest } = await submitted();
  expect((await latest()).author).toEqual({ login: 'stranger', isOfParty: null });
  expect(await proveAs(worker, 'member')).toBe('linked');
  expect(await proveAs(await intern(), 'member')).toBe('taken');
  expect([(await latest()).author.isOfParty, (await latest(worker)).author]).toEqual([false, null]);
  await proveAs(worker, 'stranger');
  expect((await latest()).author.isOfParty).toBe(true);
});

it('drafts a quest from an issue, whose task list becomes the criteria', async () => {
  repo.issues = {
    4: {
      title: 'Donate is broken',
      body: 'On phones.\r\n\r\n- [ ] It works\r\n- [x] It has a test',
    },
    5: { title: 'A pull', pull_request: {} },
  };
  const from = (number) =>
    post(
      '/drafts',
      client,
      { issueUrl: `https://github.com/${repo.name}/issues/${number}` },
      withApp,
    );
  expect((await ok(from(4))).draft).toMatchObject({
    title: 'Donate is broken',
    description: expect.stringMatching(/^On phones.*issues\/4$/s),
    acceptanceCriteria: ['It works', 'It has a test'],
    repoUrl: `https://github.com/${repo.name}`,
  });
  expect([await statusOf(from(5)), await statusOf(from(6))]).toEqual([400, 400]);
});
