import fc from 'fast-check';
import { A, B, C } from './github-events.ts';

const WORKFLOWS = ['Lint', 'Tests'];

const tries = fc.array(
  fc.constantFrom('success', 'success', 'success', 'failure', 'cancelled', null),
  { minLength: 1, maxLength: 2 },
);

/** Pushes among three commits, and for each commit the tries of two workflows and of one commit status. */
export const histories = fc.record({
  pushes: fc.array(
    fc.record({ step: fc.integer({ min: 1, max: 2 }), gap: fc.constantFrom(0, 60) }),
    { maxLength: 3 },
  ),
  commits: fc.array(fc.tuple(tries, tries, tries), { minLength: 3, maxLength: 3 }),
});

/** The events that GitHub would send, and the truth, which is worked out from the history alone. */
export function play(repo, { pushes, commits }) {
  const shas = [A, B, C];
  const events = [repo.pull(A)];
  const seen = new Set([0]);
  let [head, second] = [0, 0];
  for (const { step, gap } of pushes) {
    const next = (head + step) % 3;
    events.push(repo.pull(shas[next], (second += gap), shas[head]));
    seen.add((head = next));
  }
  for (const [order, index] of [...seen].entries()) {
    commits[index].forEach((outcomes, which) => {
      outcomes.forEach((conclusion, attempt) => {
        const [sha, name] = [shas[index], WORKFLOWS[which]];
        const options = {
          suite: 100 * index + 10 * which + attempt + 1,
          second: 300 + 100 * order + 10 * attempt,
        };
        if (!name)
          return void events.push(
            repo.status(
              sha,
              'ci',
              { success: 'success', null: 'pending' }[conclusion] ?? 'failure',
              options,
            ),
          );
        events.push(
          repo.run(sha, `${name} job`, null, options),
          repo.workflow(sha, name, conclusion, options),
        );
        if (conclusion)
          events.push(
            repo.run(sha, `${name} job`, conclusion, options),
            repo.suite(sha, conclusion, { id: options.suite, second: options.second + 1 }),
          );
      });
    });
  }
  const last = commits[head].map((outcomes) => outcomes.at(-1));
  const verdict = last.some((each) => each && each !== 'success')
    ? 'FAILED'
    : last.includes(null)
      ? 'PENDING'
      : 'PASSED';
  return { events, head: shas[head], verdict };
}
