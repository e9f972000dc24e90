import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { newStripe, STRIPE_WEBHOOK_SECRET } from '../../worker/testing/stand-ins/stripe.ts';
import { freePort } from '../server.ts';

/** Stands in for Stripe on loopback, with pages to pay and to finish onboarding. It sends no webhooks. */
export async function startStripe() {
  const url = `http://127.0.0.1:${await freePort()}`;
  const stripe = newStripe(url);
  const server = createServer(async (request, response) => {
    const { method, headers, url: path } = request;
    const [, page, id] = /^\/(pay|onboard)\/(\w+)/.exec(path) ?? [];
    if (page && method === 'GET')
      return response
        .setHeader('Content-Type', 'text/html')
        .end('<form method="post"><button>Finish</button></form>');
    if (page) {
      if (page === 'pay') stripe.pay(path);
      else stripe.setStatus(path, 'active');
      const { success_url, return_url } = stripe
        .all(page === 'pay' ? 'checkout.session' : 'v2.core.account')
        .find((each) => each.id === id);
      return response.writeHead(303, { Location: success_url ?? return_url }).end();
    }
    try {
      const answer = await stripe.answer(
        new Request(url + path, {
          method,
          headers,
          body: method === 'POST' ? await buffer(request) : undefined,
        }),
      );
      response
        .writeHead(answer.status, { 'Content-Type': 'application/json' })
        .end(await answer.text());
    } catch {
      request.socket.destroy();
    }
  }).listen(new URL(url).port, '127.0.0.1');
  await once(server, 'listening');
  return Object.assign(stripe, {
    url,
    settings: { STRIPE_API_URL: url, STRIPE_SECRET_KEY: 'sk_test_stand_in', STRIPE_WEBHOOK_SECRET },
    stop: () => server.close().closeAllConnections(),
  });
}
