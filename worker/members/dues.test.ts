import { afterEach, beforeEach, expect, it } from 'vitest';
import { DAY } from '../platform/time.ts';
import { atOnce, get, ok, patch, post, remove, runCron, statusOf, travel } from '../testing/api.ts';
import { expectSoundBooks, markPaid, moneyOf, turnOnPayments } from '../testing/records/money.ts';
import { intern, onboard, person, studentFields, withToken } from '../testing/records/people.ts';
import { attempt, kindsTold, postQuest, questIn, WORK } from '../testing/records/quests.ts';

let admin;
beforeEach(async () => {
  admin = await turnOnPayments({ membershipFee: 5000 });
});
afterEach(expectSoundBooks);

async function approved() {
  const applicant = await person('GUEST');
  const { application } = await ok(post('/membership', applicant, { message: 'Hello' }));
  await ok(post(`/admin/applications/${application.id}/decision`, admin, { approve: true }));
  return applicant;
}

const duesOf = async (as) => (await ok(get('/membership/dues', as))).dues;
const claims = async (as) =>
  statusOf(attempt(await postQuest(await person('COMPANY')), 'claim', as));

it('bills an approved applicant, reminds them, and lets a lapsed member finish but not claim', async () => {
  let member = await approved();
  expect([await claims(member), await claims(await intern())]).toEqual([403, 200]);
  await ok(markPaid(admin, { id: (await duesOf(member)).paymentId }));
  const { paidUntil } = await duesOf(member);
  const { quest } = await questIn('IN_PROGRESS', {}, { worker: member });

  travel(340 * DAY);
  await atOnce(2, () => runCron());
  member = await withToken(member);
  expect((await kindsTold(member)).filter((kind) => kind === 'DUES_OWED')).toHaveLength(1);
  expect(await duesOf(member)).toMatchObject({
    paidUntil,
    isLapsed: false,
    paymentId: expect.any(String),
  });
  travel(30 * DAY);
  await runCron();
  [member, admin] = [await withToken(member), await withToken(admin)];
  expect([await claims(member), await statusOf(attempt(quest, 'submit', member, WORK))]).toEqual([
    403, 200,
  ]);
  expect((await moneyOf(admin)).totals.earned).toBe(5000);
  await ok(markPaid(admin, { id: (await duesOf(member)).paymentId }));
  expect(await claims(member)).toBe(200);
});

it('asks nothing of someone whose fee is waived, who becomes a student, or once there is no fee', async () => {
  const [waived, enrolled, other] = [await approved(), await approved(), await approved()];
  await ok(patch(`/admin/users/${waived.id}/dues`, admin, { isWaived: true }));
  expect([await claims(waived), (await duesOf(waived)).paymentId]).toEqual([200, null]);
  await ok(onboard(studentFields({ email: enrolled.email })));
  await runCron();
  expect([
    await duesOf(enrolled),
    (await ok(get('/payments', enrolled))).payments[0].status,
  ]).toEqual([null, 'VOID']);
  await ok(patch('/admin/guild', admin, { membershipFee: null }));
  expect(await claims(other)).toBe(200);
});

it('lowers an invoice when the fee is lowered, and keeps the fee of a member who leaves', async () => {
  const member = await approved();
  for (const membershipFee of [500, 9000]) {
    await ok(patch('/admin/guild', admin, { membershipFee }));
    await runCron();
  }
  const [payment] = (await ok(get('/payments', member))).payments;
  await ok(markPaid(admin, payment));
  await ok(remove('/users/self', member));
  expect((await ok(get(`/payments/${payment.id}`, admin))).payment).toMatchObject({
    amount: 500,
    status: 'RELEASED',
  });
});
