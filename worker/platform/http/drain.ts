import { SECOND } from '../time.ts';

const MOST_BYTES = 32 * 1024 * 1024;
const MOST_SILENCE = SECOND;

/**
 * Reads and discards the body of a refused request. Answering while the body still arrives makes
 * the runtime close the connection, and the sender sees a reset in place of our 401 or 413. A huge
 * or stalled body is not waited for.
 */
export async function drain({ body, headers }: Request): Promise<void> {
  if (!body || body.locked || Number(headers.get('Content-Length')) > MOST_BYTES) return;
  const reader = (body as ReadableStream<Uint8Array>).getReader();
  for (let bytes = 0; bytes <= MOST_BYTES;) {
    const chunk = await new Promise<Uint8Array | undefined>((resolve) => {
      const timer = setTimeout(resolve, MOST_SILENCE);
      // A failure means that the sender has gone, so nobody is left to answer.
      void reader
        .read()
        .catch(() => undefined)
        .then((result) => {
          clearTimeout(timer);
          resolve(result?.value);
        });
    });
    if (!chunk) return;
    bytes += chunk.byteLength;
  }
}
