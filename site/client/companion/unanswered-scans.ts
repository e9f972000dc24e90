/** One showing of a code, however many tries it takes to get an answer. */
export interface Scan {
  code: string;
  id: string;
  isRetry: boolean;
}

/** After this, the same code is more likely in other hands than still waiting at the door. */
const RETRY_WITHIN_MS = 120_000;

// In the tab's storage, since a reload is what people try when a page gets no answer.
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
