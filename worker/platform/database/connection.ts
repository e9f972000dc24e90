import { unavailable } from '../errors.ts';
import { logError } from '../log.ts';
import { withRetries } from '../remote-calls/retries.ts';
import { Meter } from './meter.ts';

export interface BoundSql {
  sql: string;
  params: unknown[];
}

type Send = (queries: BoundSql[], isClaimed?: boolean) => Promise<D1Result[]>;

/**
 * A statement that is added to a request's first write, such as the insert of its idempotency key.
 * It must fail if it has committed before, which makes that write safe to retry.
 */
export interface Claim {
  query: BoundSql;
  /** Called with any failure of the batch. It throws the error that the route should see. */
  onFailure: (error: unknown) => never;
  hasCommitted?: boolean;
}

/** The database refused a write. The message is D1's own and names the constraint or the guard. */
export class ConstraintError extends Error {}

/** How the name of a guard starts, in the error that the guard raises. */
export const GUARD_FAILED = 'failed_guard:';

/** One request's way to D1. It makes as few trips as it can, and counts them. */
export class Connection {
  readonly meter = new Meter();
  session: D1DatabaseSession;
  /** The check of who is signed in. Until it has passed, no write is sent and no read is answered. */
  pendingCheck: Promise<void> | undefined;
  #write: Send = (queries, isClaimed) =>
    (isClaimed ? this.#claimedTrip(queries) : this.#trip(queries)).catch(classifyFailure);
  #nextTrip: { queries: BoundSql[]; results: Promise<D1Result[]> } | undefined;

  constructor(session: D1DatabaseSession) {
    this.session = session;
  }

  /** Runs the statements as one transaction. */
  async send(queries: BoundSql[]): Promise<D1Result[]> {
    const { pendingCheck } = this;
    if (queries.every(({ sql }) => sql.startsWith('select'))) {
      const results = await this.#read(queries).catch(classifyFailure);
      await pendingCheck;
      return results;
    }
    await pendingCheck;
    return this.#write(queries);
  }

  /** Runs `work`, and adds the claim to the first of its writes that commits. */
  async withFirstWrite<Result>(claim: Claim, work: () => Promise<Result>): Promise<Result> {
    const write = this.#write;
    this.#write = async (queries, isClaimed) => {
      if (claim.hasCommitted) return write(queries, isClaimed);
      const [, ...results] = await write([claim.query, ...queries], true).catch(claim.onFailure);
      claim.hasCommitted = true;
      return results;
    };
    try {
      return await work();
    } finally {
      this.#write = write;
    }
  }

  /** All the reads that a request asks for before it next has to wait travel in one trip. */
  async #read(queries: BoundSql[]): Promise<D1Result[]> {
    const trip = (this.#nextTrip ??= this.#openTrip());
    const end = trip.queries.push(...queries);
    try {
      return (await trip.results).slice(end - queries.length, end);
    } catch (error) {
      // One faulty statement fails its whole trip, and must not take a page's other panels with it.
      if (trip.queries.length > queries.length && mentions(error, 'SQLITE_ERROR'))
        return this.#trip(queries);
      throw error;
    }
  }

  #openTrip() {
    const queries: BoundSql[] = [];
    const results = scheduler.wait(0).then(() => {
      this.#nextTrip = undefined;
      return withRetries(() => this.#trip(queries), isTemporary);
    });
    return { queries, results };
  }

  /** Retries a write that has a claim. Other writes are never retried: if D1's answer was lost, they could commit twice. */
  #claimedTrip(queries: BoundSql[]): Promise<D1Result[]> {
    const attempt = (isRetry: boolean) =>
      this.#trip(queries).catch((error: unknown) => {
        // If a retry breaks a constraint, the first attempt may have committed. So this is not
        // reported as a refusal.
        throw isRetry && isRefused(error)
          ? new Error('A write whose answer was lost may have committed.')
          : error;
      });
    return withRetries(attempt, isTemporary);
  }

  #trip(queries: BoundSql[]): Promise<D1Result[]> {
    const { session } = this;
    return this.meter.trip(queries.length, () =>
      session.batch(
        queries.map(({ sql, params }) => session.prepare(withDistinctColumns(sql)).bind(...params)),
      ),
    );
  }
}

// D1 returns rows as objects, so a join's two `id` columns would collapse and shift every later
// value. Selecting from the query makes SQLite give each column a name of its own.
const withDistinctColumns = (sql: string) =>
  sql.startsWith('select') ? `select * from (${sql})` : sql;

const mentions = (error: unknown, code: string): error is Error =>
  error instanceof Error && error.message.includes(code);

const isRefused = (error: unknown): error is Error =>
  mentions(error, 'SQLITE_CONSTRAINT') || mentions(error, GUARD_FAILED);

/** The errors that Cloudflare asks to have retried. An overloaded database is not among them. */
const TEMPORARY = [
  'Network connection lost',
  'storage caused object to be reset',
  'reset because its code was updated',
  'transient issue on remote node',
];

const isTemporary = (error: unknown) => TEMPORARY.some((words) => mentions(error, words));

function classifyFailure(error: unknown): never {
  if (isRefused(error)) throw new ConstraintError(error.message);
  logError('database_failed', error);
  throw unavailable('The database');
}
