import { beforeAll, expect, it } from 'vitest';
import { atOnce, get, ok, post, rowsOf, statusOf, tally } from '../testing/api.ts';
import { intern, person } from '../testing/records/people.ts';
import { inbox, questIn, self } from '../testing/records/quests.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const adjust = ({ id }, amount, options) =>
  post(`/admin/users/${id}/xp`, admin, { amount, reason: 'Mentoring' }, options);

it('is an entry in the ledger, which the member reads and their rank follows', async () => {
  const { worker } = await questIn('COMPLETED');
  expect((await ok(adjust(worker, 800))).user).toMatchObject({ xp: 1050, rank: 'E' });
  expect((await inbox(worker))[0].text).toBe(
    '800 XP was added to your total. Your rank is now E. Reason: Mentoring',
  );
  expect((await ok(adjust(worker, -100))).user).toMatchObject({ xp: 950, rank: 'F' });
  expect((await ok(get('/dashboard', worker))).adjustments).toMatchObject([
    { xp: -100 },
    { xp: 800, reason: 'Mentoring' },
  ]);

  await questIn('COMPLETED', {}, { worker });
  expect((await self(worker)).xp).toBe(1200);
});

it('needs a reason, a member and an amount that they have', async () => {
  const member = await intern();
  expect(await statusOf(post(`/admin/users/${member.id}/xp`, admin, { amount: 5 }))).toBe(400);
  expect(await statusOf(adjust(member, 0))).toBe(400);
  expect((await adjust(member, -1)).body.message).toBe(
    'amount cannot take away more than the 0 XP they have.',
  );
  expect(await statusOf(adjust(await person('GUEST'), 5))).toBe(409);
});

it('keeps the total equal to the ledger under a race, and applies a repeat once', async () => {
  const member = await intern();
  await ok(adjust(member, 100));
  const answers = await atOnce(5, () => adjust(member, -60, { unbudgeted: true }));
  expect(tally(answers)[200]).toBe(1);
  for (let tries = 0; tries < 2; tries++)
    await ok(adjust(member, 5, { headers: { 'Idempotency-Key': 'once' }, unbudgeted: true }));
  expect((await self(member)).xp).toBe(45);
  expect(
    await rowsOf('select sum(xp) as xp from xp_adjustments where user_id = ?', member.id),
  ).toEqual([{ xp: 45 }]);
});
