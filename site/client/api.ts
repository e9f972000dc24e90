export type Reply<Answer> =
  { answer: Answer } | { status: number; refusal: { code: string; message: string } };

interface Call {
  method?: string;
  body?: object;
  /** An Idempotency-Key. */
  key?: string;
  withinMs?: number;
}

/** Calls the API with the session cookie. Throws if the outcome is unknown. */
export async function callApi<Answer>(
  path: string,
  { method = 'POST', body, key, withinMs = 10_000 }: Call,
): Promise<Reply<Answer>> {
  const response = await fetch(`/api${path}`, {
    method,
    headers: { 'Content-Type': 'application/json', ...(key && { 'Idempotency-Key': key }) },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(withinMs),
  });
  // After a 5xx, the write may or may not have been committed.
  if (response.status >= 500) throw new Error(`The guild answered ${response.status}.`);
  return response.ok
    ? { answer: (await response.json()) as Answer }
    : {
        status: response.status,
        refusal: (await response.json()) as { code: string; message: string },
      };
}
