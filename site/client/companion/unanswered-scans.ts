/** One scan of a code. Its retries share its id. */
export interface Scan {
  code: string;
  id: string;
  isRetry: boolean;
}

/** After this long, the same code counts as a new scan: it is more likely someone else's copy. */
const RETRY_WITHIN_MS = 120_000;

// Scans are kept in sessionStorage, because people reload a page that gets no response.
const slotOf = (code: string) => `scan ${location.pathname} ${code}`;

/** The code's unanswered scan if it has one, or else a new scan. */
export function beginScan(code: string): Scan {
  const kept = sessionStorage.getItem(slotOf(code));
  const earlier = kept ? (JSON.parse(kept) as { id: string; triedAt: number }) : undefined;
  const isRetry = earlier !== undefined && Date.now() - earlier.triedAt < RETRY_WITHIN_MS;
  const id = isRetry ? earlier.id : crypto.randomUUID();
  sessionStorage.setItem(slotOf(code), JSON.stringify({ id, triedAt: Date.now() }));
  return { code, id, isRetry };
}

export function endScan({ code }: Scan): void {
  sessionStorage.removeItem(slotOf(code));
}
