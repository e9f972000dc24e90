import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';

/** Receives outgoing webhooks on loopback. While `trouble` is set, that function writes the response. */
export async function startReceiver() {
  const receiver = { secret: '', events: new Map(), faults: [], trouble: undefined };
  const server = createServer(async (request, response) => {
    if (receiver.trouble) return receiver.trouble(request, response);
    const body = await text(request).catch(() => undefined);
    // The sender was killed in mid-request.
    if (body === undefined) return;
    try {
      receiver.events.set(
        request.headers['webhook-id'],
        new Webhook(receiver.secret).verify(body, request.headers),
      );
    } catch (error) {
      receiver.faults.push(error.message);
    }
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return Object.assign(receiver, {
    url: `http://127.0.0.1:${server.address().port}/hook`,
    stop: () => server.close().closeAllConnections(),
  });
}
