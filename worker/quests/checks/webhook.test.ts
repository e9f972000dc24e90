import { beforeEach, describe, expect, it } from 'vitest';
import { atOnce, get, ok, rowsOf, runCron, statusOf, tally } from '../../testing/api.ts';
import {
  A,
  B,
  C,
  EXAMPLES,
  gate,
  happen,
  newRepository,
  sendEvent,
  submittedAt,
} from '../../testing/stand-ins/github-events.ts';
import { act, attempt, changeRequest, kindsTold } from '../../testing/records/quests.ts';

let repo, url;
function startAfresh() {
  repo = newRepository();
  url = repo.link();
}
beforeEach(startAfresh);

const pull = (...args) => repo.pull(...args);
const suite = (...args) => repo.suite(...args);
const read = async (quest, as) => (await ok(get(`/quests/${quest.id}`, as, gate))).quest;
const submitted = (link = url, fields) => submittedAt(link, { fields });
const headNow = () =>
  rowsOf(
    'select head_sha, state from pull_requests left join commit_verdicts as verdict on verdict.repository = pull_requests.repository and sha = head_sha where pull_requests.repository = ?',
    repo.name.toLowerCase(),
  );

const permutations = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, index) =>
        permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]),
      );

describe('the webhook', () => {
  it('takes every real event that it reads, and ignores others', async () => {
    const { checks } = await submitted(
      'https://github.com/codertocat/hello-world/pull/2/files#diff',
    );
    for (const event of ['ping', 'check_suite', 'pull_request', 'push', 'issues']) {
      for (const payload of EXAMPLES[event])
        expect(await statusOf(sendEvent(event, payload))).toBe(200);
    }
    expect(await checks()).toBe('PASSED');
    for (const event of ['check_run', 'workflow_run', 'status', 'repository'])
      for (const payload of EXAMPLES[event])
        expect(await statusOf(sendEvent(event, payload)), event).toBe(200);
  });

  it('needs the signature and the setting, takes a form and a large payload, and names a bad one', async () => {
    const [event, payload] = pull(A);
    expect(await statusOf(sendEvent(event, payload, { secret: 'another secret' }))).toBe(401);
    expect(await statusOf(sendEvent(event, payload, { settings: {} }))).toBe(404);
    expect(await statusOf(sendEvent(event, { ...payload, padding: 'x'.repeat(1_000_000) }))).toBe(
      200,
    );
    expect(
      await ok(
        sendEvent(event, `payload=${encodeURIComponent(JSON.stringify(payload))}`, {
          type: 'application/x-www-form-urlencoded',
        }),
      ),
    ).toEqual({ message: 'Recorded.' });
    expect(await statusOf(sendEvent(event, '{'))).toBe(400);
    expect((await sendEvent(event, { ...payload, pull_request: undefined })).body.message).toBe(
      'pull_request is required.',
    );
  });
});

describe("a submission's checks", () => {
  it.each([
    ['success', 'PASSED'],
    ['neutral', 'PASSED'],
    ['skipped', 'PASSED'],
    ['failure', 'FAILED'],
    ['cancelled', 'FAILED'],
    ['timed_out', 'FAILED'],
    ['action_required', 'PENDING'],
  ])('follow a %s', async (conclusion, state) => {
    const { checks } = await submitted();
    await happen(pull(A));
    expect(await checks()).toBe('PENDING');
    await happen(suite(A, conclusion));
    expect(await checks()).toBe(state);
  });

  it("are NONE for another link, or a pull request outside the quest's repository", async () => {
    await happen(pull(A), suite(A, 'success'));
    for (const link of [
      `https://github.com/${repo.name}`,
      `https://github.com.evil.test/${repo.name}/pull/2`,
    ])
      expect(await (await submitted(link)).checks()).toBe('NONE');
    expect(await (await submitted(url, { repoUrl: 'https://github.com/acme/site' })).checks()).toBe(
      'NONE',
    );
    expect(
      await (
        await submitted(url, { repoUrl: `https://www.github.com/${repo.name.toUpperCase()}.git` })
      ).checks(),
    ).toBe('PASSED');
  });

  it("match a fork's suite by its commit, and not the same commit in another repository", async () => {
    const { checks } = await submitted();
    await happen(pull(A), newRepository().suite(A, 'success'));
    expect(await checks()).toBe('PENDING');
    await happen(suite(A, 'success', { isFork: true }));
    expect(await checks()).toBe('PASSED');
  });

  it('come to the same whatever the order, and however often, of a failure, a push, another failure and a rerun', async () => {
    for (const order of permutations([0, 1, 2, 3])) {
      startAfresh();
      const events = [
        pull(A, 0),
        pull(B, 10, A),
        suite(B, 'failure', { second: 20 }),
        suite(B, 'success', { second: 30 }),
      ];
      await happen(
        suite(A, 'failure', { second: 5, id: 9 }),
        ...[...order, ...order.toReversed()].map((each) => events[each]),
      );
      expect(await headNow(), order.join()).toEqual([{ head_sha: B, state: 'PASSED' }]);
    }
  });

  it('find the newest of pushes made in one second, in any order', async () => {
    for (const order of permutations([0, 1, 2])) {
      startAfresh();
      const events = [pull(A), pull(B, 0, A), pull(C, 0, B)];
      await happen(...[...order, ...order].map((each) => events[each]));
      expect(await headNow(), order.join()).toEqual([{ head_sha: C, state: null }]);
    }
  });

  it('are PENDING again after a push, until every suite of the earlier commits is back', async () => {
    const { checks } = await submitted();
    const lint = { app: 2 };
    await happen(
      pull(A),
      suite(A, 'success'),
      suite(A, 'success', { id: 5 }),
      suite(A, 'success', lint),
    );
    expect(await checks()).toBe('PASSED');
    for (const event of [
      pull(B, 10, A),
      suite(B, 'success', { second: 20 }),
      suite(B, 'success', { ...lint, second: 21 }),
      pull(A),
    ]) {
      await happen(event);
      expect(await checks()).toBe('PENDING');
    }
    await happen(suite(B, 'success', { id: 6, second: 22 }));
    expect(await checks()).toBe('PASSED');
    await happen(suite(C, 'success', { app: 3, second: 30 }));
    expect(await checks()).toBe('PASSED');
  });
});

describe('the suites that are expected', () => {
  const twice = (sha, second, more) =>
    [1, 2].map((id) => suite(sha, 'success', { id, second, ...more }));

  it("are not lowered by a classmate's commit that is half done", async () => {
    const { checks } = await submitted();
    await happen(
      ...twice(A, 0),
      suite(C, 'success', { second: 10 }),
      pull(B),
      suite(B, 'success', { second: 20 }),
    );
    expect(await checks()).toBe('PENDING');
  });

  it('leave out a workflow that runs on the default branch alone', async () => {
    const { checks } = await submitted();
    const branch = suite(A, 'success')[1].repository.default_branch;
    await happen(
      ...twice(A, 0),
      ...twice(C, 10, { branch }),
      suite(C, 'success', { id: 3, second: 11, branch }),
      pull(B),
      ...twice(B, 20),
    );
    expect(await checks()).toBe('PASSED');
  });
});

describe('the gate on review', () => {
  it('refuses to pass a commit other than the one that the reviewer read', async () => {
    const { pass } = await submitted();
    await happen(pull(A), suite(A, 'success'), pull(B, 10, A), suite(B, 'success', { second: 20 }));
    expect(await pass({ commit: A })).toMatchObject({ status: 409, body: { code: 'NEW_PUSH' } });
    await ok(pass({ commit: B }));
  });

  it('lets passed checks through, on to a receipt that a later push does not change', async () => {
    const { quest, client, reviewer, pass } = await submitted();
    await happen(pull(A));
    expect(await pass()).toMatchObject({ status: 409, body: { code: 'CHECKS_NOT_PASSED' } });
    await happen(suite(A, 'success'));
    await ok(pass({ override: 'Not needed' }));
    await happen(pull(B, 10, A));
    const { receipt, submissions } = await read(quest, client);
    expect(submissions).toMatchObject([
      { checks: 'PENDING', commit: B, recorded: { checks: 'PASSED', commit: A } },
    ]);
    expect(receipt).toMatchObject({
      url,
      criteria: quest.acceptanceCriteria,
      commit: A,
      checks: 'PASSED',
      override: null,
      review: { submissionId: receipt.submissionId, reviewer: reviewer.name },
    });
  });

  it.each([
    ['FAILED', () => url],
    ['NONE', () => 'https://code.example/1'],
  ])('takes a reason for %s, and the receipt says so', async (checks, link) => {
    await happen(pull(A), suite(A, 'failure'));
    const { quest, client, worker, pass } = await submitted(link());
    expect(await statusOf(pass({ override: ' ', checksConfirmed: true }))).toBe(409);
    await ok(pass({ override: `CI is down; I ran it with ${worker.name}`, checksConfirmed: true }));
    expect((await read(quest, client)).receipt).toMatchObject({
      checks,
      override: 'CI is down; I ran it with [a party member]',
      checksConfirmed: false,
    });
  });

  it("when off, records no more than the reviewer's word", async () => {
    await happen(pull(A), suite(A, 'success'));
    for (const checksConfirmed of [true, undefined]) {
      const { quest, client, reviewer } = await submitted();
      expect(
        await statusOf(
          attempt(quest, 'review', reviewer, { decision: 'PASS', checksConfirmed: false }),
        ),
      ).toBe(400);
      await act(quest, 'review', reviewer, { decision: 'PASS', checksConfirmed });
      expect((await read(quest, client)).receipt).toMatchObject({
        checks: 'NONE',
        commit: null,
        checksConfirmed: Boolean(checksConfirmed),
      });
    }
  });
});

describe('the gate on resubmission', () => {
  async function revising() {
    await happen(pull(A), suite(A, 'success'));
    const cast = await submitted();
    await ok(cast.pass());
    await act(cast.quest, 'revision', cast.client, changeRequest(cast.quest));
    await happen(pull(B, 10, A));
    const resubmit = async (link = url, options = gate) =>
      (await act(cast.quest, 'submit', cast.worker, { url: link }, options)).status;
    return { ...cast, resubmit, status: async () => (await read(cast.quest, cast.client)).status };
  }

  it('delivers at once what has passed', async () => {
    const { resubmit } = await revising();
    await happen(suite(B, 'success', { second: 20 }));
    expect(await resubmit()).toBe('DELIVERED');
  });

  it('waits through PENDING and FAILED, then delivers by itself, once, claiming no second review', async () => {
    const { quest, client, worker, resubmit, status } = await revising();
    expect(await resubmit()).toBe('SUBMITTED');
    await happen(suite(B, 'failure', { second: 20 }), suite(B, 'failure', { second: 20 }));
    expect(await status()).toBe('SUBMITTED');
    expect((await kindsTold(worker)).filter((kind) => kind === 'CHECKS_FAILED')).toHaveLength(1);
    expect(tally(await atOnce(5, () => sendEvent(...suite(B, 'success', { second: 30 }))))).toEqual(
      {
        200: 5,
      },
    );

    const { receipt, history } = await read(quest, client);
    expect(history.slice(-2)).toMatchObject([
      { step: 'SUBMITTED' },
      { step: 'CHECKS_PASSED', to: 'DELIVERED', actor: null },
    ]);
    expect(receipt).toMatchObject({
      delivery: 2,
      commit: B,
      checks: 'PASSED',
      review: { delivery: 1, commit: A },
    });
    expect((await kindsTold(client)).filter((kind) => kind === 'QUEST_DELIVERED')).toHaveLength(2);
  });

  it('is caught up by cron if the result and the submission crossed', async () => {
    const { resubmit, status } = await revising();
    await happen(suite(B, 'failure', { second: 20 }));
    await resubmit();
    await rowsOf(
      "update commit_verdicts set state = 'PASSED' where repository = ?",
      repo.name.toLowerCase(),
    );
    await runCron(gate.settings);
    expect(await status()).toBe('DELIVERED');
  });

  it.each([
    ['another link', () => ['https://code.example/2']],
    ['another pull request', () => [url.replace(/2$/, '3')]],
    ['REVIEW_REVISIONS', () => [url, { settings: { ...gate.settings, REVIEW_REVISIONS: 'true' } }]],
  ])('leaves %s to a reviewer', async (_name, args) => {
    const { resubmit, status } = await revising();
    await resubmit(...args());
    const other = pull(B, 10);
    other[1].pull_request.number = 3;
    await happen(other, suite(B, 'success', { second: 20 }));
    expect(await status()).toBe('SUBMITTED');
  });

  it('does not deliver what a reviewer has returned meanwhile', async () => {
    const { quest, reviewer, resubmit, status } = await revising();
    await resubmit();
    await act(quest, 'review', reviewer, { decision: 'RETURN', notes: 'No' }, gate);
    await resubmit();
    await happen(suite(B, 'success', { second: 20 }));
    expect(await status()).toBe('SUBMITTED');
  });
});
