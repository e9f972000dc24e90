import { beforeAll, expect, it } from 'vitest';
import { atOnce, get, ok, patch, post, statusOf, tally } from '../../testing/api.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import { person } from '../../testing/records/people.ts';
import { kindsTold, self } from '../../testing/records/quests.ts';

let admin;
beforeAll(async () => {
  admin = await person('ADMIN');
});

const apply = (guest) => post('/membership', guest, { message: 'I build things' });
const decide = ({ id }, decision) => post(`/admin/applications/${id}/decision`, admin, decision);
const waiting = async () => (await ok(get('/admin/applications', admin))).applications;

it('takes one application, and one decision on it, which makes an intern', async () => {
  const guest = await person('GUEST');
  expect(tally(await atOnce(3, () => apply(guest)))).toEqual({ 201: 1, 409: 2 });
  expect(await kindsTold(admin)).toEqual(['APPLICATION_RECEIVED']);
  const [application] = await waiting();
  expect(application).toMatchObject({
    message: 'I build things',
    applicant: { email: guest.email },
  });

  expect(tally(await atOnce(3, () => decide(application, { approve: true })))).toEqual({
    200: 1,
    409: 2,
  });
  expect(await self(guest)).toMatchObject({ role: 'ADVENTURER', bootcamp: null });
  expect([await statusOf(get('/quests', guest)), await waiting()]).toEqual([200, []]);
});

it('gives a declined guest the reply, and lets them apply again', async () => {
  const guest = await person('GUEST');
  await ok(
    decide((await ok(apply(guest))).application, { approve: false, reply: 'Try in spring' }),
  );
  expect((await ok(get('/membership', guest))).application).toMatchObject({
    status: 'DECLINED',
    reply: 'Try in spring',
  });
  expect(mailTo(guest.email)[0].text).toContain('Try in spring');

  const { application } = await ok(apply(guest));
  await ok(patch(`/admin/users/${guest.id}`, admin, { role: 'REVIEWER' }));
  expect([
    await waiting(),
    await statusOf(decide(application, { approve: true })),
    (await self(guest)).role,
  ]).toEqual([[], 409, 'REVIEWER']);
});
