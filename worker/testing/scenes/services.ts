import { vi } from 'vitest';
import { get, ok, post } from '../api.ts';
import { proveAs, standInForGitHub, withApp } from '../stand-ins/github-api.ts';
import {
  A,
  gate,
  happen,
  newRepository,
  signedEvent,
  submittedAt,
} from '../stand-ins/github-events.ts';
import { answerAsProvider } from '../stand-ins/openid.ts';
import { hosted, PNG } from '../records/events.ts';
import {
  markPaid,
  deliver,
  moneyOf,
  standInForStripe,
  turnOnPayments,
  withStripe,
} from '../records/money.ts';
import { freshEmail, intern, person } from '../records/people.ts';
import { act, postQuest } from '../records/quests.ts';
import { byAdmin } from './accounts.ts';

const MAIL_IS_DOWN = { settings: { EMAIL: { send: () => Promise.reject(new Error('Down')) } } };

const withGoogle = { settings: { GOOGLE_PLACES_API_KEY: 'a-key' } };

let github, stripe;

/** GitHub's stand-in answers every call that is for none of the others, so an endpoint's too. */
export function standInForServices() {
  stripe = standInForStripe();
  const answerAsStripe = fetch.getMockImplementation();
  github = standInForGitHub();
  const answerAsGitHub = fetch.getMockImplementation();
  const byHost = {
    '127.0.0.1': answerAsStripe,
    'id.test': answerAsProvider,
    'places.googleapis.com': async () =>
      Response.json({
        photos: [{ name: 'places/ChIJ1/photos/one' }],
        photoUri: 'https://images.test/one',
      }),
    'images.test': async () => new Response(PNG, { headers: { 'Content-Type': 'image/png' } }),
  };
  vi.spyOn(globalThis, 'fetch').mockImplementation((url, init) =>
    (byHost[new URL(url.url ?? url).hostname] ?? answerAsGitHub)(url, init),
  );
}

/** A company's account or an admin, in a guild with a GitHub App. `more` adds to the scene. */
const withAppAs =
  (role, more = () => ({})) =>
  async () => {
    const as = await person(role);
    return { as, ...withApp, ...(await more(as)) };
  };

const stateIn = ({ url }) => new URL(url).searchParams.get('state');

/** Calls that come without Stripe's keys are still paid by hand. */
const takeCards = () => turnOnPayments({ payments: 'STRIPE' }, withStripe);

export async function withGitHubAccount(member) {
  github.accounts.member = 2;
  await proveAs(member, 'member');
}

/** Work whose checks the GitHub App follows. */
export async function submittedToApp() {
  const [admin, client, repository] = [
    await person('ADMIN'),
    await person('COMPANY'),
    github.host(),
  ];
  const fields = { repository: repository.name, companyId: client.companyId };
  await ok(post('/admin/github/connections', admin, fields, withApp));
  repository.happened(repository.pull(A));
  await submittedAt(repository.link(), { options: withApp, cast: { client } });
}

/** A quest that was paid by card, and whose member's share has been sent to their account at Stripe. */
export async function paidOutByStripe() {
  await takeCards();
  const [client, member] = [await person('COMPANY'), await intern()];
  const quest = await postQuest(client, { price: 10_000 });
  stripe.events.length = 0;
  stripe.pay(await stripe.checkout(quest.payment, client));
  await stripe.sendEvents();
  await stripe.onboard(member);
  await deliver(quest, [member], await person('REVIEWER'));
  await act(quest, 'accept', client, undefined, withStripe);
}

const ENDPOINT = { url: 'https://school.example/hook', events: ['quest.completed'] };

const endpoint = async (admin) => (await ok(post('/admin/endpoints', admin, ENDPOINT))).endpoint;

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

  'POST /admin/endpoints': async () => ({ as: await person('ADMIN'), body: ENDPOINT }),
  '/admin/endpoints/{id}': byAdmin(endpoint),
  '/admin/endpoints/{id}/deliveries/{deliveryId}': async () => {
    const { as, params } = await byAdmin(endpoint)();
    const path = `/admin/endpoints/${params.id}`;
    await ok(post(`${path}/test`, as));
    const [{ id }] = (await ok(get(`${path}/deliveries`, as))).deliveries;
    return { as, params: { ...params, deliveryId: id } };
  },

  'GET /places/photo': async () => {
    const { path } = await hosted({ location: { name: 'Hall', placeId: 'ChIJ1' } });
    const { photo } = await ok(get(`${path}/location/photo`, undefined, withGoogle));
    return {
      params: Object.fromEntries(new URLSearchParams(photo.url.split('?')[1])),
      ...withGoogle,
    };
  },

  'POST /webhooks/github': async () => {
    const repository = newRepository();
    await submittedAt(repository.link());
    await happen(repository.pull(A));
    return { ...signedEvent(...repository.suite(A, 'success')), ...gate };
  },
  'POST /admin/github/app': async () => {
    const as = await person('ADMIN');
    const state = stateIn(await ok(post('/admin/github/manifest', as, {})));
    return { as, body: { code: 'fresh', state } };
  },
  'POST /admin/github/connections': withAppAs('ADMIN', () => ({
    body: { repository: github.host().name },
  })),
  'GET /github/connections': withAppAs('ADMIN'),
  'GET /github/install': withAppAs('COMPANY'),
  'POST /github/proofs': withAppAs('COMPANY', () => ({ body: { repository: github.host().name } })),
  'GET /github/callback': withAppAs('COMPANY', async (as) => {
    github.accounts.owner = 1;
    const repository = github.host({ admins: ['owner'] }).name;
    const state = stateIn(await ok(post('/github/proofs', as, { repository }, withApp)));
    return { params: { code: 'owner', state } };
  }),
  '/github/connections/{id}': async () => {
    const as = await person('COMPANY');
    const fields = { repository: github.host().name, companyId: as.companyId };
    const { connection } = await ok(
      post('/admin/github/connections', await person('ADMIN'), fields, withApp),
    );
    return { as, params: { id: connection.id }, ...withApp };
  },

  'POST /payments/webhook': billed(async ({ quest, client }) => {
    await takeCards();
    stripe.pay(await stripe.checkout(quest.payment, client));
    return { ...stripe.signed(stripe.events.at(-1)), ...withStripe };
  }),
  'POST /earnings/onboarding': async () => {
    await takeCards();
    return { as: await intern(), body: { country: 'GB' }, ...withStripe };
  },
  'GET /earnings/return': async () => {
    await takeCards();
    const as = await intern();
    await stripe.onboard(as);
    return { as, ...withStripe };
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
