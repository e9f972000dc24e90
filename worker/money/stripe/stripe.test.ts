import { afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import * as z from 'zod';
import { HOUR, MINUTE } from '../../platform/time.ts';
import {
  atOnce,
  get,
  ok,
  patch,
  post,
  rowsOf,
  runCron,
  statusOf,
  travel,
} from '../../testing/api.ts';
import { countsOf, guestsOf, hosted, readEvent, register } from '../../testing/records/events.ts';
import {
  deliver,
  earningsOf,
  markPaid,
  moneyOf,
  standInForStripe,
  turnOnPayments,
  withStripe,
} from '../../testing/records/money.ts';
import { intern, person } from '../../testing/records/people.ts';
import { act, kindsTold, postQuest, read } from '../../testing/records/quests.ts';
import { allPagesOf } from './client.ts';

let stripe, admin, client, reviewer;

beforeAll(() => {
  stripe = standInForStripe();
});

beforeEach(async () => {
  Object.assign(stripe, { fault: undefined, forgetsKeys: false, listsLag: false, events: [] });
  // Each test's cron then has only its own charges to look at.
  await rowsOf('update charges set check_at = null');
  [admin, client, reviewer] = [
    await turnOnPayments({ payments: 'STRIPE' }, withStripe),
    await person('COMPANY'),
    await person('REVIEWER'),
  ];
});

afterEach(() => stripe.expectAgreement());

const paymentOf = async ({ payment }) => (await ok(get(`/payments/${payment.id}`, admin))).payment;
const cron = async (later = MINUTE) => {
  travel(later);
  await runCron(withStripe.settings);
};
const step = (quest, action, as, body) => act(quest, action, as, body, withStripe);
const refundsOf = (charge) => stripe.all('refund').filter((each) => each.charge === charge.id);
const transfersOf = (charge) =>
  stripe.all('transfer').filter((each) => each.source_transaction === charge.id);

async function funded(fields) {
  const quest = await postQuest(client, { price: 10_000, ...fields });
  const charge = stripe.pay(await stripe.checkout(quest.payment, client));
  await stripe.sendEvents();
  return { quest, charge };
}

/** A fault that strikes one request of a kind. */
function once(request, fault) {
  stripe.fault = (each) => (each === request ? ((stripe.fault = undefined), fault) : undefined);
}

describe('checkout', () => {
  it.each([false, true])(
    'four clicks make one charge, even if Stripe forgets keys: %s',
    async (forgetsKeys) => {
      stripe.forgetsKeys = forgetsKeys;
      const quest = await postQuest(client, { price: 10_000 });
      const urls = await atOnce(4, () => stripe.checkout(quest.payment, client));
      expect(urls.map((url) => stripe.pay(url)).filter(Boolean)).toHaveLength(1);
      await stripe.sendEvents((events) => [...events, ...events]);
      expect(await read(quest, client)).toMatchObject({ holds: [], payment: { status: 'PAID' } });
      expect(
        await statusOf(
          post(`/payments/${quest.payment.id}/checkout`, client, undefined, withStripe),
        ),
      ).toBe(409);
    },
  );

  it('believes neither a return nor an event, but Stripe; and cron makes up for both', async () => {
    const [first, second] = [
      await postQuest(client, { price: 900 }),
      await postQuest(client, { price: 900 }),
    ];
    const urls = [
      await stripe.checkout(first.payment, client),
      await stripe.checkout(second.payment, client),
    ];
    const comeBack = () => get(`/payments/${first.payment.id}/return`, undefined, withStripe);
    const forged = {
      livemode: false,
      type: 'checkout.session.completed',
      data: { object: { id: urls[0].split('/').at(-1), payment_status: 'paid' } },
    };
    await stripe.sendEvents(() => [forged]);
    await comeBack();
    expect((await paymentOf(first)).status).toBe('DUE');
    for (const url of urls) stripe.pay(url);
    await stripe.sendEvents((events) => events.map((event) => ({ ...event, livemode: true })));
    expect(
      await statusOf(
        post('/payments/webhook', undefined, forged, {
          ...withStripe,
          headers: { 'Stripe-Signature': 't=1,v1=0' },
        }),
      ),
    ).toBe(400);
    await comeBack();
    expect([(await paymentOf(first)).status, (await paymentOf(second)).status]).toEqual([
      'PAID',
      'DUE',
    ]);
    await cron();
    expect((await paymentOf(second)).status).toBe('PAID');
  });

  it('whose event is lost is checked before older, paid charges', { tags: 'slow' }, async () => {
    for (let count = 0; count < 21; count++) await funded();
    await rowsOf("update charges set check_at = '2001' where check_at is not null");
    const quest = await postQuest(client, { price: 900 });
    stripe.pay(await stripe.checkout(quest.payment, client));
    await cron();
    expect((await paymentOf(quest)).status).toBe('PAID');
  });

  it.each(['down', 'break', 'empty'])('starts afresh after Stripe is %s', async (fault) => {
    const quest = await postQuest(client, { price: 900 });
    stripe.fault = () => fault;
    expect(
      await statusOf(post(`/payments/${quest.payment.id}/checkout`, client, undefined, withStripe)),
    ).toBe(503);
    stripe.fault = undefined;
    expect(await stripe.checkout(quest.payment, client)).toMatch('/pay/');
  });

  it('is expired when its quest is cancelled or repriced, and refunded if it was paid in that moment', async () => {
    for (const change of [
      (quest) => step(quest, 'cancel', client),
      ({ id }) => ok(patch(`/quests/${id}`, client, { price: 950 }, withStripe)),
    ]) {
      const [idle, racing] = [
        await postQuest(client, { price: 900 }),
        await postQuest(client, { price: 900 }),
      ];
      const [url, charge] = [
        await stripe.checkout(idle.payment, client),
        stripe.pay(await stripe.checkout(racing.payment, client)),
      ];
      for (const quest of [idle, racing]) await change(quest);
      expect([stripe.pay(url), refundsOf(charge)]).toMatchObject([undefined, [{ amount: 900 }]]);
      expect(await paymentOf(racing)).toMatchObject({
        status: expect.stringMatching(/REFUNDED|DUE/),
        refundOwed: 0,
      });
    }
  });
});

describe('a refund or a transfer is made once', () => {
  it.each(
    ['lose', 'down', 'break', 'empty'].flatMap((fault) => [
      [fault, false],
      [fault, true],
    ]),
  )('when the call meets %s, and Stripe forgets keys: %s', async (fault, forgetsKeys) => {
    const [refunded, released, member] = [await funded(), await funded(), await intern()];
    await stripe.onboard(member);
    await deliver(released.quest, [member], reviewer);
    stripe.forgetsKeys = forgetsKeys;
    once('POST /v1/refunds', fault);
    await step(refunded.quest, 'cancel', client);
    const { chargeId } = (await moneyOf(admin)).refunds.find(
      ({ paymentId }) => paymentId === refunded.quest.payment.id,
    );
    expect(await statusOf(post('/admin/refunds', admin, { chargeId, reference: 'Too' }))).toBe(409);
    stripe.fault = (request) => (request === 'POST /v1/transfers' ? fault : undefined);
    await step(released.quest, 'accept', client);
    expect(await earningsOf(member)).toMatchObject({ owed: 9000, sending: 9000, paid: 0 });
    expect(
      await statusOf(
        post('/admin/payouts', admin, { userId: member.id, amount: 1, reference: 'Too' }),
      ),
    ).toBe(409);

    stripe.fault = undefined;
    await cron();
    await stripe.expectAgreement();
    await stripe.sendEvents((events) => [...events.toReversed(), ...events]);
    expect([refundsOf(refunded.charge), transfersOf(released.charge)]).toMatchObject([
      [{ amount: 10_000 }],
      [{ amount: 9000 }],
    ]);
    expect(await earningsOf(member)).toMatchObject({ owed: 0, paid: 9000 });
  });

  it("while Stripe's lists do not show it yet", async () => {
    const [refunded, released, member] = [await funded(), await funded(), await intern()];
    await stripe.onboard(member);
    await deliver(released.quest, [member], reviewer);

    stripe.listsLag = true;
    await step(refunded.quest, 'cancel', client);
    await step(released.quest, 'accept', client);
    for (const listsLag of [true, false]) {
      stripe.listsLag = listsLag;
      await cron();
      expect([refundsOf(refunded.charge), transfersOf(released.charge)]).toMatchObject([
        [{ amount: 10_000 }],
        [{ amount: 9000 }],
      ]);
      expect(await paymentOf(refunded.quest)).toMatchObject({ refunded: 10_000, refundOwed: 0 });
      expect(await earningsOf(member)).toMatchObject({ owed: 0, sending: 0, paid: 9000 });
    }
  });

  it('and a refund that fails late is owed again, until an admin has it sent', async () => {
    const { quest, charge } = await funded();
    await step(quest, 'cancel', client);
    stripe.fail(refundsOf(charge)[0]);
    await cron();
    await cron();
    expect([(await paymentOf(quest)).refundOwed, refundsOf(charge).length]).toEqual([10_000, 1]);
    expect(await kindsTold(admin)).toContain('REFUND_FAILED');
    await ok(post('/admin/money/retry', admin, undefined, withStripe));
    expect(await paymentOf(quest)).toMatchObject({ refunded: 10_000, refundOwed: 0 });
  });
});

describe("what is done in Stripe's dashboard", () => {
  it('reaches the books with no event: a part leaves less to share, and the whole holds an open quest again', async () => {
    const [partly, wholly, member] = [await funded(), await funded(), await intern()];
    for (const amount of [1000, 500, 500]) stripe.refund(partly.charge, amount);
    stripe.refund(wholly.charge);
    await cron();
    expect(await read(wholly.quest, client)).toMatchObject({
      holds: ['FUNDING'],
      payment: { status: 'DUE' },
    });
    expect([
      (await paymentOf(wholly.quest)).status,
      (await read(partly.quest, member)).earning,
    ]).toEqual(['REFUNDED', 7200]);
    await deliver(partly.quest, [member], reviewer);
    stripe.refund(partly.charge, 1000);
    await stripe.sendEvents();
    expect(await kindsTold(member)).toContain('FUNDS_REDUCED');
    await step(partly.quest, 'accept', client);
    const { earned } = (await moneyOf(admin)).totals;
    stripe.refund(partly.charge, 3000);
    await stripe.sendEvents();
    expect([(await earningsOf(member)).owed, (await moneyOf(admin)).totals.earned]).toEqual([
      6300,
      earned - 3000,
    ]);
  });

  it('is not done again by a refund of ours that was waiting', async () => {
    const { quest, charge } = await funded();
    stripe.refund(charge, 4000);
    await step(quest, 'cancel', client);
    expect(refundsOf(charge).map(({ amount }) => amount)).toEqual([4000, 6000]);
  });

  it.each([
    ['won', 'RELEASED', 9000],
    ['lost', 'REFUNDED', 0],
  ])('freezes a disputed quest until the dispute is %s', async (ending, status, paid) => {
    const [{ quest, charge }, member] = [await funded(), await intern()];
    await stripe.onboard(member);
    await deliver(quest, [member], reviewer);
    const end = stripe.dispute(charge);
    await stripe.sendEvents();
    expect((await step(quest, 'accept', client)).payment.status).toBe('DISPUTED');
    expect([(await earningsOf(member)).entries, await kindsTold(admin)]).toEqual([
      [],
      expect.arrayContaining(['DISPUTED']),
    ]);
    await stripe.expectAgreement();
    end(ending);
    await stripe.sendEvents();
    expect([(await paymentOf(quest)).status, (await earningsOf(member)).paid]).toEqual([
      status,
      paid,
    ]);
    expect((await kindsTold(member)).filter((kind) => kind.startsWith('FUNDS')).sort()).toEqual(
      paid ? ['FUNDS_DISPUTED'] : ['FUNDS_DISPUTED', 'FUNDS_REDUCED'],
    );
  });
});

describe('a member', () => {
  it('is sent what has waited once Stripe accepts them, less what was paid by hand, and is owed a reversal', async () => {
    const [first, second, member] = [await funded(), await funded(), await intern()];
    for (const { quest } of [first, second]) {
      await deliver(quest, [member], reviewer);
      await step(quest, 'accept', client);
    }
    await ok(
      post('/admin/payouts', admin, { userId: member.id, amount: 5000, reference: 'An advance' }),
    );
    const { url } = await ok(post('/earnings/onboarding', member, { country: 'gb' }, withStripe));
    await get('/earnings/return', member, withStripe);
    expect(await earningsOf(member, withStripe)).toMatchObject({
      payouts: 'UNFINISHED',
      owed: 13_000,
    });
    stripe.setStatus(url, 'active');
    await cron();
    expect([transfersOf(first.charge), transfersOf(second.charge)]).toMatchObject([
      [{ amount: 9000 }],
      [{ amount: 4000 }],
    ]);
    for (const amount of [100, 200]) {
      stripe.reverse(transfersOf(first.charge)[0], amount);
      await stripe.sendEvents();
    }
    expect(await earningsOf(member)).toMatchObject({ owed: 300, paid: 17_700 });
  });

  it('whom Stripe cannot pay stays owed, and is paid by hand', async () => {
    const [{ quest, charge }, member] = [await funded(), await intern()];
    expect(
      (await post('/earnings/onboarding', member, { country: 'NG' }, withStripe)).body.message,
    ).toContain('do not reach');
    stripe.setStatus(await stripe.onboard(member), 'restricted');
    await deliver(quest, [member], reviewer);
    await step(quest, 'accept', client);
    expect((await moneyOf(admin)).members).toContainEqual(
      expect.objectContaining({
        userId: member.id,
        owed: 9000,
        failure: expect.stringContaining('cannot receive'),
      }),
    );
    await ok(post('/admin/payouts', admin, { userId: member.id, amount: 9000, reference: 'Bank' }));
    await cron();
    await stripe.onboard(member);
    await ok(post('/admin/money/retry', admin, undefined, withStripe));
    expect([transfersOf(charge), (await earningsOf(member)).paid]).toEqual([[], 9000]);
  });
});

describe('a ticket', () => {
  const guestAt = async (event) => {
    const { registration, ticket } = await ok(register(event, {}, undefined, withStripe));
    return { ...registration, ticket };
  };
  const admits = async ({ ticket }) => (await ok(get(`/tickets/${ticket}`))).admits;

  it('whose checkout is abandoned frees its seat, once that has expired', async () => {
    const event = await hosted({ price: 900, capacity: 1 }, admin);
    const [idle, next] = [await guestAt(event), await guestAt(event)];
    const url = await stripe.checkout(idle.payment);
    stripe.fault = () => 'down';
    await cron(31 * MINUTE);
    expect((await countsOf(event)).WAITLISTED).toBe(1);
    stripe.fault = undefined;
    await cron(5 * MINUTE);
    expect([
      stripe.pay(url),
      (await guestsOf(event)).find(({ id }) => id === next.id).status,
    ]).toEqual([undefined, 'REGISTERED']);
  });

  it('that is paid after its seat was lost is refunded', async () => {
    const event = await hosted({ price: 900, capacity: 1 }, admin);
    const [late] = [await guestAt(event), await guestAt(event)];
    const charge = stripe.pay(await stripe.checkout(late.payment));
    stripe.fault = () => 'down';
    await cron(HOUR);
    stripe.fault = undefined;
    await stripe.sendEvents();
    expect([
      await admits(late),
      refundsOf(charge).length,
      (await readEvent(event)).seatsLeft,
    ]).toEqual([false, 1, 0]);
  });

  it('stays good when a duplicate payment is refunded, and not when its own is', async () => {
    const event = await hosted({ price: 900 }, admin);
    const [twice, refunded] = [await guestAt(event), await guestAt(event)];
    const [duplicate, own] = [
      stripe.pay(await stripe.checkout(twice.payment)),
      stripe.pay(await stripe.checkout(refunded.payment)),
    ];
    await ok(markPaid(admin, twice.payment, withStripe));
    stripe.refund(own);
    await stripe.sendEvents((events) => events.toReversed());
    expect([refundsOf(duplicate).length, await admits(twice), await admits(refunded)]).toEqual([
      1,
      true,
      false,
    ]);
  });
});

it('gives up on a list that never ends', async () => {
  const slowPage = async () => {
    travel(MINUTE / 10);
    return { data: [{ id: 'another' }], has_more: true };
  };
  await expect(allPagesOf(z.object({ id: z.string() }), slowPage)).rejects.toThrow(
    'Stripe did not finish a list in time.',
  );
});
