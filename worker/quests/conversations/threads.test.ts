import { expect, it } from 'vitest';
import { get, ok, remove, rowsOf, statusOf } from '../../testing/api.ts';
import { intern } from '../../testing/records/people.ts';
import { attempt, download, questIn, read, say, uploaded } from '../../testing/records/quests.ts';

const open = async (quest, as) => (await ok(get(`/quests/${quest.id}?read=true`, as))).quest;

it("marks what is new to each reader, and opening the quest reads that and the quest's notifications", async () => {
  const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
  await questIn('DELIVERED', {}, { worker });
  await ok(say(quest, worker, 'CLIENT', 'Mine'));
  await ok(say(quest, client, 'CLIENT', 'Theirs'));
  await ok(say(quest, reviewer, 'INTERNAL', 'Inside'));
  const unreadIn = ({ threads, unreadNotifications }) => [
    ...threads.map(({ unread }) => unread),
    unreadNotifications,
  ];
  expect(unreadIn(await read(quest, worker))).toEqual([1, 1, 2]);
  expect((await open(quest, worker)).threads[0].messages).toMatchObject([
    { body: 'Mine', isUnread: false },
    { body: 'Theirs', isUnread: true },
  ]);
  expect(unreadIn(await read(quest, worker))).toEqual([0, 0, 0]);
  expect((await ok(get('/notifications', worker))).unread).toBe(1);
  expect(unreadIn(await read(quest, client))).toEqual([1, 2]);
});

it('lets its author alone withdraw a message, which erases it and its files', async () => {
  const { quest, client, worker, reviewer } = await questIn('IN_PROGRESS');
  const file = await uploaded(client);
  const { message } = await ok(
    attempt(quest, 'messages', client, { thread: 'CLIENT', body: 'Oops', fileIds: [file.id] }),
  );
  const withdraw = (as) => statusOf(remove(`/quests/${quest.id}/messages/${message.id}`, as));
  expect([await withdraw(await intern()), await withdraw(worker), await withdraw(client)]).toEqual([
    404, 403, 200,
  ]);
  expect((await read(quest, reviewer)).threads[0].messages).toMatchObject([
    { isWithdrawn: true, body: 'This message was withdrawn.', files: [] },
  ]);
  expect(await rowsOf('select body from messages where id = ?', message.id)).toEqual([
    { body: '' },
  ]);
  expect(await statusOf(download(file, client))).toBe(404);
});
