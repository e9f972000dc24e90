import { expect, it } from 'vitest';
import { formatAmount } from '../../platform/currency.ts';
import {
  deliver,
  standInForStripe,
  turnOnPayments,
  withStripe,
} from '../../testing/records/money.ts';
import { intern, person } from '../../testing/records/people.ts';
import { act, postQuest } from '../../testing/records/quests.ts';
import { emptyStorage } from '../../testing/storage.ts';

it.each([
  ['JPY', 1, '¥10,001'],
  ['ISK', 100, 'ISK 10,001'],
])(
  'pays whole units of %s, which has no decimals, as Stripe counts them',
  async (currency, scale, shown) => {
    // A currency is fixed from the first entry, so each has books of its own.
    await emptyStorage();
    const stripe = standInForStripe();
    const admin = await turnOnPayments({ payments: 'STRIPE', currency }, withStripe);
    const [client, party] = [await person('COMPANY'), [await intern(), await intern()]];
    const quest = await postQuest(client, { price: 10_001, partySize: 2 });
    expect(stripe.pay(await stripe.checkout(quest.payment, client))).toMatchObject({
      amount: 10_001 * scale,
      currency: currency.toLowerCase(),
    });
    await stripe.sendEvents();
    for (const member of party) await stripe.onboard(member);
    await deliver(quest, party, admin);
    await act(quest, 'accept', client, undefined, withStripe);
    expect(
      stripe
        .all('transfer')
        .map(({ amount }) => amount / scale)
        .sort(),
    ).toEqual([4500, 4501]);
    expect(formatAmount(10_001, currency).normalize('NFKC')).toBe(shown);
    await stripe.expectAgreement(scale);
  },
);
