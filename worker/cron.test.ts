import { expect, it, vi } from 'vitest';
import { runJobs } from './platform/background/jobs.ts';
import { openScope } from './platform/scope.ts';
import { DAY, SECOND } from './platform/time.ts';
import {
  bindings,
  databaseFailingAt,
  ok,
  patch,
  post,
  rowsOf,
  runCron,
  travel,
} from './testing/api.ts';
import { fromNow, hosted, registered } from './testing/records/events.ts';
import { freshEmail, person, student } from './testing/records/people.ts';
import { act, questIn } from './testing/records/quests.ts';
import { mailTo } from './testing/stand-ins/mailbox.ts';

const countOf = async (table) => (await rowsOf(`select 1 from ${table}`)).length;

it('sweeps what grows once it is old, and keeps what is still of use', async () => {
  const down = { EMAIL: { send: () => Promise.reject(new Error('Down')) } };
  const { quest, worker, client } = await questIn('IN_PROGRESS');
  await act(quest, 'submit', worker, { url: 'https://github.com/acme/site/pull/1' });
  const now = new Date().toISOString();
  for (const number of [1, 2]) {
    await rowsOf(
      "insert into pull_requests (repository, number, head_sha, former_heads, updated_at, checks) values ('acme/site', ?1, 'sha' || ?1, '[]', ?2, 'PASSED')",
      number,
      now,
    );
    await rowsOf(
      "insert into check_suites values (null, 'acme/site', 'sha' || ?1, ?1, 1, 0, 1, ?2, ?2, null, 0, 0)",
      number,
      now,
    );
  }
  await ok(
    post('/company/colleagues', client, { name: 'X', email: freshEmail() }, { settings: down }),
  );
  await rowsOf('update outbox set next_attempt_at = null');
  await student();
  const event = await hosted({ startsAt: fromNow(500 * DAY), endsAt: fromNow(501 * DAY) });
  for (const label of ['Answered', 'Dropped', 'Present']) {
    await ok(patch(event.path, event.lead, { questions: [{ type: 'SHORT_TEXT', label }] }));
    if (label === 'Answered') await registered(event);
  }

  const TABLES = [
    'notifications',
    'pull_requests',
    'check_suites',
    'outbox',
    'offers',
    'webhook_deliveries',
    'question_sets',
  ];
  const counts = async () =>
    Object.fromEntries(
      await Promise.all(TABLES.map(async (table) => [table, await countOf(table)])),
    );
  const before = await counts();
  await runCron();
  expect(await counts()).toEqual(before);
  expect(Object.values(before)).not.toContain(0);

  for (const days of [31, 340]) {
    travel(days * DAY);
    await runCron();
  }
  expect(await counts()).toEqual({
    notifications: 0,
    pull_requests: 1,
    check_suites: 1,
    outbox: 0,
    offers: 0,
    webhook_deliveries: 0,
    question_sets: 2,
  });
  await registered(event);
});

it('mails what a job has left in the same run, though the first trip failed', async () => {
  const event = await hosted({ startsAt: fromNow(DAY / 2), endsAt: fromNow(DAY) });
  const { email } = await registered(event);
  const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  await runCron({ DB: databaseFailingAt(1, 'before') });
  logged.mockRestore();
  expect(mailTo(email).at(-1).subject).toContain('starts within a day');
});

/** Ends a job's turn and a mail's deadline at once. Other timers are the test runner's. */
function skipLongWaits() {
  const { setTimeout } = globalThis;
  return vi
    .spyOn(globalThis, 'setTimeout')
    .mockImplementation((fire, wait, ...rest) =>
      setTimeout(fire, [10 * SECOND, 20 * SECOND].includes(wait) ? 0 : wait, ...rest),
    );
}

it('gives up on a mail service that never answers, and retries the mail', async () => {
  const [admin, email] = [await person('ADMIN'), freshEmail()];
  const timers = skipLongWaits();
  const settings = { EMAIL: { send: () => new Promise(() => undefined) } };
  await ok(post('/admin/users', admin, { name: 'Ina', email, role: 'GUEST' }, { settings }));
  timers.mockRestore();
  expect(
    await rowsOf('select last_error, next_attempt_at from outbox where recipient = ?', email),
  ).toEqual([
    {
      last_error: 'The mail service did not take the mail in 20 seconds.',
      next_attempt_at: expect.any(String),
    },
  ]);
});

it('starts the next job while a slow one goes on, and ends only with both', async () => {
  const [ended, { promise: nextHasRun, resolve }] = [[], Promise.withResolvers()];
  const timers = skipLongWaits();
  await runJobs(openScope(bindings), [
    () => nextHasRun.then(() => scheduler.wait(1)).then(() => ended.push('slow')),
    async () => resolve(ended.push('next')),
  ]);
  timers.mockRestore();
  expect(ended).toEqual(['next', 'slow']);
});
