import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { DAY } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  remove,
  rowsOf,
  runCron,
  statusOf,
  tally,
  travel,
} from '../../testing/api.ts';
import { hosted, readEvent, registered } from '../../testing/records/events.ts';
import { mailTo } from '../../testing/stand-ins/mailbox.ts';
import {
  deliver,
  earningsOf,
  expectSoundBooks,
  markPaid,
  moneyOf,
  turnOnPayments,
  undoPayment,
} from '../../testing/records/money.ts';
import { intern, person, withToken } from '../../testing/records/people.ts';
import {
  act,
  attempt,
  brief,
  changeRequest,
  inbox,
  postQuest,
  questIn,
  read,
  WORK,
} from '../../testing/records/quests.ts';

describe('with payments off', () => {
  it('ignores every field of money, whatever it holds, and adds none to an answer', async () => {
    const admin = await person('ADMIN');
    const { quest } = await questIn('IN_PROGRESS', { price: 'a fair one' });
    await act(quest, 'cancel', admin, { partyShare: 'half' });
    const event = await hosted({ price: -1, memberPrice: 'none', refundUntil: 7 }, admin);
    const guest = await registered(event);
    expect(JSON.stringify([await read(quest, admin), await readEvent(event), guest])).not.toMatch(
      /price|payment|earning|unpaid|refund/i,
    );
    expect((await get('/users/self/export', admin)).text).not.toMatch(/payment|earning|payout/i);
    expect([
      await rowsOf('select * from payments'),
      (await ok(get('/guild'))).guild.hasBooks,
    ]).toEqual([[], false]);
    expect((await patch('/admin/guild', admin, { payments: 'STRIPE' })).body.message).toContain(
      'STRIPE_SECRET_KEY',
    );
  });
});

describe('by hand', () => {
  let admin, client, reviewer;
  beforeEach(async () => {
    [admin, client, reviewer] = [
      await turnOnPayments({ currency: 'EUR', taxPercent: 20, paymentInstructions: 'IBAN 1' }),
      await person('COMPANY'),
      await person('REVIEWER'),
    ];
  });
  afterEach(expectSoundBooks);

  async function funded(fields) {
    const quest = await postQuest(client, { price: 10_000, ...fields });
    await ok(markPaid(admin, quest.payment));
    return quest;
  }
  const invoiceOf = ({ payment }) => ok(get(`/payments/${payment.id}`, client));
  const owed = (members) =>
    Promise.all(members.map(async (member) => (await earningsOf(member)).owed));

  it('holds a quest until it is paid, once, and then fixes its price and fee', async () => {
    const member = await intern();
    const quest = await postQuest(client, { price: 12_000 });
    expect(quest).toMatchObject({ holds: ['FUNDING'], payment: { status: 'DUE', amount: 12_000 } });
    expect(await statusOf(attempt(quest, 'claim', member))).toBe(404);
    expect(await invoiceOf(quest)).toMatchObject({
      instructions: 'IBAN 1',
      documents: [{ amount: 12_000, tax: 2000 }],
    });
    expect((await get('/guild')).text).not.toContain('IBAN');
    for (const outsider of [member, reviewer, await person('COMPANY')])
      expect([
        await statusOf(get(`/payments/${quest.payment.id}`, outsider)),
        await statusOf(post(`/payments/${quest.payment.id}/checkout`, outsider)),
      ]).toEqual([404, 404]);

    expect(tally(await atOnce(4, () => markPaid(admin, quest.payment)))).toEqual({
      200: 1,
      409: 3,
    });
    await ok(patch('/admin/guild', admin, { feePercent: 50 }));
    expect(await read(quest, member)).toMatchObject({
      holds: [],
      earning: 10_800,
      payment: { status: 'PAID' },
    });
    expect((await patch(`/quests/${quest.id}`, client, { price: 1 })).body.code).toBe(
      'PRICE_FIXED',
    );
    expect((await patch('/admin/guild', admin, { currency: 'USD' })).body.code).toBe(
      'CURRENCY_FIXED',
    );
    await deliver(quest, [member], reviewer);
    expect(tally(await atOnce(3, () => attempt(quest, 'accept', client)))).toEqual({
      200: 1,
      409: 2,
    });
    expect([(await read(quest, client)).payment.status, await owed([member])]).toEqual([
      'RELEASED',
      [10_800],
    ]);
  });

  it.each([
    [0, [3334, 3334, 3333]],
    [12.5, [2917, 2917, 2917]],
    [10, [3001, 3000, 3000]],
  ])(
    'splits 10,001 three ways at a fee of %d percent, with odd units to those who joined first',
    async (feePercent, shares) => {
      await ok(patch('/admin/guild', admin, { feePercent }));
      const [party, before] = [
        [await intern(), await intern(), await intern()],
        (await moneyOf(admin)).totals.earned,
      ];
      const quest = await funded({ price: 10_001, track: 'INTERN', partySize: 3 });
      await deliver(quest, party, reviewer);
      await act(quest, 'party/lead', party[0], { userId: party[2].id });
      await act(quest, 'accept', client);
      expect(await owed(party)).toEqual(shares);
      expect((await moneyOf(admin)).totals.earned - before).toBe(
        10_001 - shares[0] - shares[1] - shares[2],
      );
    },
  );

  it('gives a new invoice for a new price, and frees a quest whose price is taken off', async () => {
    const quest = await postQuest(client, { price: 5000 });
    await ok(patch(`/quests/${quest.id}`, client, { price: 6000 }));
    expect((await invoiceOf(quest)).documents).toMatchObject([
      { amount: 6000, isReplaced: false },
      { amount: 5000, isReplaced: true },
    ]);
    expect(
      await statusOf(
        post(`/admin/payments/${quest.payment.id}/received`, admin, {
          reference: 'x',
          amount: 5000,
        }),
      ),
    ).toBe(409);
    expect((await ok(patch(`/quests/${quest.id}`, client, { price: null }))).quest).toMatchObject({
      holds: [],
    });
    expect((await invoiceOf(quest)).payment.status).toBe('VOID');
    for (const price of [1.5, -1, '40', 1e9])
      expect(await statusOf(post('/quests', client, brief({ price })))).toBe(400);
  });

  it('refunds a cancelled quest, and a payment that lands after it; a reopened one is billed afresh', async () => {
    const [paid, late] = [await funded(), await postQuest(client, { price: 700 })];
    for (const quest of [paid, late]) await act(quest, 'cancel', client);
    await ok(markPaid(admin, late.payment));
    for (const quest of [paid, late]) {
      expect(await invoiceOf(quest)).toMatchObject({
        payment: { status: 'REFUNDED', refundOwed: quest.price },
        documents: [{}, { kind: 'REFUND_NOTE', amount: quest.price }],
      });
      expect((await remove('/users/self', client)).body.code).toBe('MONEY_OWED');
      const { chargeId } = (await moneyOf(admin)).refunds.find(
        ({ paymentId }) => paymentId === quest.payment.id,
      );
      expect(
        tally(
          await atOnce(3, () => post('/admin/refunds', admin, { chargeId, reference: 'Back' })),
        ),
      ).toEqual({ 201: 1, 409: 2 });
      expect((await invoiceOf(quest)).payment.refundOwed).toBe(0);
    }
    const reopened = await act(paid, 'reopen', admin, {});
    expect(reopened).toMatchObject({ holds: ['FUNDING'], payment: { status: 'DUE' } });
    expect(reopened.payment.id).not.toBe(paid.payment.id);
    await ok(remove('/users/self', client));
  });

  it('stays held through a release, and staff can split it by a cancellation or a ruling', async () => {
    const [first, second] = [await intern(), await intern()];
    const quest = await funded();
    await act(quest, 'claim', first);
    expect(await act(quest, 'release', first)).toMatchObject({
      holds: [],
      payment: { status: 'PAID' },
    });
    expect(await statusOf(attempt(quest, 'cancel', client, { partyShare: 1 }))).toBe(403);
    await act(quest, 'claim', second);
    expect(await statusOf(attempt(quest, 'cancel', reviewer, { partyShare: 10_001 }))).toBe(400);
    expect((await act(quest, 'cancel', reviewer, { partyShare: 4000 })).payment).toMatchObject({
      refunded: 6000,
    });

    const ruled = await funded();
    await deliver(ruled, [second], reviewer);
    while ((await act(ruled, 'revision', client, changeRequest(ruled))).status !== 'ESCALATED')
      await act(ruled, 'submit', second, WORK);
    expect(
      await statusOf(
        attempt(ruled, 'escalation', reviewer, { decision: 'REVISE', notes: 'x', partyShare: 1 }),
      ),
    ).toBe(400);
    await act(ruled, 'escalation', reviewer, {
      decision: 'COMPLETE',
      notes: 'Most of it',
      partyShare: 7000,
    });
    expect([await owed([first, second]), (await invoiceOf(ruled)).payment.refundOwed]).toEqual([
      [0, 11_000],
      3000,
    ]);
  });

  it('pays nobody more than they are owed, corrects by an opposite entry, and keeps an account that is owed', async () => {
    const [member, quest] = [await intern(), await funded()];
    await deliver(quest, [member], reviewer);
    expect((await remove('/users/self', member)).body.code).toBe('MONEY_OWED');
    await act(quest, 'accept', client);
    const payOut = (amount) =>
      post('/admin/payouts', admin, { userId: member.id, amount, reference: 'Bank' });
    const answers = await atOnce(6, () => payOut(2000));
    expect(tally(answers)).toEqual({ 201: 4, 409: 2 });
    const { movementId } = answers.find(({ status }) => status === 201).body.payout;
    expect(
      tally(
        await atOnce(2, () =>
          post('/admin/ledger/reversals', admin, { movementId, reason: 'Typed twice' }),
        ),
      ),
    ).toEqual({ 201: 1, 409: 1 });
    const year = new Date().getUTCFullYear();
    expect(await ok(get(`/earnings?year=${year}`, member))).toMatchObject({
      owed: 3000,
      paid: 6000,
      statement: { opening: 0, earned: 9000, paid: 6000, closing: 3000 },
    });
    expect((await ok(get(`/earnings?year=${year + 1}`, member))).statement).toMatchObject({
      opening: 3000,
      earned: 0,
    });
    expect(await statusOf(remove('/users/self', member))).toBe(409);
    await ok(payOut(3000));
    await ok(remove('/users/self', member));
    const { text } = await get('/admin/ledger.csv', admin);
    expect([text.includes(`member:${member.id},9000`), text.includes(`${member.name},`)]).toEqual([
      true,
      false,
    ]);
    for (const sql of ['update ledger_entries set amount = 1', 'delete from ledger_entries'])
      await expect(rowsOf(sql)).rejects.toThrow('append_only');
  });

  it('undoes a payment that was recorded by mistake, until work has begun on it', async () => {
    const quest = await funded();
    await ok(undoPayment(admin, quest.payment));
    expect(await read(quest, client)).toMatchObject({
      holds: ['FUNDING'],
      payment: { status: 'DUE' },
    });
    await ok(markPaid(admin, quest.payment));
    await act(quest, 'claim', await intern());
    expect(await statusOf(undoPayment(admin, quest.payment))).toBe(409);
  });

  it('owes no refund on a cancelled quest whose payment was recorded by mistake', async () => {
    const [paid, late] = [await funded(), await postQuest(client, { price: 700 })];
    for (const quest of [paid, late]) await act(quest, 'cancel', client);
    await ok(markPaid(admin, late.payment));
    for (const quest of [paid, late]) {
      expect(tally(await atOnce(2, () => undoPayment(admin, quest.payment)))).toEqual({
        201: 1,
        409: 1,
      });
      expect((await invoiceOf(quest)).payment).toMatchObject({ status: 'VOID', refundOwed: 0 });
    }
  });

  it("keeps a client's price through triage: a reviewer neither changes it nor splits the quest", async () => {
    const quest = await postQuest(client, { rank: undefined, needsTriage: true, price: 10_000 });
    expect([
      (await post('/quests', reviewer, brief({ parentQuestId: quest.id }))).body.code,
      await statusOf(attempt(quest, 'triage', reviewer, { rank: 'F', price: 90_000 })),
    ]).toEqual(['PRICED', 403]);
    await act(quest, 'triage', reviewer, { rank: 'F' });
    expect(mailTo(client.email).at(-1).text).toContain('Its invoice is still to be paid');
  });

  it('is released by the clock, and admins hear once of money that is held for 75 days', async () => {
    const [member, done, idle] = [await intern(), await funded(), await funded()];
    await deliver(done, [member], reviewer);
    for (const days of [12, 3, 61, 1]) {
      travel(days * DAY);
      await runCron();
    }
    const [treasurer, earner] = [await withToken(admin), await withToken(member)];
    expect(await owed([earner])).toEqual([9000]);
    expect(
      (await inbox(treasurer)).filter(
        ({ kind, url }) => kind === 'HELD_LONG' && url.includes(idle.id),
      ),
    ).toHaveLength(1);
    expect((await moneyOf(treasurer)).heldLong.map(({ id }) => id)).toContain(idle.payment.id);
  });
});
