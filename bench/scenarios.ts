import { setTimeout as sleep } from 'node:timers/promises';
import { Webhook } from 'standardwebhooks';
import { questId, SPARES } from './guild.ts';
import type { Scenario } from './load.ts';
import { SETTINGS, type Runtime } from './runtime.ts';

export const FLOOR = 'The floor';

export async function scenariosOn(
  runtime: Runtime,
  count: number,
): Promise<Record<string, Scenario>> {
  const origin = runtime.url;
  const as = async (userId: string) => ({
    Authorization: `Bearer ${await runtime.tokenOf(userId)}`,
  });
  const viewers = {
    staff: await as('reviewer'),
    company: await as('client'),
    intern: await as('m0'),
    student: await as('m1'),
  };
  const read = (path: string, headers: Record<string, string>): Scenario => ({
    origin,
    next: () => ({ path, headers }),
  });
  const deep = `?cursor=${Buffer.from(`after:${questId(count / 4)}`).toString('base64url')}`;
  const worked = await runtime.db
    .prepare("select max(id) as id from quests where status = 'COMPLETED' and company_id = 'c0'")
    .first<string>('id');

  return {
    [FLOOR]: {
      origin: (await runtime.miniflare.unsafeGetDirectURL('floor')).origin,
      next: () => ({ path: '/' }),
    },
    'Sign-in check alone': read('/api/users/self', viewers.staff),
    ...Object.fromEntries(
      Object.entries(viewers).flatMap(([viewer, headers]) => [
        [`Board API, ${viewer}`, read('/api/quests', headers)],
        [`Board API, ${viewer}, deep`, read(`/api/quests${deep}`, headers)],
      ]),
    ),
    'Board API, new student': read('/api/quests', await as('newcomer')),
    'Board page, staff': read('/quests', viewers.staff),
    'Board page, intern': read('/quests', viewers.intern),
    'Search, 1 in 500 match': read('/api/quests?q=r123', viewers.staff),
    'Search, 1 in 7 match': read('/api/quests?q=invoice', viewers.staff),
    'Quest API': read(`/api/quests/${worked ?? ''}`, viewers.company),
    'Quest page': read(`/quests/${worked ?? ''}`, viewers.company),
    'Home, adventurer': read('/dashboard', viewers.intern),
    'Home, company': read('/company', viewers.company),
    'Home, reviewer': read('/review', viewers.staff),
    'Home, admin': read('/admin', await as('admin')),
    'Home, guest': read('/membership', await as('guest')),
    'Claim and release': claiming(
      origin,
      await Promise.all(Array.from({ length: SPARES }, (_, index) => as(`spare${index}`))),
    ),
    'Webhook, new student': enrolling(origin),
  };
}

function claiming(origin: string, people: Record<string, string>[]): Scenario {
  const turns = people.map(() => 0);
  const call = (index: number, action: string) => ({
    method: 'POST' as const,
    path: `/api/quests/${questId(index)}/${action}`,
    headers: people[index],
  });
  return {
    origin,
    next(index) {
      turns[index] = (turns[index] ?? 0) + 1;
      return call(index, turns[index] % 2 ? 'claim' : 'release');
    },
    async reset() {
      await sleep(200);
      for (const index of people.keys()) {
        const { path, ...init } = call(index, 'release');
        await (await fetch(origin + path, init)).text();
      }
      turns.fill(0);
    },
  };
}

function enrolling(origin: string): Scenario {
  const signer = new Webhook(SETTINGS.BOOTCAMP_WEBHOOK_SECRET);
  return {
    origin,
    next() {
      const [id, now] = [crypto.randomUUID(), new Date()];
      const body = JSON.stringify({
        bootcampStudentId: id,
        name: 'A Student',
        email: `${id}@bench.example`,
        bootcampTrack: 'hybrid',
      });
      const signed = {
        'webhook-id': id,
        'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
        'webhook-signature': signer.sign(id, now, body),
      };
      return {
        method: 'POST',
        path: '/api/onboard',
        headers: { 'Content-Type': 'application/json', ...signed },
        body,
      };
    },
  };
}
