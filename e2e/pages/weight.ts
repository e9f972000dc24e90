import { gzipSync } from 'node:zlib';
import { expect } from '../guild.ts';

/** Opens a page with an empty cache, and checks the size budgets for its scripts and for the whole page. */
export async function expectToKeepWeight(page, url) {
  const responses = [];
  page.on('response', (response) => responses.push(response));
  await page.goto(url, { waitUntil: 'networkidle' });
  const sizes = await Promise.all(
    responses.map(async (response) => ({
      type: response.request().resourceType(),
      bytes: gzipSync(await response.body()).length,
    })),
  );
  const total = (some) => some.reduce((sum, { bytes }) => sum + bytes, 0);
  expect(responses.filter((response) => !response.url().startsWith(new URL(url).origin))).toEqual(
    [],
  );
  expect(total(sizes.filter(({ type }) => type === 'script')), url).toBeLessThanOrEqual(10_000);
  expect(total(sizes), url).toBeLessThanOrEqual(60_000);
}
