import { beforeEach, expect, it, vi } from 'vitest';
import { ENDPOINT_EVENTS } from '../drizzle/vocabulary.ts';
import { databaseThat, ok, patch, post, rowsOf } from './testing/api.ts';
import { hosted, registered } from './testing/records/events.ts';
import { withStripe } from './testing/records/money.ts';
import { onboard, person, studentFields } from './testing/records/people.ts';
import { attempt, brief, questIn } from './testing/records/quests.ts';
import { withApp } from './testing/stand-ins/github-api.ts';
import { mailTo } from './testing/stand-ins/mailbox.ts';

let admin, webhooks;

beforeEach(async () => {
  await rowsOf('delete from endpoints');
  [admin, webhooks] = [await person('ADMIN'), []];
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (_, { body }) => {
    webhooks.push(JSON.parse(body).type);
    return new Response(null, { status: 204 });
  });
});

/** The trips to D1 that a call makes beyond those of its response, with every service set up. */
async function tripsAfter(call, status = 200) {
  let trips = 0;
  const DB = databaseThat((send) => {
    trips += 1;
    return send();
  });
  const settings = { DB, ...withApp.settings, ...withStripe.settings };
  const answer = await call({ settings });
  expect(answer.status, answer.text).toBe(status);
  return trips - answer.trips;
}

async function addEndpoint(events = ENDPOINT_EVENTS) {
  const { endpoint } = await ok(
    post('/admin/endpoints', admin, { url: 'https://school.example/hook', events }),
  );
  return `/admin/endpoints/${endpoint.id}`;
}

/** An open quest, whose client gets mail or has turned it off. */
async function openQuest({ isMailed }) {
  const { quest, client, worker } = await questIn('OPEN');
  await rowsOf(
    'update users set muted_mail = ? where id in (?, ?)',
    JSON.stringify(isMailed ? [] : ['QUESTS']),
    client.id,
    worker.id,
  );
  const [claim, release] = ['claim', 'release'].map(
    (action) => (options) => attempt(quest, action, worker, undefined, options),
  );
  return { client, claim, release };
}

it('makes no trip after a claim or a release that causes no mail', async () => {
  await addEndpoint();
  const { claim, release } = await openQuest({ isMailed: false });
  expect([await tripsAfter(claim), await tripsAfter(release)]).toEqual([0, 0]);
});

it('sends the mail of a claim at once, and starts no other errand', async () => {
  const { client, claim } = await openQuest({ isMailed: true });
  // To take the mail, to read the guild's name, and to record that the mail was sent.
  expect(await tripsAfter(claim)).toBe(3);
  expect(mailTo(client.email).at(-1).subject).toContain('A party has started work');
});

it('makes no trip for mail that is held back by the hourly cap', async () => {
  const { claim, release } = await openQuest({ isMailed: true });
  for (let round = 0; round < 4; round++) await ok(claim().then(() => release()));
  expect(await tripsAfter(claim)).toBe(0);
});

it('posts a webhook at once, but makes no trip for an endpoint that is paused or does not want it', async () => {
  const client = await person('COMPANY');
  const postQuest = () => tripsAfter((options) => post('/quests', client, brief(), options), 201);
  await addEndpoint(['quest.completed']);
  expect(await postQuest()).toBe(0);
  const path = await addEndpoint();
  await postQuest();
  expect(webhooks).toEqual(['quest.posted']);

  const pause = (isPaused) => (options) => patch(path, admin, { isPaused }, options);
  expect([await tripsAfter(pause(true)), await postQuest()]).toEqual([0, 0]);
  await tripsAfter(pause(false));
  expect(webhooks).toEqual(['quest.posted', 'quest.posted']);
  expect(await tripsAfter(pause(false))).toBe(0);
});

it("mails a new student at once, and makes no trip after the bootcamp's next word of them", async () => {
  const fields = studentFields();
  const send = (bootcampWeek) => (options) => onboard({ ...fields, bootcampWeek }, options);
  expect(await tripsAfter(send(4))).toBe(3);
  expect(mailTo(fields.email)).toHaveLength(1);
  expect(await tripsAfter(send(5))).toBe(0);
});

it('makes no trip after a check-in, or after a refused one', async () => {
  const event = await hosted();
  const { ticket } = await registered(event);
  const checkIn = (options) => post(`${event.path}/check-in`, event.lead, { ticket }, options);
  expect([await tripsAfter(checkIn), await tripsAfter(checkIn, 409)]).toEqual([0, 0]);
});

it('makes one trip to keep the answer of a write that has an Idempotency-Key', async () => {
  const { claim } = await openQuest({ isMailed: false });
  const headers = { 'Idempotency-Key': 'once' };
  expect(await tripsAfter((options) => claim({ ...options, headers }))).toBe(1);
});
