import { after, DAY } from '../platform/time.ts';
import { BRIEFS } from './briefs.ts';
import type { Cast } from './cast.ts';
import type { Stage } from './stage.ts';
import { accept, cancel, claim, pass, recruit, storyteller, submit, type Move } from './story.ts';

/** Payment by hand, with money that is due, held, released, owed and refunded. */
export async function showMoney(stage: Stage, cast: Cast): Promise<void> {
  const { admin, acme, intern, secondIntern, secondStudent } = cast;
  const { quest } = storyteller(stage, cast);
  const configure = (settings: object) => stage.call(0, admin, 'PATCH', '/admin/guild', settings);
  const receive = (id: string | null | undefined) =>
    stage.post(1, admin, `/admin/payments/${id ?? ''}/received`, { reference: 'Demo transfer' });
  const pay: Move = ({ quest }) => receive(quest.payment?.id);

  stage.goBack(16);
  await configure({
    payments: 'MANUAL',
    currency: 'USD',
    feePercent: 10,
    suggestedPrices: { F: 15_000, E: 40_000, D: 90_000 },
    invoiceDetails: 'The Demo Guild\n1 Example Street\nExampletown',
    paymentInstructions: 'This is a demo: send no money.\nDemo Bank, account 0000 0000',
  });
  await quest(
    15,
    acme,
    { ...BRIEFS.brochure, price: 15_000 },
    intern,
    pay,
    claim,
    submit('It has a download attribute.'),
    pass('Tried on a phone.'),
    accept,
  );
  await stage.post(24, admin, '/admin/payouts', {
    userId: intern.id,
    amount: 13_500,
    reference: 'Demo payout',
  });
  await quest(
    12,
    acme,
    { ...BRIEFS.tariff, price: 45_000, partySize: 2 },
    intern,
    pay,
    claim,
    recruit(secondIntern),
    submit('With a test for each tariff.'),
    pass('Clear.'),
    accept,
  );
  await quest(9, acme, { ...BRIEFS.chatbot, price: 12_000 }, acme, pay, cancel);
  await quest(1.6, acme, { ...BRIEFS.warranty, price: 20_000 }, acme, pay);
  await quest(0.5, acme, { ...BRIEFS.referral, price: 15_000 });

  stage.goBack(2);
  const starts = after(new Date().toISOString(), 24 * DAY).slice(0, 10);
  const workshop = { id: 'portfolio-workshop', year: Number(starts.slice(0, 4)) };
  await stage.post(0, admin, '/events', {
    ...workshop,
    name: 'Workshop: a portfolio that gets read',
    description:
      'A demo of a paid event. Bring a laptop, and leave with a page that you would send.',
    startsAt: `${starts}T10:00`,
    endsAt: `${starts}T16:00`,
    timeZone: 'UTC',
    capacity: 12,
    published: true,
    price: 4000,
    memberPrice: 1500,
  });
  await receive((await stage.register(1, workshop, secondStudent)).payment?.id);
  await stage.register(1, workshop, { name: 'Demo Latepayer', email: 'latepayer@visitor.example' });
}
