import { and, eq, isNull, lt, sql, type SQL } from 'drizzle-orm';
import type { Context, MiddlewareHandler, Next } from 'hono';
import { appliedWrites } from '../../../drizzle/platform.ts';
import { inBackground } from '../background/jobs.ts';
import { commit, violates, type Read, type Statement } from '../database/commit.ts';
import type { Claim } from '../database/connection.ts';
import { sweep } from '../database/sweep.ts';
import { Refusal } from '../errors.ts';
import { clientNetwork } from '../rate-limits/client-network.ts';
import type { Scope, Scoped } from '../scope.ts';
import { decrypt, encrypt, randomToken, sealOf } from '../secrets.ts';
import { after, DAY } from '../time.ts';
import { replaceResponse } from './middleware.ts';
import { factsOfRoute, takesKey } from './operation.ts';

const KEPT_FOR = DAY;

/** How long a repeat waits for the first request's answer, which may still be on its way. */
const WAITS_MS = [20, 80, 300, 1000];

class AlreadyApplied extends Refusal {
  constructor() {
    super(
      409,
      'ALREADY_APPLIED',
      'This request was applied before, but its answer was lost. Read the result; do not send it again.',
    );
  }
}

export const IDEMPOTENCY_HEADER = {
  'Idempotency-Key': 'The same key with the same body posts once',
};

const requestKeys = new WeakMap<object, string>();

/**
 * Applies a write once for each sender, Idempotency-Key, address and body, and answers a repeat as
 * it answered the first. The key's row goes in the write's own batch, so there is no moment at
 * which one exists without the other. A repeat runs its route as far as the first write, so it is
 * authenticated and authorised as any request is.
 */
export const idempotency =
  (senderOf: (c: Context<Scoped>) => Promise<string | undefined>): MiddlewareHandler<Scoped> =>
  async (c, next) => {
    const given = c.req.header('Idempotency-Key');
    if (!given || !takesKey(c.req.method, factsOfRoute(c))) return next();
    const scope = c.env;
    const request = JSON.stringify([
      factsOfRoute(c).knowsSenderByNetwork ? clientNetwork(c) : await senderOf(c),
      given,
      c.req.method,
      c.req.path + new URL(c.req.url).search,
      await c.req.text(),
    ]);
    const seal = (purpose: string) => sealOf(scope.settings.JWT_SECRET, purpose, request);
    const [id, secret] = [seal('write'), seal('answer')];
    requestKeys.set(c, id);

    const outcome = await claimWithFirstWrite(scope, id, next);
    if (outcome === 'claimed') return keepAnswer(c, id, secret);
    if (outcome === 'failed' || c.res.ok || c.res.status >= 500 || hasLostPermission(c)) return;
    // The first request may be the cause of this refusal, as when it has already claimed the quest.
    const first = await firstAnswer(scope, id, secret);
    if (first) replaceResponse(c, first);
  };

/**
 * For a route that makes one record and answers with it. `remember` goes after the insert, and notes
 * the record under the request's key. `id` then finds the record, for this request or for a repeat.
 */
export function recordOfRequest(
  c: { env: Scope },
  newId: string | SQL,
): { id: SQL; remember: Statement[] } {
  const key = requestKeys.get(c);
  if (!key) return { id: sql`${newId}`, remember: [] };
  const isIt = eq(appliedWrites.id, key);
  return {
    id: sql`(select ${appliedWrites.recordId} from ${appliedWrites} where ${isIt})`,
    remember: [c.env.db.update(appliedWrites).set({ recordId: newId }).where(isIt)],
  };
}

/**
 * A ticket that is random, except that a repeat gets the same one. A repeat finds its registration
 * by this ticket and not by id, so it never learns a ticket that has since been issued to someone else.
 */
export const ticketOfRequest = (c: { env: Scope }): string =>
  sealOf(c.env.settings.JWT_SECRET, 'ticket', requestKeys.get(c) ?? randomToken());

/** For `catch`: answers a repeat with the record that the first request made, even if that answer was lost. */
export const readIfRepeat =
  <Row>(record: Read<Row>) =>
  async (error: unknown): Promise<Row[]> => {
    const rows = error instanceof AlreadyApplied ? await record : [];
    if (rows.length === 0) throw error;
    return rows;
  };

async function claimWithFirstWrite({ db, connection, now }: Scope, id: string, route: Next) {
  let outcome = 'unclaimed' as 'unclaimed' | 'failed';
  const claim: Claim = {
    query: db.insert(appliedWrites).values({ id, createdAt: now }).toSQL(),
    onFailure(error) {
      outcome = violates(error, 'applied_writes') ? 'unclaimed' : 'failed';
      throw outcome === 'failed' ? error : new AlreadyApplied();
    },
  };
  await connection.withFirstWrite(claim, route);
  return claim.hasCommitted ? 'claimed' : outcome;
}

/** A refusal frees the key for another try, unless the request made a record before it failed. */
async function keepAnswer(c: Context<Scoped>, id: string, secret: string): Promise<void> {
  const answer = c.res.ok ? await encrypt(secret, JSON.stringify(await toKept(c.res))) : undefined;
  const isIt = eq(appliedWrites.id, id);
  inBackground(c, [
    (scope) =>
      commit(scope, [
        answer
          ? scope.db.update(appliedWrites).set({ answer }).where(isIt)
          : scope.db.delete(appliedWrites).where(and(isIt, isNull(appliedWrites.recordId))),
      ]),
  ]);
}

/** Whether the sender has lost permission to make this request, other than through the first request's own success. */
function hasLostPermission(c: Context): boolean {
  const { status } = c.res;
  if (![401, 403, 404].includes(status)) return false;
  const isOwnDoing =
    (c.req.method === 'DELETE' && status === 404) ||
    (c.error instanceof Refusal && c.error.details.isUsedUp === true) ||
    factsOfRoute(c).endsOwnAccess;
  // There is a viewer once the route's role check has passed.
  return !(isOwnDoing && c.get('viewer'));
}

interface Kept {
  status: number;
  headers: [string, string][];
  body: string;
}

const toKept = async (response: Response): Promise<Kept> => ({
  status: response.status,
  headers: [...response.headers],
  body: await response.clone().text(),
});

/** Undefined if this request has not been applied before. */
async function firstAnswer(
  { db }: Scope,
  id: string,
  secret: string,
): Promise<Response | undefined> {
  for (const wait of [0, ...WAITS_MS]) {
    await scheduler.wait(wait);
    const [row] = await db.select().from(appliedWrites).where(eq(appliedWrites.id, id));
    if (!row) return undefined;
    const kept = row.answer && (await decrypt(secret, row.answer));
    if (!kept) continue;
    const { status, headers, body } = JSON.parse(kept) as Kept;
    return new Response(body, { status, headers: [...headers, ['Idempotent-Replayed', 'true']] });
  }
  return Response.json(new AlreadyApplied().body, { status: 409 });
}

export const sweepAppliedWrites = ({ db, now }: Scope): Statement =>
  sweep(db, appliedWrites, lt(appliedWrites.createdAt, after(now, -KEPT_FOR)));
