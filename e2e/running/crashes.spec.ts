import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { expect, test } from '@playwright/test';
import { bundle } from '../../bench/runtime.ts';
import { databaseFileIn } from '../../cli/database/file.ts';
import { FAULTS_IN_THE_BOOKS } from '../../worker/testing/rules/books.ts';
import { startReceiver } from '../services/receiver.ts';
import { launch, scratchFolder } from '../server.ts';
import { startStripe } from '../services/stripe.ts';

const KILLS = 20;
const WRITERS = 4;

// Each write changes several rows. These queries find a write that was only partly applied.
const HALF_APPLIED = {
  ...FAULTS_IN_THE_BOOKS,
  'a quest without its history':
    'select id from quests where tutorial is null and version != (select count(*) from quest_history where quest_id = quests.id)',
  'a history ahead of its quest':
    'select id from quests where tutorial is null and status != (select to_status from quest_history where quest_id = quests.id and version = quests.version)',
  'a quest missing from the search index':
    "select id from quests where tutorial is null and search_key not in (select rowid from quest_search('crash'))",
  'a registration without its mail':
    'select id from registrations where email not in (select recipient from outbox)',
  'a mail without its registration':
    'select id from outbox where recipient not in (select email from registrations)',
  'a quest without its webhook':
    "select id from quests where tutorial is null and price is null and id not in (select data ->> 'questId' from endpoint_deliveries)",
  'a miscounted seat':
    "select key from events where seats_held != (select count(*) from registrations where status = 'REGISTERED')",
  'a free seat while someone waits':
    "select key from events where seats_held < capacity and exists (select 1 from registrations where status = 'WAITLISTED')",
};

test(`after ${KILLS} kills in a stream of writes, each acknowledged write is there, and none is half applied`, async () => {
  const [data, script] = [scratchFolder(), bundle()];
  const unpriced = [];
  const acknowledged = { quests: new Map(), registrations: new Map() };
  const [receiver, stripe] = [await startReceiver(), await startStripe()];
  stripe.forgetsKeys = true;
  const event = { eventID: 'crash', year: 2031 };

  async function start() {
    const server = await launch(
      process.execPath,
      ['e2e/running/bare-server.ts', join(data, 'v3'), script, JSON.stringify(stripe.settings)],
      'ready',
    );
    const { url, token, cron } = JSON.parse(/\{.*\}/.exec(server.output)[0]);
    const post = async (path, body = {}, method = 'POST') => {
      const response = await fetch(`${url}/api${path}`, {
        method,
        headers: { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' },
        body: JSON.stringify(body),
      });
      const answer = await response.json();
      expect(response.ok, JSON.stringify(answer)).toBe(true);
      return answer;
    };
    return { ...server, url, post, runCronLater: () => fetch(cron) };
  }

  for (let round = 0; round < KILLS; round++) {
    const { post, stop } = await start();
    if (round === 0)
      receiver.secret = (
        await post('/admin/endpoints', { url: receiver.url, events: ['quest.posted'] })
      ).secret;
    if (round === 0) await post('/admin/guild', { payments: 'STRIPE' }, 'PATCH');
    if (round === 0)
      await post('/events', {
        id: 'crash',
        year: 2031,
        name: 'Crash',
        startsAt: '2099-01-01T10:00',
        endsAt: '2099-01-01T12:00',
        timeZone: 'UTC',
        capacity: 5,
        published: true,
      });
    // The kill comes after a different number of answers each time, while the other writers are in mid-request.
    let [left, killing] = [5 + ((round * 7) % 19), undefined];
    const note = (kind, { id, status }) => {
      acknowledged[kind].set(id, status);
      if (--left === 0) killing = stop('SIGKILL');
      return id;
    };
    const write = async (writer) => {
      for (let turn = writer; ; turn++) {
        const [kind, field, body] =
          turn % 2
            ? [
                'quests',
                'quest',
                {
                  title: 'Crash',
                  price: turn % 3 === 0 ? 900 : undefined,
                  description: 'Test',
                  rank: 'F',
                  acceptanceCriteria: ['Whole'],
                  acknowledgedNotice: true,
                },
              ]
            : [
                'registrations',
                'registration',
                { ...event, name: 'Guest', email: `${crypto.randomUUID()}@guild.example` },
              ];
        const made = (await post(`/${kind}`, body))[field];
        const id = note(kind, made);
        if (kind === 'quests' && !made.payment) unpriced.push(id);
        if (made.payment) stripe.pay((await post(`/payments/${made.payment.id}/checkout`)).url);
        if (turn % 3 === 0) note(kind, (await post(`/${kind}/${id}/cancel`))[field]);
      }
    };
    const ends = await Promise.allSettled(
      Array.from({ length: WRITERS }, (_, writer) => write(writer)),
    );
    await (killing ?? stop('SIGKILL'));
    for (const { reason } of ends) expect(reason.message).toMatch(/^(fetch failed|terminated)$/);
  }

  const restarted = await start();
  expect((await fetch(`${restarted.url}/api/health`)).status).toBe(200);
  // A delivery that the kill interrupted is retried after two minutes.
  const heardOf = () => [...receiver.events.values()].map(({ data }) => data.questId);
  for (let left = stripe.all('checkout.session').length; left > 0; left -= 20)
    await restarted.runCronLater();
  await expect.poll(heardOf).toEqual(expect.arrayContaining(unpriced));
  expect(receiver.faults).toEqual([]);
  receiver.stop();
  stripe.stop();
  await restarted.stop('SIGKILL');
  const db = new DatabaseSync(databaseFileIn(data));
  for (const [table, written] of Object.entries(acknowledged)) {
    expect(written.size).toBeGreaterThan(KILLS * 2);
    for (const [id, status] of written) {
      const stored = db.prepare(`select status from ${table} where id = ?`).get(id)?.status;
      // The registration may have been promoted since, or cancelled by a call whose response was lost.
      expect(
        [status, 'CANCELLED', ...(status === 'WAITLISTED' ? ['REGISTERED'] : [])],
        `${table} ${id}`,
      ).toContain(stored);
    }
  }
  for (const [fault, sql] of Object.entries(HALF_APPLIED))
    expect(db.prepare(sql).all(), fault).toEqual([]);
  expect(stripe.all('refund').length).toBeGreaterThan(0);
  expect(
    db
      .prepare("select total(-amount) as ours from ledger_entries where account = 'outside:stripe'")
      .get().ours,
  ).toBe(stripe.balance());
  expect(
    db
      .prepare(
        "select account from ledger_entries where account like 'refund:%' group by 1 having sum(amount) != 0",
      )
      .all(),
  ).toEqual([]);
  expect(db.prepare('pragma integrity_check').get().integrity_check).toBe('ok');
  db.close();
  rmSync(data, { recursive: true });
});
