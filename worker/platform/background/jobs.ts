import type { Context } from 'hono';
import { withoutQuery } from '../database/drizzle.ts';
import { endsWithin } from '../remote-calls/timeouts.ts';
import { logError } from '../log.ts';
import { openScope, type Scope } from '../scope.ts';
import { SECOND } from '../time.ts';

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

/** A job in two steps, so that cron can ask all of its jobs in one trip whether they have work. */
export interface DueJob<Row = unknown> {
  /** Reads, by an index, what the job has to do now. It must not wait for one read before asking for another. */
  find(scope: Scope): Row[] | PromiseLike<Row[]>;
  run(scope: Scope, due: Row[]): Promise<unknown>;
}

export const dueJob = <Row>(find: DueJob<Row>['find'], run: DueJob<Row>['run']): DueJob<Row> => ({
  find,
  run,
});

/**
 * Jobs for one call of `runJobs`, each of which runs only if it finds work. They all look in one trip.
 * A job that runs or fails may have changed what is due, so the jobs after it then look again.
 */
export function onlyWhenDue(jobs: DueJob[]): Job[] {
  let current: Map<DueJob, Promise<unknown[]>> | undefined;
  return jobs.map((job, place) => async (scope) => {
    const found = current ?? findAll(scope, jobs.slice(place));
    current = undefined;
    const due = await found.get(job);
    if (due?.length) await job.run(scope, due);
    else current = found;
  });
}

function findAll(scope: Scope, jobs: DueJob[]) {
  const found = new Map(jobs.map((job) => [job, (async () => job.find(scope))()]));
  // A read that fails is reported when its job's turn comes, if that turn still uses it.
  void Promise.allSettled(found.values());
  return found;
}
