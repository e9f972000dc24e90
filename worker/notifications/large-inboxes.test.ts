/** @module-tag slow */
import { expect, it } from 'vitest';
import { get, ok, post, rowsOf } from '../testing/api.ts';
import { person } from '../testing/records/people.ts';
import { inbox, postQuest } from '../testing/records/quests.ts';

const tellOften = (reader, questId, times) =>
  rowsOf(
    `with recursive series(n) as (select 1 union all select n + 1 from series where n < ?)
     insert into notifications (user_id, kind, text, url, quest_id, created_at)
     select ?, 'QUEST_CLAIMED', 'News', '/', ?, ? from series`,
    times,
    reader.id,
    questId,
    new Date().toISOString(),
  );

it.each([
  ['REVIEWER', 9000],
  ['COMPANY', 6000],
  ['GUEST', 3000],
])('counts what a %s may see of 9,000 unread, without reading them', async (role, seen) => {
  const [reader, other] = [await person(role), await person('COMPANY')];
  const own = await postQuest(role === 'COMPANY' ? reader : other);
  for (const questId of [(await postQuest(other)).id, own.id, null])
    await tellOften(reader, questId, 3000);

  const [page, badge] = [
    await get('/notifications', reader),
    await get('/notifications/badge', reader),
  ];
  expect([page.body.unread, badge.body]).toEqual([seen, { count: 9, more: true }]);
  expect(page.rows).toBeLessThan(50);
  expect(badge.rows).toBeLessThan(15);

  await ok(post(`/notifications/${(await inbox(reader))[0].id}/read`, reader));
  expect((await ok(get('/notifications', reader))).unread).toBe(seen - 1);
  await ok(post('/notifications/read', reader));
  expect(await ok(get('/notifications/badge', reader))).toEqual({ count: 0, more: false });
});
