import { expect, vi } from 'vitest';
import { bindings, get, ok, patch, post, rowsOf } from '../api.ts';
import { FAULTS_IN_THE_BOOKS } from '../rules/books.ts';
import { person } from './people.ts';
import { act, recruit, WORK } from './quests.ts';
import { newStripe, STRIPE_WEBHOOK_SECRET } from '../stand-ins/stripe.ts';

export const withStripe = {
  settings: {
    STRIPE_SECRET_KEY: 'sk_test_stand_in',
    STRIPE_WEBHOOK_SECRET,
    STRIPE_API_URL: 'http://127.0.0.1:1',
  },
};

/** Turns payments on, and answers with the admin who did. */
export async function turnOnPayments(settings, options) {
  const admin = await person('ADMIN');
  await ok(
    patch('/admin/guild', admin, { payments: 'MANUAL', feePercent: 10, ...settings }, options),
  );
  return admin;
}

export const markPaid = (admin, { id }, options) =>
  post(`/admin/payments/${id}/received`, admin, { reference: 'A transfer' }, options);

/** Reverses its newest entry that the ledger offers to reverse. */
export async function undoPayment(admin, { id }) {
  const { entries } = await ok(get('/admin/ledger', admin));
  const { movementId } = entries.find((each) => each.paymentId === id && each.canReverse);
  return post('/admin/ledger/reversals', admin, { movementId, reason: 'Wrong invoice' });
}

export const earningsOf = (as, options) => ok(get('/earnings', as, options));

export const moneyOf = (admin) => ok(get('/admin/money', admin));

/** Takes a funded quest as far as its delivery, by a party of these members. */
export async function deliver(quest, [leader, ...others], reviewer, options) {
  await act(quest, 'claim', leader, undefined, options);
  for (const member of others) await recruit(quest, leader, member);
  await act(quest, 'submit', leader, WORK, options);
  await act(quest, 'review', reviewer, { decision: 'PASS' }, options);
}

export async function expectSoundBooks() {
  const faults = Object.entries(FAULTS_IN_THE_BOOKS);
  const found = await bindings.DB.batch(faults.map(([, sql]) => bindings.DB.prepare(sql)));
  expect(
    faults.filter((_, index) => found[index].results.length > 0).map(([fault]) => fault),
  ).toEqual([]);
}

/** The real library then talks to the stand-in. */
export function standInForStripe() {
  const stripe = newStripe('https://checkout.test');
  vi.spyOn(globalThis, 'fetch').mockImplementation((url, init) =>
    stripe.answer(new Request(url, init)),
  );
  return Object.assign(stripe, {
    /** Sends the events so far, as `arrange` has dropped, repeated and reordered them. */
    async sendEvents(arrange = (events) => events, options) {
      for (const event of arrange(stripe.events.splice(0))) {
        const { body, headers } = stripe.signed(event);
        await ok(
          post('/payments/webhook', undefined, body, { ...withStripe, headers, ...options }),
        );
      }
    },
    checkout: async ({ id }, as) =>
      (await ok(post(`/payments/${id}/checkout`, as, undefined, withStripe))).url,
    async onboard(member) {
      const { url } = await ok(post('/earnings/onboarding', member, { country: 'GB' }, withStripe));
      stripe.setStatus(url, 'active');
      await get('/earnings/return', member, withStripe);
      return url;
    },
    async expectAgreement(scale = 1) {
      const [{ ours }] = await rowsOf(
        "select 0 - coalesce(sum(amount), 0) as ours from ledger_entries where account = 'outside:stripe'",
      );
      expect(ours * scale, "our books against Stripe's").toBe(stripe.balance());
      await expectSoundBooks();
    },
  });
}
