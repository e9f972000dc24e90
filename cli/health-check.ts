import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from './tools.ts';

const ANSWER_WITHIN_MS = 10_000;

/** Retries, because a new version or hostname takes a while to reach all of Cloudflare. */
export async function waitUntilHealthy(
  url: string,
  { tries = 24, pauseMs = 5000 } = {},
): Promise<void> {
  for (let tried = 1; ; tried++) {
    const fault = await faultAt(url);
    if (fault === undefined) return;
    if (tried === tries)
      throw new UsageError(`It is deployed, but ${url} is not healthy yet: ${fault}`);
    if (tried === 1) console.log(`Waiting for ${url} to be healthy…`);
    await sleep(pauseMs);
  }
}

async function faultAt(url: string): Promise<string | undefined> {
  try {
    const response = await fetch(new URL('/api/health', url), {
      signal: AbortSignal.timeout(ANSWER_WITHIN_MS),
    });
    const body = await response.text();
    // Check the body, because a parked domain or a sign-in page also answers 200.
    if (response.ok && body.includes('"status":"ok"')) return undefined;
    return `${response.status} ${body.slice(0, 500)}`;
  } catch {
    return 'nothing answers';
  }
}
