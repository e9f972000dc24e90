import { DAY, HOUR, MINUTE, SECOND } from '../platform/time.ts';

/** The wait before each retry. The last retry comes a little over three days after the first try. */
const WAITS = [
  5 * SECOND,
  5 * MINUTE,
  30 * MINUTE,
  2 * HOUR,
  5 * HOUR,
  10 * HOUR,
  14 * HOUR,
  20 * HOUR,
  DAY,
];

/** A receiver that asks for no wait at all is still not called in a tight loop. */
const SHORTEST_REST = SECOND / 2;

/** Up to a tenth longer, so that senders that failed together do not come back together. */
const withJitter = (wait: number) => Math.ceil(wait * (1 + Math.random() / 10));

/** Undefined once an event has had all of its tries. */
export function waitAfter(attempts: number): number | undefined {
  const wait = WAITS[attempts - 1];
  return wait === undefined ? undefined : withJitter(wait);
}

/** The wait that a `Retry-After` header asks for, in seconds or as a date, up to a day. */
export function restAskedIn(retryAfter: string | null): number | undefined {
  if (!retryAfter) return undefined;
  const asked = /^\d+(\.\d+)?$/.test(retryAfter)
    ? Number(retryAfter) * SECOND
    : Date.parse(retryAfter) - Date.now();
  return Number.isNaN(asked)
    ? undefined
    : withJitter(Math.min(Math.max(asked, SHORTEST_REST), DAY));
}
