import type { SQL } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';
import { dueJob } from '../platform/background/jobs.ts';
import { commit, type Statement } from '../platform/database/commit.ts';
import type { Scope } from '../platform/scope.ts';
import { selectEvents, type EventRow } from './viewed-event.ts';

const EVENTS_A_RUN = 10;

/** A job for cron. It takes a few of the events that are due, and commits one batch for each. */
export const eventJob = (
  isDue: (scope: Scope) => SQL | undefined,
  writesFor: (scope: Scope, event: EventRow) => Statement[],
  ...order: SQLiteColumn[]
) =>
  dueJob(
    (scope) =>
      selectEvents(scope.db, null, isDue(scope))
        .orderBy(...order)
        .limit(EVENTS_A_RUN),
    async (scope, due) => {
      for (const event of due) await commit(scope, writesFor(scope, event));
    },
  );
