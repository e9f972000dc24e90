import { once } from 'node:events';
import { Agent, createServer, request, type IncomingMessage, type Server } from 'node:http';
import { pipeline } from 'node:stream';

// Wrangler serves some URLs itself, with no sign-in: one fires cron, and another delivers mail. No
// setting turns those off, so wrangler listens on a private port behind this proxy.

const WRANGLERS_PATHS = /^\/(cdn-cgi|__cf_local)(\/|$)/i;
/** Wrangler obeys these headers. One of them, for example, changes the request's URL. */
const WRANGLERS_HEADERS = /^mf-/i;
const HOP_HEADERS = /^(connection|keep-alive|expect|upgrade|http2-settings)$/i;
/** The same limit as Cloudflare's. */
const LONGEST_HEADERS = 128 * 1024;
const HOST = '127.0.0.1';

/** Passes the guild's requests and WebSockets from `port` to wrangler's, and answers 404 to the rest. */
export async function openFrontDoor(port: number, wranglersPort: number): Promise<Server> {
  // The agent drops an idle connection before workerd does, so no request is sent on one that is closing.
  const agent = new Agent({ keepAlive: true, timeout: 2000 });
  const wrangler = { host: HOST, port: wranglersPort };
  const options = {
    maxHeaderSize: LONGEST_HEADERS,
    // Some clients, such as Java's, offer HTTP/2 as an upgrade with an ordinary request.
    shouldUpgradeCallback: ({ headers }: IncomingMessage) =>
      /^websocket$/i.test(headers.upgrade ?? ''),
  };
  const server = createServer(options, (incoming, response) => {
    if (!isForTheGuild(incoming)) {
      response.writeHead(404, { 'Content-Type': 'text/plain' }).end('Not found.');
      return;
    }
    const outgoing = request({
      ...wrangler,
      agent,
      maxHeaderSize: LONGEST_HEADERS,
      method: incoming.method,
      path: incoming.url,
      headers: headersOf(incoming, WRANGLERS_HEADERS, HOP_HEADERS).flat(),
    });
    outgoing.on('response', (answer) => {
      const headers = headersOf(answer, HOP_HEADERS, /^transfer-encoding$/i).flat();
      pipeline(answer, response.writeHead(answer.statusCode ?? 502, headers), ignore);
    });
    outgoing.on('error', () => {
      // A response such as a 413 can arrive before the whole request is sent. It must still reach the client.
      if (response.headersSent) incoming.resume();
      else response.destroy();
    });
    response.on('close', () => {
      if (!response.writableFinished) outgoing.destroy();
    });
    incoming.pipe(outgoing);
  });
  server.keepAliveTimeout = 60_000;

  server.on('upgrade', (incoming, socket, head) => {
    socket.on('error', ignore);
    if (!isForTheGuild(incoming)) {
      socket.end('HTTP/1.1 404 Not Found\r\nConnection: close\r\nContent-Length: 0\r\n\r\n');
      return;
    }
    const outgoing = request({
      ...wrangler,
      agent: false,
      method: incoming.method,
      path: incoming.url,
      headers: headersOf(incoming, WRANGLERS_HEADERS).flat(),
    });
    // Join the sockets only after wrangler accepts the upgrade, or a second request could bypass the check.
    outgoing.on('upgrade', (answer, inner, innerHead) => {
      socket.write(openingOf(answer, headersOf(answer)), 'latin1');
      socket.write(innerHead);
      inner.write(head);
      pipeline(socket, inner, socket, ignore);
    });
    outgoing.on('response', (answer) => {
      const headers = headersOf(answer, HOP_HEADERS, /^transfer-encoding$/i);
      socket.write(openingOf(answer, [...headers, ['Connection', 'close']]), 'latin1');
      pipeline(answer, socket, () => socket.destroy());
    });
    outgoing.on('error', () => socket.destroy()).end();
  });
  await once(server.listen(port, HOST), 'listening');
  return server;
}

/** Checks the URL as wrangler will read it, with any `..` resolved. */
function isForTheGuild({ url = '', headers: { host = 'localhost' } }: IncomingMessage): boolean {
  const path = URL.parse(`http://${host}${url}`)?.pathname;
  return url.startsWith('/') && path !== undefined && !WRANGLERS_PATHS.test(path);
}

const headersOf = ({ rawHeaders }: IncomingMessage, ...without: RegExp[]): string[][] =>
  rawHeaders.flatMap((name, index) =>
    index % 2 === 1 || without.some((pattern) => pattern.test(name))
      ? []
      : [rawHeaders.slice(index, index + 2)],
  );

const openingOf = ({ statusCode, statusMessage }: IncomingMessage, headers: string[][]) =>
  [
    `HTTP/1.1 ${statusCode} ${statusMessage}`,
    ...headers.map((each) => each.join(': ')),
    '',
    '',
  ].join('\r\n');

/** A browser that disconnects is not an error. */
const ignore = () => undefined;
