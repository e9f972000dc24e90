import { expect, it } from 'vitest';
import { get, ok, post, rowsOf, statusOf } from '../testing/api.ts';
import { person } from '../testing/records/people.ts';
import { questIn } from '../testing/records/quests.ts';

it('pages, counts every unread one, and marks them read for their reader alone', async () => {
  const client = await person('COMPANY');
  let newest;
  for (let made = 0; made < 11; made++)
    ({ quest: newest } = await questIn('IN_PROGRESS', {}, { client }));

  const first = await ok(get('/notifications?limit=10', client));
  expect(first.unread).toBe(11);
  expect(first.notifications[0]).toMatchObject({
    kind: 'QUEST_CLAIMED',
    url: `/quests/${newest.id}`,
    readAt: null,
  });
  expect(await ok(get(`/notifications?cursor=${first.nextCursor}`, client))).toMatchObject({
    notifications: [{}],
    nextCursor: null,
  });
  expect(await ok(get('/notifications/badge', client))).toEqual({ count: 9, more: true });

  const readOne = (as) => post(`/notifications/${first.notifications[0].id}/read`, as);
  expect(await statusOf(readOne(await person('ADMIN')))).toBe(404);
  expect((await ok(readOne(client))).notification.readAt).toEqual(expect.any(String));
  expect((await ok(get('/notifications', client))).unread).toBe(10);
  await ok(post('/notifications/read', client));
  expect(await ok(get('/notifications/badge', client))).toEqual({ count: 0, more: false });
});

it('lists a stored notification whose kind is no longer in the catalogue', async () => {
  const reader = await person('GUEST');
  await rowsOf(
    "insert into notifications (user_id, kind, text, url, created_at) values (?, 'RETIRED', 'Old news.', '/', ?)",
    reader.id,
    new Date().toISOString(),
  );
  expect((await ok(get('/notifications', reader))).notifications).toMatchObject([
    { kind: 'RETIRED', text: 'Old news.' },
  ]);
});
