import { get, ok, post } from '../api.ts';
import { standInForGitHub, withApp } from '../stand-ins/github-api.ts';
import { markPaid, deliver, moneyOf } from '../records/money.ts';
import { freshEmail, intern, person } from '../records/people.ts';
import { act, postQuest } from '../records/quests.ts';
import { byAdmin } from './accounts.ts';

const MAIL_IS_DOWN = { settings: { EMAIL: { send: () => Promise.reject(new Error('Down')) } } };

let github;

/** It answers every outside call, so an endpoint's too. */
export function standInForServices() {
  github = standInForGitHub();
}

async function endpoint(admin) {
  const fields = { url: 'https://school.example/hook', events: ['quest.completed'] };
  return (await ok(post('/admin/endpoints', admin, fields))).endpoint;
}

/** A quest with a price. `more` adds to the scene, in which its client calls. */
const billed = (more) => async () => {
  const [admin, client] = [await person('ADMIN'), await person('COMPANY')];
  const quest = await postQuest(client, { price: 10_000 });
  return {
    as: client,
    params: { id: quest.payment.id },
    ...(await more?.({ admin, client, quest })),
  };
};

const paid = (more) =>
  billed(async (cast) => {
    await ok(markPaid(cast.admin, cast.quest.payment));
    return { as: cast.admin, params: await more(cast) };
  });

export const SERVICE_SCENES = {
  '/admin/mail/{id}': byAdmin(async (admin) => {
    const email = freshEmail();
    await ok(post('/admin/users', admin, { name: 'Invitee', email, role: 'GUEST' }, MAIL_IS_DOWN));
    return (await ok(get('/admin/mail', admin))).mail.find(({ recipient }) => recipient === email);
  }),

  '/admin/endpoints/{id}': byAdmin(endpoint),
  '/admin/endpoints/{id}/deliveries/{deliveryId}': async () => {
    const { as, params } = await byAdmin(endpoint)();
    const path = `/admin/endpoints/${params.id}`;
    await ok(post(`${path}/test`, as));
    const [{ id }] = (await ok(get(`${path}/deliveries`, as))).deliveries;
    return { as, params: { ...params, deliveryId: id } };
  },

  '/github/connections/{id}': async () => {
    const as = await person('COMPANY');
    const fields = { repository: github.host().name, companyId: as.companyId };
    const { connection } = await ok(
      post('/admin/github/connections', await person('ADMIN'), fields, withApp),
    );
    return { as, params: { id: connection.id }, ...withApp };
  },

  '/payments/{id}': billed(),
  // It only asks Stripe for news, and sends the browser on to the invoice's page.
  'GET /payments/{id}/return': billed(() => ({ openTo: 'anyone' })),
  '/admin/payments/{id}': billed(({ admin }) => ({ as: admin })),
  'POST /admin/payouts': paid(async ({ quest, client }) => {
    const member = await intern();
    await deliver(quest, [member], await person('REVIEWER'));
    await act(quest, 'accept', client);
    return { userId: member.id };
  }),
  'POST /admin/refunds': paid(async ({ quest, client, admin }) => {
    await act(quest, 'cancel', client);
    const { refunds } = await moneyOf(admin);
    return { chargeId: refunds.find(({ paymentId }) => paymentId === quest.payment.id).chargeId };
  }),
  'POST /admin/ledger/reversals': paid(async ({ quest, admin }) => {
    const { entries } = await ok(get('/admin/ledger', admin));
    return { movementId: entries.find((each) => each.paymentId === quest.payment.id).movementId };
  }),
};
