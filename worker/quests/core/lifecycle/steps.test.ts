import { expect, it } from 'vitest';
import { atOnce, patch, post, rowsOf, tally } from '../../../testing/api.ts';
import { mailTo } from '../../../testing/stand-ins/mailbox.ts';
import { intern, person } from '../../../testing/records/people.ts';
import {
  attempt,
  brief,
  changeRequest,
  kindsTold,
  listAll,
  postQuest,
  questIn,
  read,
  self,
} from '../../../testing/records/quests.ts';

it('gives a quest to one of 20 who claim it at once', async () => {
  const { quest, client, reviewer } = await questIn('OPEN');
  const rivals = await atOnce(20, () => intern());
  const answers = await atOnce(20, (index) => attempt(quest, 'claim', rivals[index]));
  expect(tally(answers)).toEqual({ 200: 1, 409: 19 });
  expect((await read(quest, reviewer)).party.members).toMatchObject([
    { id: rivals[answers.findIndex(({ status }) => status === 200)].id },
  ]);
  expect(await kindsTold(client)).toEqual(['QUEST_CLAIMED']);
  expect(mailTo(client.email)).toHaveLength(1);
});

it('counts one of 20 revision requests at once', async () => {
  const { quest, client } = await questIn('DELIVERED');
  expect(
    tally(await atOnce(20, () => attempt(quest, 'revision', client, changeRequest(quest)))),
  ).toEqual({ 201: 1, 409: 19 });
  expect(await read(quest, client)).toMatchObject({
    revisionCount: 1,
    revisions: [{ status: 'PENDING' }],
  });
});

it('gives the XP once for 20 accepts at once', async () => {
  const { quest, client, worker } = await questIn('DELIVERED');
  expect(tally(await atOnce(20, () => attempt(quest, 'accept', client)))).toEqual({
    200: 1,
    409: 19,
  });
  expect((await self(worker)).xp).toBe(250);
  expect(await rowsOf('select xp from xp_ledger where user_id = ?', worker.id)).toEqual([
    { xp: 250 },
  ]);
});

it('lets an accept or a revision win, never both', async () => {
  const { quest, client, worker } = await questIn('DELIVERED');
  const answers = await atOnce(20, (index) =>
    attempt(quest, index % 2 ? 'accept' : 'revision', client, changeRequest(quest)),
  );
  expect(tally(answers)[409]).toBe(19);
  const { status, revisions } = await read(quest, client);
  expect([status, revisions.length, (await self(worker)).xp]).toBeOneOf([
    ['COMPLETED', 0, 250],
    ['REVISION_REQUESTED', 1, 0],
  ]);
});

it('keeps to three in progress when one person claims ten quests at once', async () => {
  const [client, worker] = [await person('COMPANY'), await intern()];
  const quests = await atOnce(10, () => postQuest(client));
  const answers = await atOnce(10, (index) => attempt(quests[index], 'claim', worker));
  expect(tally(answers)).toEqual({ 200: 3, 409: 7 });
  expect(answers.find(({ status }) => status === 409).body.code).toBe('TOO_MANY_QUESTS');
  expect(await listAll(client, 'status=OPEN')).toHaveLength(7);
});

it('never changes the criteria under a claim that raced with the edit', async () => {
  const { quest, client, worker } = await questIn('OPEN');
  const [claim, edit] = await Promise.all([
    attempt(quest, 'claim', worker),
    patch(`/quests/${quest.id}`, client, { acceptanceCriteria: ['More'] }),
  ]);
  expect([claim.status, edit.status]).toContain(200);
  expect((await read(quest, client)).acceptanceCriteria).toEqual(
    (claim.body.quest ?? edit.body.quest).acceptanceCriteria,
  );
});

it('adds up the XP of several quests accepted at once', async () => {
  const worker = await intern();
  const delivered = [];
  for (let made = 0; made < 4; made++) delivered.push(await questIn('DELIVERED', {}, { worker }));
  await Promise.all(delivered.map(({ quest, client }) => attempt(quest, 'accept', client)));
  expect(await self(worker)).toMatchObject({ xp: 1000, rank: 'E' });
});

it('posts once for one Idempotency-Key and body, however many send it', async () => {
  const client = await person('COMPANY');
  const send = (body) =>
    post('/quests', client, body, { headers: { 'Idempotency-Key': 'form-1' }, unbudgeted: true });
  const answers = await atOnce(10, () => send(brief()));
  expect(tally(answers)).toEqual({ 201: 10 });
  expect(new Set(answers.map(({ body }) => body.quest.id)).size).toBe(1);
  await send(brief({ title: 'A second thought' }));
  expect(await listAll(client)).toHaveLength(2);
});
