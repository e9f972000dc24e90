import { and, eq, gt, inArray, lte, sql, type SQL } from 'drizzle-orm';
import type { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { outboxColumns } from '../../../drizzle/platform.ts';
import { commit, type Statement } from '../database/commit.ts';
import { isInJsonList } from '../database/bulk.ts';
import type { Scope } from '../scope.ts';
import { after, SECOND } from '../time.ts';

// Anything sent to an outside service is first a row, written in the batch that causes it. It is
// sent after the response and retried by cron. So a crash loses nothing, though it may send
// something twice.

type OutboxTable = SQLiteTable &
  Record<keyof ReturnType<typeof outboxColumns>, SQLiteColumn> & { $inferSelect: { id: number } };

export interface Outcome<Row> {
  id: number;
  /** Absent if the row was sent. A failure with no `retryAt` is given up. */
  failure?: { cause: string; retryAt: string | null };
  /** A `nextAttemptAt` in here has the row sent again, even though this try succeeded. */
  set?: Partial<Row>;
  /** What else commits with the record of this try. */
  writes?: Statement[];
}

interface Outbox<Table extends OutboxTable> {
  table: Table;
  /** How many are sent together, and how many such rounds one run makes. */
  aRound: number;
  mostRounds: number;
  /** How long a claimed row is hidden from other senders. It must be longer than a round can take. */
  hiddenFor: number;
  where?: SQL;
  /** Sort keys that come before the due time, such as a priority. */
  first?: (SQLiteColumn | SQL)[];
  /** For outboxes that keep an order: a condition for the due rows that no earlier row holds up. */
  isInTurn?: (now: string) => SQL;
  /**
   * Returns an outcome for each row that it tries, and starts no try after `lastStart`. Untried
   * rows are put back. It must not throw for one row's failure.
   */
  send: (
    scope: Scope,
    due: Table['$inferSelect'][],
    lastStart: number,
  ) => Promise<Outcome<Table['$inferSelect']>[]>;
}

/** Work after a response is given 30 seconds, and the last round needs some of them. */
const STARTS_ROUNDS_FOR = 15 * SECOND;

/** The job that sends what is due in an outbox. Its `selectDue` finds the rows that it would take first. */
export const senderFor = <Table extends OutboxTable>(outbox: Outbox<Table>) =>
  Object.assign((scope: Scope) => sendRounds(scope, outbox), {
    selectDue: (scope: Scope) => selectDue(scope, outbox),
  });

async function sendRounds<Table extends OutboxTable>(scope: Scope, outbox: Outbox<Table>) {
  const lastStart = Date.now() + STARTS_ROUNDS_FOR;
  for (let round = 0; round < outbox.mostRounds && Date.now() < lastStart; round++) {
    // Uses the present time: a row queued behind this sender's row is newer than the scope, and
    // no other sender can take it.
    const current = outbox.isInTurn ? { ...scope, now: presentTimeOf(scope) } : scope;
    const due = await claimDue(current, outbox);
    if (due.length === 0) return;
    const outcomes = await outbox.send(current, due, lastStart);
    const untried = due.filter((row) => !outcomes.some(({ id }) => id === row.id));
    await recordRound(current, outbox.table, outcomes, untried);
    if (untried.length > 0 || (due.length < outbox.aRound && !outbox.isInTurn)) return;
  }
}

/** The present moment, for work that has gone on since its scope was opened. */
export const presentTimeOf = ({ now }: Scope): string =>
  new Date(Math.max(Date.now(), Date.parse(now))).toISOString();

async function recordRound(
  scope: Scope,
  table: OutboxTable,
  outcomes: Outcome<object>[],
  untried: { id: number }[],
): Promise<void> {
  const { db, now } = scope;
  const putBack = db
    .update<SQLiteTable>(table)
    .set({ attempts: sql`max(0, ${table.attempts} - 1)`, nextAttemptAt: now })
    .where(
      and(
        isInJsonList(table.id, JSON.stringify(untried.map(({ id }) => id))),
        gt(table.nextAttemptAt, now),
      ),
    );
  const records = [
    ...outcomes.flatMap((outcome) => record(scope, table, outcome)),
    ...(untried.length > 0 ? [putBack] : []),
  ];
  await commit(scope, records).catch((error: unknown) => {
    // If the outcomes are not saved, the rows are sent twice. Saving them again is safe, unless
    // other writes come with them.
    if (outcomes.some(({ writes }) => writes?.length)) throw error;
    return commit(scope, records);
  });
}

function selectDue<Table extends OutboxTable>(
  { db, now }: Scope,
  { aRound, where, first = [], isInTurn, ...outbox }: Outbox<Table>,
) {
  const table: OutboxTable = outbox.table;
  return db
    .select({ id: table.id })
    .from(table)
    .where(and(where, lte(table.nextAttemptAt, now), isInTurn?.(now)))
    .orderBy(...first, table.nextAttemptAt)
    .limit(aRound);
}

// Pushing the next attempt out hides these from other senders, and brings them back after a crash.
function claimDue<Table extends OutboxTable>(scope: Scope, outbox: Outbox<Table>) {
  const { table, hiddenFor } = outbox;
  const claim = scope.db
    .update<SQLiteTable>(table)
    .set({ attempts: sql`${table.attempts} + 1`, nextAttemptAt: after(scope.now, hiddenFor) })
    .where(inArray(table.id, selectDue(scope, outbox)))
    .returning();
  return commit(scope, [], claim) as Promise<Table['$inferSelect'][]>;
}

const record = (
  { db, now }: Scope,
  table: OutboxTable,
  { id, failure, set, writes = [] }: Outcome<object>,
): Statement[] => [
  db
    .update<SQLiteTable>(table)
    .set({
      sentAt: failure ? null : now,
      lastError: failure?.cause ?? null,
      nextAttemptAt: failure?.retryAt ?? null,
      ...set,
    })
    .where(eq(table.id, id)),
  ...writes,
];

/** The values of a new row that is to be sent at once. */
export const dueNow = ({ now }: Scope) => ({ createdAt: now, attempts: 0, nextAttemptAt: now });
