/** The wait before each retry. Jitter keeps callers that failed together from coming back together. */
const WAITS_MS = [50, 250];

/** Up to three attempts, while the failure is temporary. A failed attempt may have run, so it must be harmless to repeat. */
export async function withRetries<Result>(
  attempt: (isRetry: boolean) => Promise<Result>,
  isTemporary: (error: unknown) => boolean,
): Promise<Result> {
  for (let retries = 0; ; retries++) {
    try {
      return await attempt(retries > 0);
    } catch (error) {
      const wait = WAITS_MS[retries];
      if (wait === undefined || !isTemporary(error)) throw error;
      await scheduler.wait(wait * (0.5 + Math.random()));
    }
  }
}
