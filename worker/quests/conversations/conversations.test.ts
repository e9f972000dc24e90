import { expect, it } from 'vitest';
import { atOnce, get, ok, statusOf, tally } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { intern, person } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  kindsTold,
  questIn,
  read,
  say,
  uploaded,
} from '../../testing/records/quests.ts';

const thread = (quest, as, query) => get(`/quests/${quest.id}/messages?${query}`, as);
const heard = async (...args) =>
  (await ok(thread(...args))).messages.map(({ author, body }) => `${author}: ${body}`).reverse();
const messagesTold = async (as) =>
  (await kindsTold(as)).filter((kind) => kind === 'MESSAGE').length;

it('has one thread with the client, and one that the client never sees', async () => {
  const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
  const bystander = await person('REVIEWER');
  await ok(say(quest, worker, 'client', 'Which browser?'));
  await ok(say(quest, reviewer, 'CLIENT', 'All of them'));
  await ok(say(quest, client, 'CLIENT', 'Safari first'));
  await ok(say(quest, worker, 'INTERNAL', 'I am stuck'));

  const { party, threads } = await read(quest, client);
  const replies = [`${reviewer.name}: All of them`, `${client.name}: Safari first`];
  expect(await heard(quest, client, '')).toEqual([`${party.name}: Which browser?`, ...replies]);
  expect(await heard(quest, worker, '')).toEqual([`${worker.name}: Which browser?`, ...replies]);
  expect(await heard(quest, reviewer, 'thread=internal')).toEqual([`${worker.name}: I am stuck`]);
  expect(threads).toMatchObject([{ thread: 'CLIENT', count: 3 }]);
  expect([
    await statusOf(thread(quest, client, 'thread=internal')),
    await statusOf(say(quest, client, 'INTERNAL', 'Hello?')),
  ]).toEqual([403, 403]);
  expect(await Promise.all([client, worker, reviewer, bystander].map(messagesTold))).toEqual([
    2, 2, 2, 1,
  ]);
});

it('is closed to onlookers, and hidden from other companies', async () => {
  const { quest } = await questIn('IN_PROGRESS');
  for (const [as, status] of [
    [await intern(), 403],
    [await person('COMPANY'), 404],
  ]) {
    for (const name of ['CLIENT', 'INTERNAL'])
      expect([
        await statusOf(thread(quest, as, `thread=${name}`)),
        await statusOf(say(quest, as, name, 'Hi')),
      ]).toEqual([status, status]);
  }
});

it("gives a new party the client's thread, without the last party's names or internal talk", async () => {
  const { quest, worker, client } = await questIn('IN_PROGRESS');
  const { party } = await read(quest, client);
  await ok(say(quest, worker, 'CLIENT', 'Which browser?'));
  await ok(say(quest, worker, 'INTERNAL', 'I cannot cope'));
  await act(quest, 'release', worker);
  const next = await intern();
  await act(quest, 'claim', next);
  expect([
    await heard(quest, next, 'thread=client'),
    await heard(quest, next, 'thread=internal'),
  ]).toEqual([[`${party.name}: Which browser?`], []]);
});

it('posts a repeated message once, and pages', async () => {
  const { quest, client } = await questIn('OPEN');
  expect(
    tally(
      await atOnce(5, () =>
        say(quest, client, 'CLIENT', 'One', {
          headers: { 'Idempotency-Key': 'k' },
          unbudgeted: true,
        }),
      ),
    ),
  ).toEqual({ 201: 5 });
  await ok(say(quest, client, 'CLIENT', 'Two'));
  expect(await statusOf(say(quest, client, 'CLIENT', ' '))).toBe(400);
  const newest = await ok(thread(quest, client, 'limit=1'));
  expect(await ok(thread(quest, client, `cursor=${newest.nextCursor}`))).toMatchObject({
    messages: [{ body: 'One' }],
    nextCursor: null,
  });
});

it('keeps from a party what staff wrote internally before it began', async () => {
  const { quest, reviewer } = await questIn('IN_PROGRESS');
  await act(quest, 'release', reviewer);
  await ok(say(quest, reviewer, 'INTERNAL', 'Released because they went quiet'));
  const next = await intern();
  await act(quest, 'claim', next);
  expect((await ok(get(`/quests/${quest.id}/messages?thread=internal`, next))).messages).toEqual(
    [],
  );
  expect((await read(quest, next)).threads).toContainEqual({
    thread: 'INTERNAL',
    count: 0,
    unread: 0,
    messages: [],
  });
});

it('tells staff of what a client writes before a claim', async () => {
  const { quest, reviewer, client } = await questIn('OPEN');
  await ok(say(quest, client, 'CLIENT', 'Is this the right rank?'));
  expect(await kindsTold(reviewer)).toEqual(['MESSAGE']);
});

it('takes a file with no words, and refuses a message with neither', async () => {
  const { quest, client, worker } = await questIn('IN_PROGRESS');
  const fileIds = [(await uploaded(client)).id];
  const { message } = await ok(attempt(quest, 'messages', client, { thread: 'CLIENT', fileIds }));
  expect(message).toMatchObject({ body: '', files: [{ name: 'notes.txt' }] });
  expect(mailTo(worker.email).at(-1).text).toContain('sent a file.');
  for (const body of [undefined, ' ', '\u200b'])
    expect((await say(quest, client, 'CLIENT', body)).body.issues).toEqual([
      { path: 'body', message: 'body is required' },
    ]);
});

it.each([
  ['CANCELLED', false],
  ['IN_PROGRESS', true],
])('says whether a quest that is %s has a party to tell', async (status, hasParty) => {
  const { quest, client } = await questIn(status);
  expect((await ok(thread(quest, client, ''))).hasParty).toBe(hasParty);
});
