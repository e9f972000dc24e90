import { AsyncLocalStorage } from 'node:async_hooks';

const requestIds = new AsyncLocalStorage<string>();

/** Every line that `work` logs carries this id, in the background too. */
export const underRequestId = <Result>(id: string, work: () => Result): Result =>
  requestIds.run(id, work);

// One JSON line each. Callers pass causes and route patterns, never values that a request carried:
// a path can hold a ticket, and a query a token.

export function logError(event: string, cause: unknown): void {
  const detail = cause instanceof Error ? (cause.stack ?? cause.message) : String(cause);
  console.error(lineOf('error', event, { detail }));
}

export function logInfo(event: string, facts: Record<string, string | number>): void {
  console.log(lineOf('info', event, facts));
}

const lineOf = (level: string, event: string, facts: object) =>
  JSON.stringify({ level, event, requestId: requestIds.getStore(), ...facts });
