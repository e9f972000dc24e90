import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from './inspector.ts';
import { series, type Runtime } from './runtime.ts';

const MEBIBYTE = 1024 * 1024;
const [ROSTER_ROWS, SUBMISSIONS] = [5000, 10_000];

/** The isolate's heap at rest, and the most that was seen of it during the largest import and export. */
export async function measureMemory(runtime: Runtime) {
  const inspector = await inspect(runtime);
  const headers = { Authorization: `Bearer ${await runtime.tokenOf('admin')}` };
  const call = async (method: string, path: string, type?: string, body?: string) => {
    const response = await fetch(`${runtime.url}/api${path}`, {
      method,
      body,
      headers: { ...headers, ...(type && { 'Content-Type': type }) },
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
    return text;
  };

  async function peakDuring(work: () => Promise<string>) {
    const run = { isOver: false, start: performance.now() };
    const working = work().finally(() => (run.isOver = true));
    let peak = 0;
    do {
      const { usedSize, backingStorageSize = 0 } = (await inspector.send(
        'Runtime.getHeapUsage',
      )) as { usedSize: number; backingStorageSize?: number };
      peak = Math.max(peak, usedSize + backingStorageSize);
      await sleep(10);
    } while (!run.isOver);
    const size = (await working).length / MEBIBYTE;
    return {
      'Heap, MiB': (peak / MEBIBYTE).toFixed(0),
      Seconds: ((performance.now() - run.start) / 1000).toFixed(1),
      'File, MiB': size.toFixed(1),
    };
  }

  const event = {
    id: 'large',
    year: 2031,
    name: 'Large',
    startsAt: '2031-01-01T10:00',
    endsAt: '2031-01-01T12:00',
    timeZone: 'UTC',
    capacity: 1,
  };
  const form = '/events/large/2031/feedback/attendee';
  await call('POST', '/events', 'application/json', JSON.stringify(event));
  await call(
    'PUT',
    form,
    'application/json',
    JSON.stringify({
      enabled: true,
      questions: [{ questionId: 'long', type: 'LONG_TEXT', label: 'Say more' }],
    }),
  );
  await runtime.run([
    `${series(SUBMISSIONS)} insert into feedback_submissions (id, event_key, form_type, questions_version, responses, post_key, created_at)
     select i, event_key, 'attendee', version, json_object('overall-rating', 5, 'long', hex(randomblob(2000))), i, created_at from n, question_sets where version like 'attendee%'`,
  ]);
  const rows = Array.from(
    { length: ROSTER_ROWS },
    (_, index) =>
      `r${index},Student ${index},roster${index}@bench.example,hybrid,4,${'x'.repeat(350)}`,
  );
  const roster = ['Student ID,Name,Email,Track,Week,Notes', ...rows].join('\n');

  const measured = {
    'At rest': await peakDuring(() => call('GET', '/health')),
    'Importing 5,000 students': await peakDuring(() =>
      call('POST', '/admin/roster', 'text/csv', roster).then(() => roster),
    ),
    'Exporting 10,000 long answers': await peakDuring(() => call('GET', `${form}/submissions.csv`)),
  };
  inspector.close();
  return measured;
}
