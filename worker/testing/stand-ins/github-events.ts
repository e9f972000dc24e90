import { createHmac } from 'node:crypto';
import examples from '@octokit/webhooks-examples/api.github.com/index.json?raw';
import { get, ok, post } from '../api.ts';
import { act, attempt, questIn } from '../records/quests.ts';

export const SECRET = 'a secret shared with GitHub';
export const gate = { settings: { GITHUB_WEBHOOK_SECRET: SECRET } };

export const EXAMPLES = Object.fromEntries(
  JSON.parse(examples).map(({ name, examples }) => [name, examples]),
);
const example = (event, find = () => true) => structuredClone(EXAMPLES[event].find(find));

export function signedEvent(event, payload, secret = SECRET, type = 'application/json') {
  const body = typeof payload === 'string' ? payload : JSON.stringify(payload);
  const signature = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
  return {
    body,
    headers: { 'X-GitHub-Event': event, 'X-Hub-Signature-256': signature, 'Content-Type': type },
  };
}

export function sendEvent(event, payload, { secret, type, ...options } = {}) {
  const { body, headers } = signedEvent(event, payload, secret, type);
  return post('/webhooks/github', undefined, body, { ...gate, headers, ...options });
}

export async function happen(...events) {
  for (const event of events) await ok(sendEvent(...event));
}

export const A = 'a'.repeat(40);
export const B = 'b'.repeat(40);
export const C = 'c'.repeat(40);
export const D = 'd'.repeat(40);

const START = Math.floor(Date.now() / 1000) * 1000 - 3_600_000;
export const at = (second) => new Date(START + second * 1000).toISOString().replace('.000', '');

let serial = 1000;

/** A repository of a test's own. Its events are GitHub's real payloads, with the named fields changed. */
export function newRepository(name = `Codertocat/Hello-${++serial}`) {
  const repository = { id: ++serial, name, formerNames: [] };
  const of = (event, payload) => {
    Object.assign(payload.repository, { id: repository.id, full_name: repository.name });
    delete payload.installation;
    return [event, payload];
  };
  const progress = (conclusion) => ({
    status: conclusion ? 'completed' : 'in_progress',
    conclusion,
  });
  return Object.assign(repository, {
    link: (number = 2) => `https://github.com/${repository.name}/pull/${number}`,
    pull(sha, second = 0, before, more) {
      const payload = example(
        'pull_request',
        ({ action }) => action === (before ? 'synchronize' : 'opened'),
      );
      Object.assign(payload, before && { before, after: sha });
      Object.assign(payload.pull_request, {
        updated_at: at(second),
        head: { ...payload.pull_request.head, sha },
        ...more,
      });
      return of('pull_request', payload);
    },
    suite(
      sha,
      conclusion,
      { second = 0, app = 1, id = app, isFork = false, branch = 'changes' } = {},
    ) {
      const payload = example(
        'check_suite',
        ({ action, check_suite }) =>
          action === 'completed' && (check_suite.pull_requests.length === 0) === isFork,
      );
      Object.assign(payload.check_suite, {
        id,
        head_sha: sha,
        head_branch: branch,
        conclusion,
        updated_at: at(second),
        app: { ...payload.check_suite.app, id: app },
      });
      return of('check_suite', payload);
    },
    /** With no conclusion, it is running. */
    run(
      sha,
      name,
      conclusion,
      {
        second = 0,
        suite = 1,
        id = `${suite}${name}`
          .split('')
          .reduce((sum, letter) => sum * 7 + letter.charCodeAt(0), 0) % 1e9,
        took = 1,
      } = {},
    ) {
      const payload = example(
        'check_run',
        ({ action }) => action === (conclusion ? 'completed' : 'created'),
      );
      Object.assign(payload.check_run, {
        id,
        name,
        head_sha: sha,
        ...progress(conclusion),
        started_at: at(second),
        completed_at: conclusion && at(second + took),
        html_url: `https://github.com/${repository.name}/runs/${id}`,
        app: { ...payload.check_run.app, id: 1 },
        check_suite: { ...payload.check_run.check_suite, id: suite, head_branch: 'changes' },
      });
      return of('check_run', payload);
    },
    workflow(
      sha,
      name,
      conclusion,
      { second = 0, suite = 1, cause = 'pull_request', took = 1 } = {},
    ) {
      const payload = example('workflow_run');
      Object.assign(payload.workflow_run, {
        id: suite,
        name,
        workflow_id: name.length,
        event: cause,
        head_sha: sha,
        head_branch: 'changes',
        check_suite_id: suite,
        ...progress(conclusion),
        run_started_at: at(second),
        updated_at: at(second + (conclusion ? took : 0)),
      });
      return of('workflow_run', payload);
    },
    status: (sha, context, state, { second = 0, id = second } = {}) =>
      of('status', {
        ...example('status'),
        id,
        sha,
        context,
        state,
        target_url: 'https://ci.example/1',
        updated_at: at(second),
        branches: [],
      }),
    renamed(to) {
      const from = repository.name.split('/')[1];
      repository.formerNames.push(repository.name);
      repository.name = `${repository.name.split('/')[0]}/${to}`;
      return of('repository', {
        ...example('repository', ({ action }) => action === 'renamed'),
        changes: { repository: { name: { from } } },
      });
    },
  });
}

/** A quest whose work is handed in at a link. */
export async function submittedAt(url, { fields, options = gate, cast: given } = {}) {
  const cast = await questIn('IN_PROGRESS', fields, given);
  await act(cast.quest, 'submit', cast.worker, { url }, options);
  const read = async (as = cast.reviewer) =>
    (await ok(get(`/quests/${cast.quest.id}`, as, options))).quest;
  const latest = async (as) => (await read(as)).submissions.at(-1);
  return {
    ...cast,
    read,
    latest,
    checks: async () => (await latest()).checks,
    pass: (more) =>
      attempt(cast.quest, 'review', cast.reviewer, { decision: 'PASS', ...more }, options),
  };
}
