import { and, eq, lt, ne, not, sql, type SQL } from 'drizzle-orm';
import { users } from '../../drizzle/accounts.ts';
import { endpointDeliveries, endpoints } from '../../drizzle/endpoints.ts';
import { notifications } from '../../drizzle/notifications.ts';
import { isAdmin } from '../accounts/admins.ts';
import type { User } from '../accounts/user.ts';
import { notify } from '../notifications/notify.ts';
import { runJobs } from '../platform/background/jobs.ts';
import type { Statement } from '../platform/database/commit.ts';
import { sweep } from '../platform/database/sweep.ts';
import { clip } from '../platform/input/fields.ts';
import { senderFor, presentTimeOf, type Outcome } from '../platform/background/outbox.ts';
import type { Scope } from '../platform/scope.ts';
import { after, DAY, MINUTE, SECOND } from '../platform/time.ts';
import { faultInAddress } from './address.ts';
import { bodyIn } from './formats.ts';
import { signatureOf } from './signing.ts';
import { restAskedIn, waitAfter } from './waits.ts';

type Endpoint = typeof endpoints.$inferSelect;
type Delivery = typeof endpointDeliveries.$inferSelect;

const ANSWERS_WITHIN = 10 * SECOND;
const KEPT_FOR = 30 * DAY;

/** For this long after an event, a try that is answered with `Retry-After` does not count as a failed attempt. */
const RESTS_ARE_FREE_FOR = 3 * DAY;

/** These statuses reject one event and do not mean that the receiver is down, so later events are not held back. */
const REFUSALS = [400, 413, 422];

/** Each endpoint has a sender of its own, so that a slow one holds up no other. */
export async function sendDueWebhooks(scope: Scope): Promise<void> {
  const due = await selectEndpointsDue(scope);
  await Promise.all(due.map(({ id }) => runJobs(scope, [senderTo(id)])));
}

/** The endpoints that have an event which can be sent now. */
export function selectEndpointsDue(scope: Scope) {
  const now = presentTimeOf(scope);
  // The last condition says it all. The first two spare its reads for an endpoint with nothing to send.
  const hasDue = sql`${isRunning(now)} and exists (${waitingFor(sql`endpoint.id`)})
    and exists (select 1 from ${endpointDeliveries} where ${isNextFor(sql`endpoint.id`, now)} and +next_attempt_at <= ${now})`;
  return scope.db
    .select({ id: sql<string>`endpoint.id` })
    .from(sql`${endpoints} as endpoint`)
    .where(hasDue);
}

const isRunning = (now: string) => sql`not is_paused and coalesce(rests_until, '') <= ${now}`;

const waitingFor = (endpointId: string | SQL) =>
  sql`select id from ${endpointDeliveries} indexed by endpoint_deliveries_waiting
    where endpoint_id = ${endpointId} and next_attempt_at is not null`;

const A_ROUND = 20;

const senderTo = (endpointId: string) =>
  senderFor({
    table: endpointDeliveries,
    aRound: A_ROUND,
    mostRounds: 15,
    hiddenFor: 2 * MINUTE,
    isInTurn: (now) => isNextFor(endpointId, now),
    first: [endpointDeliveries.id],
    async send(scope, due, lastStart) {
      const [endpoint] = await scope.db
        .select()
        .from(endpoints)
        .where(eq(endpoints.id, endpointId));
      const outcomes: Outcome<Delivery>[] = [];
      let isHeldUp = false;
      for (const delivery of due.toSorted((one, other) => one.id - other.id)) {
        if (!endpoint || Date.now() > lastStart) break;
        if (isHeldUp && delivery.type !== 'ping') continue;
        const answer = await postPatiently(scope, endpoint, delivery, lastStart);
        outcomes.push(outcomeOf(scope, endpoint, delivery, answer));
        if (answer.rest !== undefined) break;
        if (answer.cause && delivery.type !== 'ping' && !REFUSALS.includes(answer.status ?? 0))
          isHeldUp = true;
      }
      return outcomes;
    },
  });

/** An event waits while an earlier one is being sent or awaits its retry. A test waits for no event. */
function isNextFor(endpointId: string | SQL, now: string): SQL {
  const waiting = waitingFor(endpointId);
  const firstInTheWay = sql`(${waiting} and next_attempt_at > ${now} and type != 'ping'
    and coalesce(last_status, 0) not in ${REFUSALS} and id < candidate.id limit 1)`;
  return sql`${endpointDeliveries.id} in (
      select id from (${waiting} and next_attempt_at <= ${now} order by id limit ${A_ROUND}) as candidate where ${firstInTheWay} is null
      union all
      select id from (select id, type from ${endpointDeliveries} where endpoint_id = ${endpointId} order by id desc limit ${A_ROUND}) where type = 'ping')
    and exists (select 1 from ${endpoints} where id = ${endpointId} and ${isRunning(now)})`;
}

interface Answer {
  status: number | null;
  /** Undefined if the receiver took the event. */
  cause?: string;
  /** The wait that the receiver asked for. */
  rest?: number;
}

/**
 * Posts an event. If the receiver asks for a wait that ends before `lastStart`, as a chat's rate
 * limit does, it waits and retries.
 */
async function postPatiently(
  scope: Scope,
  endpoint: Endpoint,
  delivery: Delivery,
  lastStart: number,
): Promise<Answer> {
  for (;;) {
    const answer = await post(scope, endpoint, delivery).catch((error: unknown): Answer => ({
      status: null,
      cause: causeOf(error),
    }));
    if (
      answer.rest === undefined ||
      delivery.type === 'ping' ||
      Date.now() + answer.rest > lastStart
    )
      return answer;
    await scheduler.wait(answer.rest);
  }
}

function outcomeOf(
  scope: Scope,
  endpoint: Endpoint,
  { id, attempts, type, createdAt }: Delivery,
  { status: lastStatus, cause, rest }: Answer,
): Outcome<Delivery> {
  if (cause === undefined) return { id, set: { lastStatus } };
  const now = presentTimeOf(scope);
  const restsUntil = rest === undefined ? undefined : after(now, rest);
  const resting = restsUntil
    ? [
        scope.db
          .update(endpoints)
          .set({ restsUntil })
          .where(and(eq(endpoints.id, endpoint.id), eq(endpoints.url, endpoint.url))),
      ]
    : [];
  const failed = (retryAt: string | null, set?: Partial<Delivery>, writes: Statement[] = []) => ({
    id,
    set: { ...set, lastStatus },
    failure: { cause, retryAt },
    writes: [...resting, ...writes],
  });
  // A test is not retried: whoever pressed the button is waiting for the result.
  if (type === 'ping') return failed(null);
  if (restsUntil && now < after(createdAt, RESTS_ARE_FREE_FOR))
    return failed(restsUntil, { attempts: attempts - 1 });
  const wait = waitAfter(attempts);
  return wait === undefined
    ? failed(null, {}, reportGivenUp(scope, endpoint))
    : failed(after(now, wait));
}

async function post(scope: Scope, endpoint: Endpoint, delivery: Delivery): Promise<Answer> {
  // The URL was checked when it was saved, but the data may since have been moved from a local
  // guild to a public one.
  const fault = faultInAddress(scope.settings, endpoint.url);
  if (fault) throw new Error(`The address ${fault}.`);
  const body = JSON.stringify(bodyIn(endpoint.format, delivery));
  const response = await fetch(endpoint.url, {
    method: 'POST',
    body,
    headers: {
      'Content-Type': 'application/json',
      'User-Agent': 'Guildhall',
      ...(await signatureOf(scope, endpoint, delivery.messageId, body)),
    },
    redirect: 'manual',
    signal: AbortSignal.timeout(ANSWERS_WITHIN),
  }).catch((error: unknown) => {
    const isLate = error instanceof Error && error.name === 'TimeoutError';
    throw new Error(
      isLate
        ? `It did not answer in ${ANSWERS_WITHIN / SECOND} seconds.`
        : 'It could not be reached.',
    );
  });
  await response.body?.cancel();
  const { status, headers } = response;
  const rest = status >= 400 ? restAskedIn(headers.get('Retry-After')) : undefined;
  return { status, cause: causeIn(status), rest };
}

function causeIn(status: number): string | undefined {
  if (status < 300) return undefined;
  return `It answered ${status}${status < 400 ? ', and redirects are not followed' : ''}.`;
}

const causeOf = (error: unknown) =>
  clip(error instanceof Error ? error.message : String(error), 300);

/** Tells the admins that an event was given up, unless they already have an unread notification of that. */
function reportGivenUp(scope: Scope, { id, url }: Endpoint): Statement[] {
  const page = `/admin/endpoints/${id}`;
  const isTold = sql`exists (select 1 from ${notifications}
    where ${notifications.userId} = ${users.id} and ${notifications.readAt} is null and ${notifications.url} = ${page})`;
  return notify(scope, and(isAdmin, not(isTold)), {
    kind: 'WEBHOOK_GIVEN_UP',
    text: `${new URL(url).host} has refused a webhook for three days, so it is no longer tried.`,
    detail: `Its log keeps the event for ${KEPT_FOR / DAY} days. Resend it once the receiver works again.`,
    url: page,
  });
}

export const sweepWebhooks = ({ db, now }: Scope): Statement =>
  sweep(db, endpointDeliveries, lt(endpointDeliveries.createdAt, after(now, -KEPT_FOR)));

/** Tells the admins about endpoints that a departing admin set up, which may still send events to that person's server. */
export const reportEndpointsOf = (scope: Scope, { id, role }: User): Statement[] =>
  role === 'ADMIN'
    ? notify(
        scope,
        and(
          isAdmin,
          ne(users.id, id),
          sql`exists (select 1 from ${endpoints} where ${endpoints.setBy} = ${id})`,
        ),
        {
          kind: 'ENDPOINT_ORPHANED',
          text: 'Someone who is no longer an admin set an outgoing webhook. Check that it should still be sent.',
          url: '/admin/endpoints',
        },
      )
    : [];
