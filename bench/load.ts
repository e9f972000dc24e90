import autocannon from 'autocannon';

export const CONNECTIONS = 8;

interface Call {
  path: string;
  method?: 'GET' | 'POST';
  headers?: Record<string, string>;
  body?: string;
}

export interface Scenario {
  origin: string;
  /** The next call on one of the connections. */
  next: (connection: number) => Call;
  /** Puts back what a round that was cut off in mid-write left behind. */
  reset?: () => Promise<void>;
}

export interface Round {
  perSecond: number;
  latencies: number[];
}

/** Keeps every connection busy, over loopback, for so long. Any answer but success fails the run. */
export async function drive({ origin, next, reset }: Scenario, seconds: number): Promise<Round> {
  const latencies: number[] = [];
  const refusals = new Set<number>();
  let connections = 0;
  await reset?.();
  const start = performance.now();
  const { errors } = await autocannon({
    url: origin,
    connections: CONNECTIONS,
    duration: seconds,
    sampleInt: 100,
    setupClient(client) {
      const connection = connections++;
      client.setRequests([{ setupRequest: (request) => ({ ...request, ...next(connection) }) }]);
      client.on('response', (status, _bytes, milliseconds) => {
        if (status === 200) latencies.push(milliseconds);
        else refusals.add(status);
      });
    },
  });
  if (errors > 0 || refusals.size > 0)
    throw new Error(`${next(0).path} had ${errors} errors, and answered ${[...refusals].join()}.`);
  return { perSecond: (1000 * latencies.length) / (performance.now() - start), latencies };
}

/** From the Server-Timing of one call. */
export async function costOf({
  origin,
  next,
  reset,
}: Scenario): Promise<{ trips: string; rows: string }> {
  await reset?.();
  const { path, ...init } = next(0);
  const response = await fetch(origin + path, { ...init, redirect: 'manual' });
  const text = await response.text();
  if (response.status !== 200) throw new Error(`${path} answered ${response.status}: ${text}`);
  const [, trips = '', rows = ''] =
    /trips=(\d+) rows=(\d+)/.exec(response.headers.get('Server-Timing') ?? '') ?? [];
  return { trips, rows };
}
