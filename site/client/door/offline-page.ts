import { DOOR_CACHE } from './sign-out.ts';

/** Stores this page and all that it loads, for public/door-worker.js to answer with. Throws where a browser cannot. */
export async function keepPage(): Promise<void> {
  await navigator.serviceWorker.register('/door-worker.js', { scope: location.pathname });
  // The scanner's code would otherwise be fetched only when the camera starts.
  const { default: Scanner } = await import('qr-scanner');
  const engine = await Scanner.createQrEngine();
  if (engine instanceof Worker) engine.terminate();
  await document.fonts.ready;
  const parts = (performance.getEntriesByType('resource') as PerformanceResourceTiming[])
    .filter(
      ({ name, initiatorType }) => initiatorType !== 'fetch' && name.startsWith(location.origin),
    )
    .map(({ name }) => name);
  const page = await fetch(location.pathname, { redirect: 'error' });
  if (!page.ok) throw new Error(`The door answered ${page.status}.`);
  const cache = await caches.open(DOOR_CACHE);
  await cache.addAll([...new Set(parts)]);
  await cache.put(location.pathname, page);
  await navigator.serviceWorker.ready;
}
