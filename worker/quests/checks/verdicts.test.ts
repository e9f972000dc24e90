import fc from 'fast-check';
import { beforeEach, describe, expect, it } from 'vitest';
import { MINUTE } from '../../platform/time.ts';
import { databaseFailingAt, ok, runCron, statusOf, travel } from '../../testing/api.ts';
import {
  A,
  at,
  B,
  C,
  D,
  gate,
  happen,
  newRepository,
  sendEvent,
  submittedAt,
} from '../../testing/stand-ins/github-events.ts';
import { histories, play } from '../../testing/stand-ins/github-histories.ts';
import { act, changeRequest, kindsTold } from '../../testing/records/quests.ts';

let repo;
beforeEach(() => {
  repo = newRepository();
});

/** All that GitHub sends of one workflow with one job. */
const workflow = (sha, name, conclusion, options) => [
  repo.workflow(sha, name, conclusion, options),
  repo.run(sha, `${name} job`, conclusion, options),
  ...(conclusion
    ? [repo.suite(sha, conclusion, { id: options.suite, second: (options.second ?? 0) + 1 })]
    : []),
];

describe("a first-time contributor's workflow, which GitHub holds", () => {
  const timesTold = async (as) =>
    (await kindsTold(as)).filter((kind) => kind === 'CHECKS_AWAIT_APPROVAL').length;

  it.each([[['check_suite']], [['workflow_run']], [['check_suite', 'workflow_run']]])(
    'is pending until it is approved and has run, and the client is asked once, by %s',
    async (kinds) => {
      const hear = (...events) => happen(...events.filter(([kind]) => kinds.includes(kind)));
      const { latest, client } = await submittedAt(repo.link());
      await happen(repo.pull(A));
      await hear(
        repo.workflow(A, 'CI', 'action_required'),
        repo.suite(A, 'action_required', { second: 2 }),
      );
      expect(await timesTold(client)).toBe(1);
      travel(60 * MINUTE);
      await runCron(gate.settings);
      expect([await latest(), await timesTold(client)]).toMatchObject([
        { checks: 'PENDING', results: [{ state: 'PENDING', awaitsApproval: true }] },
        1,
      ]);
      await hear(...workflow(A, 'CI', 'success', { suite: 1, second: 10 }));
      expect((await latest()).checks).toBe('PASSED');
    },
  );

  it('is reported when the work is handed in afterwards', async () => {
    await happen(repo.pull(A), repo.workflow(A, 'CI', 'action_required'));
    const { client, worker } = await submittedAt(repo.link());
    expect([await timesTold(client), await timesTold(worker)]).toEqual([1, 1]);
  });

  it('is not confused with a check that ran and asks for action', async () => {
    const { checks, client } = await submittedAt(repo.link());
    await happen(
      repo.pull(A),
      repo.run(A, 'licence', 'action_required'),
      repo.suite(A, 'action_required', { second: 2 }),
    );
    expect([await checks(), await timesTold(client)]).toEqual(['FAILED', 0]);
  });
});

describe('on an ordinary repository', () => {
  it('a failed commit status fails a green suite, and each is listed by name with its link', async () => {
    const { latest } = await submittedAt(repo.link());
    await happen(
      repo.pull(A),
      repo.suite(A, 'success'),
      repo.run(A, 'lint', 'success'),
      repo.status(A, 'ci/circleci', 'failure'),
    );
    expect(await latest()).toMatchObject({
      checks: 'FAILED',
      results: [
        { name: 'ci/circleci', state: 'FAILED', url: 'https://ci.example/1' },
        { name: 'lint', state: 'PASSED', url: expect.stringContaining('/runs/') },
      ],
    });
  });

  it.each([
    ['cancelled', ['check_suite', 'check_run', 'workflow_run']],
    ['failure', ['check_suite', 'check_run', 'workflow_run']],
    ['failure', ['check_suite', 'check_run']],
    ['failure', ['check_suite', 'workflow_run']],
    ['cancelled', ['check_suite']],
  ])(
    'a workflow that ends %s and then runs green in a new suite passes, as do later ones, by %s',
    async (first, kinds) => {
      const sent = (events) => events.filter(([kind]) => kinds.includes(kind));
      const [own, later] = [await submittedAt(repo.link()), await submittedAt(repo.link(3))];
      await happen(repo.pull(A), ...sent(workflow(A, 'CI', first, { suite: 1 })));
      expect(await own.checks()).toBe('FAILED');
      await happen(...sent(workflow(A, 'CI', 'success', { suite: 2, second: 10 })));
      expect(await own.checks()).toBe('PASSED');
      await happen(
        repo.pull(B, 20, undefined, { number: 3 }),
        ...sent(workflow(B, 'CI', 'success', { suite: 3, second: 20 })),
      );
      expect(await later.checks()).toBe('PASSED');
    },
  );

  it('lint that runs twice does not stand in for the tests, nor deliver a revision', async () => {
    const { quest, client, worker, pass, read, latest } = await submittedAt(repo.link());
    await happen(
      repo.pull(A),
      ...workflow(A, 'Lint', 'success', { suite: 1 }),
      ...workflow(A, 'Tests', 'success', { suite: 2 }),
    );
    await ok(pass());
    await act(quest, 'revision', client, changeRequest(quest), gate);
    await happen(repo.pull(B, 10, A));
    await act(quest, 'submit', worker, { url: repo.link() }, gate);
    await happen(
      ...workflow(B, 'Lint', 'success', { suite: 3, second: 11 }),
      ...workflow(B, 'Lint', 'success', { suite: 4, second: 13 }),
    );
    expect((await latest()).results).toContainEqual(
      expect.objectContaining({ name: 'Tests job', state: 'PENDING' }),
    );
    expect((await read()).status).toBe('SUBMITTED');
    await happen(...workflow(B, 'Tests', 'success', { suite: 5, second: 12 }));
    expect((await read()).status).toBe('DELIVERED');
  });

  it.each([1, 0])(
    'a push back to a failed commit is seen, though its event comes first, %i seconds apart',
    async (gap) => {
      const { latest } = await submittedAt(repo.link());
      await happen(
        repo.pull(B, 4 * gap, D),
        repo.pull(A),
        repo.pull(B, gap, A),
        repo.pull(C, 2 * gap, B),
        repo.pull(D, 3 * gap, C),
        repo.suite(B, 'failure'),
        repo.suite(C, 'success'),
        repo.suite(D, 'success'),
      );
      expect(await latest()).toMatchObject({ checks: 'FAILED', commit: B });
    },
  );

  it('a form that was drawn before any event cannot pass a commit that it never showed', async () => {
    const { pass } = await submittedAt(repo.link());
    await happen(repo.pull(A), repo.suite(A, 'success'));
    for (const commit of ['', null])
      expect(await pass({ commit, override: 'No checks yet' })).toMatchObject({
        status: 409,
        body: { code: 'NEW_PUSH' },
      });
    await ok(pass({ commit: A }));
  });

  it('a failure after delivery is told to staff once, and shown with its time until it passes again', async () => {
    const { client, reviewer, pass, read } = await submittedAt(repo.link());
    await happen(repo.pull(A), repo.run(A, 'tests', 'success'));
    await ok(pass());
    const failure = repo.status(A, 'security', 'error', { second: 50 });
    await happen(repo.pull(B, 40, A), failure, failure);
    expect(
      (await kindsTold(reviewer)).filter((kind) => kind === 'CHECKS_FAILED_LATER'),
    ).toHaveLength(1);
    const failedLater = {
      at: new Date(at(50)).toISOString(),
      checks: [{ name: 'security' }],
      passedAgainAt: null,
    };
    expect(await read(client)).toMatchObject({
      receipt: { results: [{ name: 'tests' }], failedLater },
      submissions: [{ failedLater }],
    });
    await happen(repo.status(A, 'security', 'success', { second: 60 }));
    expect((await read(client)).receipt.failedLater.passedAgainAt).not.toBeNull();
  });

  it.each([true, false])(
    'a repository that is renamed keeps its submissions, told of it or not: %s',
    async (isTold) => {
      const [oldLink, fields] = [repo.link(), { repoUrl: `https://github.com/${repo.name}` }];
      await happen(repo.pull(A));
      const before = await submittedAt(oldLink, { fields });
      const event = repo.renamed(`renamed-${repo.id}`);
      const after = await submittedAt(repo.link(), { fields });
      await happen(...(isTold ? [event] : []), repo.suite(A, 'success'));
      expect([await before.checks(), await after.checks()]).toEqual(['PASSED', 'PASSED']);

      const usurper = newRepository(new URL(oldLink).pathname.split('/').slice(1, 3).join('/'));
      await happen(usurper.pull(A), usurper.suite(A, 'failure', { second: 5 }));
      // Redelivered, it does not take the name back.
      await happen(event);
      expect([await before.checks(), await (await submittedAt(oldLink)).checks()]).toEqual([
        'PASSED',
        'FAILED',
      ]);
    },
  );

  it('two workflows may each have a job of one name', async () => {
    const { checks } = await submittedAt(repo.link());
    await happen(
      repo.pull(A),
      repo.workflow(A, 'Web', 'failure', { suite: 1 }),
      repo.run(A, 'build', 'failure', { suite: 1 }),
      repo.workflow(A, 'Mobile', 'success', { suite: 2, second: 5 }),
      repo.run(A, 'build', 'success', { suite: 2, second: 5 }),
    );
    expect(await checks()).toBe('FAILED');
  });

  it('a check that is skipped for some paths is given up after half an hour, and listed as not run', async () => {
    const { latest } = await submittedAt(repo.link());
    await happen(
      repo.run(A, 'lint', 'success'),
      repo.run(A, 'docs', 'success'),
      repo.pull(B),
      repo.run(B, 'lint', 'success', { second: 10 }),
    );
    await runCron(gate.settings);
    expect((await latest()).checks).toBe('PENDING');
    travel(31 * MINUTE);
    await runCron(gate.settings);
    expect(await latest()).toMatchObject({
      checks: 'PASSED',
      results: [{ name: 'docs', state: 'NONE' }, { name: 'lint' }],
    });
  });

  it('a verdict that a crash left unsaved passes nothing, and cron makes it', async () => {
    const { checks } = await submittedAt(repo.link());
    await happen(repo.pull(A), repo.suite(A, 'success'));
    const crashing = { settings: { ...gate.settings, DB: databaseFailingAt(2, 'before') } };
    expect(await statusOf(sendEvent(...repo.status(A, 'ci', 'failure'), crashing))).toBe(503);
    expect(await checks()).toBe('PENDING');
    await runCron(gate.settings);
    expect(await checks()).toBe('FAILED');
  });

  it('the receipt says whether the work was merged, and links only to the web', async () => {
    const { client, pass, read } = await submittedAt(repo.link());
    const [kind, payload] = repo.status(A, 'ci', 'success');
    await happen(repo.pull(A), [kind, { ...payload, target_url: 'javascript:alert(1)' }]);
    await ok(pass());
    expect((await read(client)).receipt).toMatchObject({
      merged: false,
      results: [{ name: 'ci', url: null }],
    });
    await happen(repo.pull(A, 30, undefined, { merged: true, merged_at: at(30) }), repo.pull(A));
    expect((await read(client)).receipt).toMatchObject({
      merged: true,
      mergedAt: new Date(at(30)).toISOString(),
      mergedCommit: A,
    });
  });
});

it(
  'comes to the true verdict on any history, however its events are shuffled, repeated and delayed',
  { tags: 'slow' },
  async () => {
    await fc.assert(
      fc.asyncProperty(histories, fc.infiniteStream(fc.nat(999)), async (history, dice) => {
        repo = newRepository();
        const { events, head, verdict } = play(repo, history);
        const { latest } = await submittedAt(repo.link());
        // Those that are dropped come again at the end, as a redelivery does.
        const sent = events.flatMap((event) =>
          Array.from({ length: 1 + Number(dice.next().value < 200) }, () => ({
            event,
            place: dice.next().value,
          })),
        );
        await happen(
          ...sent.sort((one, other) => one.place - other.place).map(({ event }) => event),
        );
        expect(await latest()).toMatchObject({ checks: verdict, commit: head });
      }),
      { seed: 16, numRuns: 14 },
    );
  },
);
