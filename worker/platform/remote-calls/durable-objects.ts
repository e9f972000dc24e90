import { withRetries } from './retries.ts';

/**
 * Calls a Durable Object, and retries if Cloudflare marks the failure as temporary, as when a
 * deploy resets the object. The failed call may have run, so `call` must be harmless to repeat.
 */
export function callWithRetries<Stub, Result>(
  namespace: { getByName: (name: string) => Stub },
  name: string,
  call: (stub: Stub) => Promise<Result>,
): Promise<Result> {
  // A stub that has thrown may stay broken, so each attempt has its own.
  // eslint-disable-next-line no-restricted-properties -- the one place that makes stubs
  return withRetries(() => call(namespace.getByName(name)), isRetryable);
}

/** A retry would only add to an overload. */
function isRetryable(error: unknown): boolean {
  const { retryable, overloaded } = Object(error) as { retryable?: unknown; overloaded?: unknown };
  return retryable === true && overloaded !== true;
}
