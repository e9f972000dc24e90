import fc from 'fast-check';
import { expect, it } from 'vitest';
import { HOUR } from '../platform/time.ts';
import { call, rowsOf, runCron, travel } from '../testing/api.ts';
import { guestsOf, hosted } from '../testing/records/events.ts';
import {
  earningsOf,
  expectSoundBooks,
  moneyOf,
  standInForStripe,
  turnOnPayments,
  withStripe,
} from '../testing/records/money.ts';
import { freshEmail, intern, person } from '../testing/records/people.ts';
import { brief, WORK } from '../testing/records/quests.ts';

// Random clients, members, guests and admins, and a Stripe that fails at random, act up to three at once.

const pick = (list, roll) => list[roll % list.length];
const send = (path, as, body, method = 'POST') =>
  call(method, path, { as, body, unbudgeted: true, ...withStripe });

const MOVES = {
  OPEN: (world, quest, roll) => ['claim', (quest.worker = pick(world.members, roll))],
  IN_PROGRESS: (_, quest, roll) =>
    roll % 5 ? ['submit', quest.worker, WORK] : ['release', quest.worker],
  SUBMITTED: (world) => ['review', world.admin, { decision: 'PASS' }],
  DELIVERED: (world) => ['accept', world.client],
  CANCELLED: (world) => ['reopen', world.admin, {}],
};

const ACTIONS = {
  post: (world, [a]) => send('/quests', world.client, brief({ price: 100 + a })),
  advance(world, [a, b]) {
    const quest = pick(
      world.quests.filter(({ status, holds }) => status in MOVES && holds.length === 0).slice(-2),
      a,
    );
    if (!quest) return undefined;
    const [action, as, body] = MOVES[quest.status](
      world,
      { worker: world.members.find(({ id }) => id === quest.worker_id) },
      b,
    );
    return send(`/quests/${quest.id}/${action}`, as, body);
  },
  cancel: (world, [a, b]) =>
    world.quests[0] &&
    send(
      `/quests/${pick(world.quests, a).id}/cancel`,
      world.admin,
      b % 2 ? { partyShare: b % 100 } : {},
    ),
  reprice: (world, [a, b]) =>
    world.quests[0] &&
    send(`/quests/${pick(world.quests, a).id}`, world.client, { price: 100 + b }, 'PATCH'),
  async payByCard(world, [a]) {
    const payment = pick(world.due, a);
    const answer = payment && (await send(`/payments/${payment.id}/checkout`, world.admin));
    if (answer?.status === 200) world.stripe.pay(answer.body.url);
    return answer;
  },
  payByHand: (world, [a]) =>
    world.due[0] &&
    send(`/admin/payments/${pick(world.due, a).id}/received`, world.admin, { reference: 'Bank' }),
  payOut: (world, [a, b]) =>
    send('/admin/payouts', world.admin, {
      userId: pick(world.members, a).id,
      amount: 1 + (b % 200),
      reference: 'Bank',
    }),
  async refundByHand(world, [a]) {
    const { chargeId = 'none' } = pick((await moneyOf(world.admin)).refunds, a) ?? {};
    return send('/admin/refunds', world.admin, { chargeId, reference: 'Bank' });
  },
  register: (world) =>
    send('/registrations', undefined, {
      eventID: world.event.id,
      year: 2031,
      name: 'Guest',
      email: freshEmail(),
    }),
  async dropOut(world, [a]) {
    const guest = pick(await guestsOf(world.event), a);
    return guest && send(`/registrations/${guest.id}/cancel`, world.admin, {});
  },
  dashboard({ stripe, endings }, [a, b]) {
    const charge = pick(stripe.all('charge'), a);
    const refund = stripe
      .all('refund')
      .find((each) => each.charge === charge?.id && each.status === 'succeeded');
    if (refund) stripe.fail(refund);
    else if (charge && !charge.disputed && b % 3 === 0) endings.push(stripe.dispute(charge));
    else if (charge && !charge.disputed) stripe.refund(charge, b % 2 ? 40 : undefined);
  },
  endDispute: ({ endings }, [a]) => void endings.pop()?.(a % 2 ? 'won' : 'lost'),
  async events({ stripe }, [a]) {
    const events = stripe.events
      .splice(0)
      .flatMap((event, index) => Array((a + index) % 3).fill(event));
    const sending = events.toReversed().map((event) => stripe.signed(event));
    return (
      await Promise.all(
        sending.map(({ body, headers }) =>
          call('POST', '/payments/webhook', { body, headers, unbudgeted: true, ...withStripe }),
        ),
      )
    )[0];
  },
  cron: () => runCron(withStripe.settings),
  retry: (world) => send('/admin/money/retry', world.admin),
};

async function look(world) {
  const quests = await rowsOf(
    'select id, status, holds, (select user_id from party_members where quest_id = quests.id) as worker_id from quests where price is not null order by id',
  );
  world.quests = quests.map((quest) => ({
    ...quest,
    holds: quest.status === 'OPEN' ? JSON.parse(quest.holds) : [],
  }));
  world.due = await rowsOf("select id from payments where status = 'DUE' order by number");
}

it(
  'keeps its books, and agrees with Stripe, whatever people do and whatever fails',
  { tags: 'slow' },
  async () => {
    const stripe = standInForStripe();
    const admin = await turnOnPayments({ payments: 'STRIPE', feePercent: 12.5 }, withStripe);
    const members = [await intern(), await intern(), await intern()];
    for (const member of members.slice(1)) await stripe.onboard(member);
    const world = {
      stripe,
      admin,
      members,
      client: await person('COMPANY'),
      event: await hosted({ price: 500, capacity: 2 }, admin),
      endings: [],
    };

    const kind = fc.oneof(
      {
        weight: 5,
        arbitrary: fc.constantFrom('advance', 'advance', 'advance', 'payByCard', 'events', 'post'),
      },
      { weight: 4, arbitrary: fc.constantFrom(...Object.keys(ACTIONS)) },
    );
    const rolls = fc.array(fc.nat(1000), { minLength: 2, maxLength: 2 });
    const moments = fc.sample(
      fc.noBias(fc.array(fc.tuple(kind, rolls), { minLength: 1, maxLength: 3 })),
      { seed: 17, numRuns: 160 },
    );
    const faults = fc.sample(
      fc.noBias(fc.constantFrom('lose', 'lose', 'break', 'empty', ...Array(8))),
      { seed: 17, numRuns: 1000 },
    );
    stripe.forgetsKeys = true;

    for (const [turn, actions] of moments.entries()) {
      stripe.fault = (request) =>
        /^POST .v1.(refunds|transfers)/.test(request) ? faults.pop() : undefined;
      await look(world);
      for (const answer of await Promise.all(
        actions.map(([name, rolled]) => ACTIONS[name](world, rolled)),
      ))
        expect(answer?.status ?? 200, answer?.text).toBeLessThan(500);
      await expectSoundBooks();
      if (turn % 40 !== 39) continue;

      stripe.fault = undefined;
      travel(2 * HOUR);
      for (let left = stripe.all('checkout.session').length; left > 0; left -= 20)
        await runCron(withStripe.settings);
      await stripe.expectAgreement();
      const calls = [...stripe.all('transfer'), ...stripe.all('refund')].flatMap(
        ({ metadata }) => metadata.call ?? [],
      );
      expect(calls).toEqual([...new Set(calls)]);
      for (const member of members) {
        const { entries, paid, sending } = await earningsOf(member);
        expect([
          paid <=
            entries
              .filter((each) => each.kind === 'EARNED')
              .reduce((sum, { amount }) => sum + amount, 0),
          sending,
        ]).toEqual([true, 0]);
      }
    }
    // Or the checks above would have had little to check.
    expect(
      (await rowsOf('select distinct kind from ledger_entries')).map((each) => each.kind),
    ).toEqual(
      expect.arrayContaining([
        'RECEIVED',
        'SETTLED',
        'RETURNED',
        'REFUNDED',
        'SENDING',
        'PAID_OUT',
        'DISPUTED',
      ]),
    );
  },
);
