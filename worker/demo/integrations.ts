import { ENDPOINT_EVENTS } from '../../drizzle/vocabulary.ts';
import { sha256 } from '../platform/secrets.ts';
import { BRIEFS } from './briefs.ts';
import type { Cast } from './cast.ts';
import type { Stage } from './stage.ts';
import { claim, storyteller, type Move } from './story.ts';

const REPOSITORY = { id: 1, full_name: 'guildhall-demo/example', default_branch: 'main' };

type Results = Record<'Lint' | 'Unit tests' | 'Accessibility', string | null>;

/** Passed, failed and waiting checks; an API key; and a paused endpoint with events in its log. */
export async function showIntegrations(stage: Stage, cast: Cast): Promise<void> {
  const { admin, acme, shelter, intern, secondIntern } = cast;
  const { quest } = storyteller(stage, cast);
  stage.goBack(2.2);
  const { endpoint } = await stage.post<{ endpoint: { id: string } }>(
    0,
    admin,
    '/admin/endpoints',
    {
      url: 'https://bootcamp.example/hooks/guild',
      events: ENDPOINT_EVENTS,
    },
  );
  // The demo must post to nobody.
  await stage.call(0, admin, 'PATCH', `/admin/endpoints/${endpoint.id}`, { isPaused: true });
  await stage.post(0, admin, '/users/self/keys', {
    name: 'Demo: the weekly report',
    readOnly: true,
  });

  const submitWith =
    (number: number, results: Results): Move =>
    async ({ act, worker }) => {
      await act(20, worker, 'submit', {
        url: `https://github.com/${REPOSITORY.full_name}/pull/${number}`,
      });
      await report(stage, number, results);
    };
  const green = { Lint: 'success', 'Unit tests': 'success', Accessibility: 'success' };
  await quest(2, acme, BRIEFS.footer, intern, claim, submitWith(11, green));
  await quest(
    1.8,
    shelter,
    BRIEFS.microchip,
    secondIntern,
    claim,
    submitWith(12, { ...green, 'Unit tests': 'failure' }),
  );
  await quest(
    1.2,
    acme,
    BRIEFS.redirects,
    intern,
    claim,
    submitWith(13, { ...green, Accessibility: null }),
  );
}

async function report(stage: Stage, number: number, results: Results): Promise<void> {
  const { now } = stage.later(0);
  const sha = sha256(`demo ${number}`).slice(0, 40);
  const repository = REPOSITORY;
  await stage.sendGitHubEvent('pull_request', {
    action: 'opened',
    repository,
    pull_request: { number, head: { sha }, updated_at: now },
  });
  for (const [index, [name, conclusion]] of Object.entries(results).entries()) {
    await stage.sendGitHubEvent('check_run', {
      repository,
      check_run: {
        id: number * 10 + index,
        name,
        head_sha: sha,
        status: conclusion ? 'completed' : 'in_progress',
        conclusion,
        started_at: now,
        completed_at: conclusion && now,
        html_url: `https://code.example/demo/runs/${number}${index}`,
      },
    });
  }
}
