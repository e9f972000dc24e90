import type { Context } from 'hono';
import { withoutQuery } from './database/drizzle.ts';
import { endsWithin } from './deadlines.ts';
import { logError } from './log.ts';
import { openScope, type Scope } from './scope.ts';
import { SECOND } from './time.ts';

export type Job = (scope: Scope) => Promise<unknown>;

const LONGEST_TURN = 10 * SECOND;

/**
 * In order, but no job holds up the rest: one that fails is logged, and one that is slow goes on while
 * the next starts. So each must be safe to repeat, and safe to run beside the others.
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

/** After the response, in a scope of their own: this work is not the request's, nor is its failure. */
export function inBackground(
  { env, executionCtx }: Pick<Context, 'executionCtx'> & { env: Scope },
  jobs: Job[],
): void {
  executionCtx.waitUntil(runJobs(openScope(env.bindings, env.now), jobs));
}
