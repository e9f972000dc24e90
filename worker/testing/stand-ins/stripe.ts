import { createHmac, randomUUID } from 'node:crypto';
import type Stripe from 'stripe';

export const STRIPE_WEBHOOK_SECRET = 'whsec_for_the_stand_in_alone';

const idOf = (kind) => `${kind}_${randomUUID().replaceAll('-', '')}`;
const refusal = (message, status = 400) =>
  Response.json({ error: { type: 'invalid_request_error', message } }, { status });
const isLive = ({ status }) => !['failed', 'canceled'].includes(status);
const sum = (all) => all.reduce((total, { amount }) => total + amount, 0);

/**
 * Stripe, as far as the guild uses it, with books of its own. `fault(request)` may answer 'down', 'lose'
 * (act, and lose the answer), 'break' (a 500 that is replayed) or 'empty' (a 502 with no error in it).
 */
export function newStripe(origin) {
  const objects = new Map();
  const answered = new Map();
  const stripe = { events: [], fault: undefined, forgetsKeys: false, listsLag: false };
  const all = (kind) => [...objects.values()].filter(({ object }) => object === kind);
  /** What is made while `listsLag` is set stays out of lists until it is cleared. */
  const unlisted = new Set();
  function keep(object) {
    if (stripe.listsLag) unlisted.add(object);
    objects.set(object.id, object);
    return object;
  }
  const tell = (type, object) =>
    stripe.events.push({
      id: idOf('evt'),
      object: 'event',
      type,
      livemode: false,
      data: { object: structuredClone(object) },
    });
  const refundsOf = (charge) =>
    all('refund').filter((each) => each.charge === charge && isLive(each));

  Object.assign(stripe, {
    all,
    balance: () =>
      sum(all('charge')) -
      sum(all('refund').filter(isLive)) -
      all('transfer').reduce((total, each) => total + each.amount - each.amount_reversed, 0) -
      sum(all('dispute').filter(({ status }) => status !== 'won')),

    /** Answers with the charge, or with nothing if the session can no longer be paid. */
    pay(url) {
      const session = objects.get(url.split('/').at(-1));
      if (session.status !== 'open') return undefined;
      const [id, intent] = [idOf('ch'), idOf('pi')];
      keep({
        id: intent,
        object: 'payment_intent',
        latest_charge: id,
      } satisfies Partial<Stripe.PaymentIntent>);
      Object.assign(session, {
        status: 'complete',
        payment_status: 'paid',
        payment_intent: intent,
        url: null,
      } satisfies Partial<Stripe.Checkout.Session>);
      tell('checkout.session.completed', session);
      return keep({
        id,
        object: 'charge',
        amount: session.amount_total,
        currency: session.currency,
        payment_intent: intent,
        disputed: false,
      } satisfies Partial<Stripe.Charge>);
    },
    /** As the dashboard would. */
    refund(charge, amount = charge.amount - sum(refundsOf(charge.id)), metadata = {}) {
      const refund = keep({
        id: idOf('re'),
        object: 'refund',
        charge: charge.id,
        amount,
        status: 'succeeded',
        metadata,
      } satisfies Partial<Stripe.Refund>);
      tell('refund.created', refund);
      return refund;
    },
    fail: (refund) =>
      tell(
        'refund.failed',
        Object.assign(refund, { status: 'failed', failure_reason: 'expired_or_canceled_card' }),
      ),
    dispute(charge) {
      charge.disputed = true;
      const dispute = keep({
        id: idOf('dp'),
        object: 'dispute',
        charge: charge.id,
        amount: charge.amount,
        status: 'needs_response',
      } satisfies Partial<Stripe.Dispute>);
      tell('charge.dispute.created', dispute);
      return (status) => tell('charge.dispute.closed', Object.assign(dispute, { status }));
    },
    reverse: (transfer, amount) =>
      tell(
        'transfer.reversed',
        Object.assign(transfer, { amount_reversed: transfer.amount_reversed + amount }),
      ),
    setStatus(url, status) {
      objects.get(
        url.split('/').at(-1),
      ).configuration.recipient.capabilities.stripe_balance.stripe_transfers.status = status;
    },
    signed(event) {
      const [body, t] = [JSON.stringify(event), Math.floor(Date.now() / 1000)];
      const signature = createHmac('sha256', STRIPE_WEBHOOK_SECRET)
        .update(`${t}.${body}`)
        .digest('hex');
      return {
        body,
        headers: {
          'Content-Type': 'application/json',
          'Stripe-Signature': `t=${t},v1=${signature}`,
        },
      };
    },
  });

  const POSTS = {
    '/v1/checkout/sessions'(form) {
      const amount = Number(form.get('line_items[0][price_data][unit_amount]'));
      if (form.get('expires_at') * 1000 < Date.now() + 30 * 60_000)
        return refusal('expires_at must be at least 30 minutes away');
      if (form.has('payment_method_types[0]'))
        return refusal('Unknown parameter: payment_method_types');
      if (amount < 50) return refusal('The amount is too small');
      const id = idOf('cs');
      return keep({
        id,
        object: 'checkout.session',
        status: 'open',
        payment_status: 'unpaid',
        payment_intent: null,
        amount_total: amount,
        currency: form.get('line_items[0][price_data][currency]'),
        url: `${origin}/pay/${id}`,
        success_url: form.get('success_url'),
      } satisfies Partial<Stripe.Checkout.Session>);
    },
    '/v1/refunds'(form) {
      const [charge, amount] = [objects.get(form.get('charge')), Number(form.get('amount'))];
      if (all('dispute').some((each) => each.charge === charge.id && each.status !== 'won'))
        return refusal('The charge is disputed');
      if (amount + sum(refundsOf(charge.id)) > charge.amount)
        return refusal('The charge has already been refunded');
      return stripe.refund(charge, amount, { call: form.get('metadata[call]') });
    },
    '/v1/transfers'(form) {
      const [source, destination, amount] = [
        objects.get(form.get('source_transaction')),
        form.get('destination'),
        Number(form.get('amount')),
      ];
      if (
        objects.get(destination).configuration.recipient.capabilities.stripe_balance
          .stripe_transfers.status !== 'active'
      )
        return refusal('The destination cannot receive transfers');
      if (source?.object !== 'charge' || source.currency !== form.get('currency'))
        return refusal('source_transaction must be a charge in this currency');
      if (
        amount + sum(all('transfer').filter((each) => each.source_transaction === source.id)) >
        source.amount
      )
        return refusal('Transfers exceed the charge');
      const transfer = keep({
        id: idOf('tr'),
        object: 'transfer',
        amount,
        amount_reversed: 0,
        destination,
        source_transaction: source.id,
        transfer_group: form.get('transfer_group'),
        metadata: { call: form.get('metadata[call]') },
      } satisfies Partial<Stripe.Transfer>);
      tell('transfer.created', transfer);
      return transfer;
    },
    '/v2/core/accounts': ({ identity }) =>
      identity.country === 'ng'
        ? refusal('Transfers do not reach this country')
        : keep({
            id: idOf('acct'),
            object: 'v2.core.account',
            configuration: {
              recipient: {
                capabilities: { stripe_balance: { stripe_transfers: { status: 'restricted' } } },
              },
            },
          }),
    '/v2/core/account_links'({ account, use_case }) {
      objects.get(account).return_url = use_case.account_onboarding.return_url;
      return { object: 'v2.core.account_link', url: `${origin}/onboard/${account}` };
    },
  };

  function act(method, url, text) {
    const [, id, verb] = /\/([a-z]+_[\da-f]{32})(?:\/(\w+))?$/.exec(url.pathname) ?? [];
    const object = objects.get(id);
    if (verb === 'expire')
      return object.status === 'open'
        ? Object.assign(object, { status: 'expired', url: null })
        : refusal('It is not open');
    if (id) return object ?? refusal('No such object', 404);
    if (method === 'POST')
      return POSTS[url.pathname](
        url.pathname.startsWith('/v2') ? JSON.parse(text) : new URLSearchParams(text),
      );
    const filters = [...url.searchParams].filter(([name]) =>
      ['charge', 'transfer_group'].includes(name),
    );
    const found = all(url.pathname.slice(4, -1))
      .filter((each) => !(stripe.listsLag && unlisted.has(each)))
      .filter((each) => filters.every(([name, value]) => each[name] === value))
      .toReversed();
    // Pages of two, so that paging is always tried.
    const from = found.findIndex((each) => each.id === url.searchParams.get('starting_after')) + 1;
    return { object: 'list', data: found.slice(from, from + 2), has_more: found.length > from + 2 };
  }

  /** Throws where the connection would drop. */
  stripe.answer = async (request) => {
    const [url, text] = [
      new URL(request.url),
      new TextDecoder().decode(await request.arrayBuffer()),
    ];
    const fault = stripe.fault?.(`${request.method} ${url.pathname}`);
    if (fault === 'down') throw new Error('Network connection lost');
    if (fault === 'empty') return Response.json({}, { status: 502 });
    const key =
      stripe.forgetsKeys || request.method !== 'POST'
        ? randomUUID()
        : (request.headers.get('Idempotency-Key') ?? randomUUID());
    if (!answered.has(key)) {
      const result =
        fault === 'break'
          ? Response.json({ error: { type: 'api_error', message: 'Oops' } }, { status: 500 })
          : act(request.method, url, text);
      const response = result instanceof Response ? result : Response.json(result);
      answered.set(key, { text, status: response.status, body: response.text() });
    }
    const first = answered.get(key);
    if (first.text !== text)
      return Response.json(
        { error: { type: 'idempotency_error', message: 'Other parameters' } },
        { status: 400 },
      );
    if (fault === 'lose') throw new Error('Network connection lost');
    return new Response(await first.body, {
      status: first.status,
      headers: { 'Content-Type': 'application/json' },
    });
  };
  return stripe;
}
