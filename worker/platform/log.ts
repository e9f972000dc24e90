/** One JSON line. Callers pass causes, never values that a request carried. */
export function logError(event: string, cause: unknown): void {
  const detail = cause instanceof Error ? (cause.stack ?? cause.message) : String(cause);
  console.error(JSON.stringify({ level: 'error', event, detail }));
}
