import type { Context } from 'hono';
import { withoutQuery } from './database/drizzle.ts';
import { endsWithin } from './deadlines.ts';
import { logError } from './log.ts';
import { openScope, type Scope } from './scope.ts';
import { SECOND } from './time.ts';

export type Job = (scope: Scope) => Promise<unknown>;

const LONGEST_TURN = 10 * SECOND;

/**
 * Runs jobs in order, but no job holds up the rest: a failure is logged, and a slow job goes on
 * while the next starts. So each job must be safe to repeat, and safe to run beside the others.
 */
export async function runJobs(scope: Scope, jobs: Job[]): Promise<void> {
  const started: Promise<unknown>[] = [];
  for (const job of jobs) {
    const running = job(scope).catch((error: unknown) => {
      logError('job_failed', withoutQuery(error));
    });
    started.push(running);
    await endsWithin(LONGEST_TURN, running);
  }
  await Promise.all(started);
}

/** Runs jobs after the response, in a new scope, so their trips and failures do not count against the request. */
export function inBackground(
  { env, executionCtx }: Pick<Context, 'executionCtx'> & { env: Scope },
  jobs: Job[],
): void {
  executionCtx.waitUntil(runJobs(openScope(env.bindings, env.now), jobs));
}
