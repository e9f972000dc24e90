import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { DatabaseSync } from 'node:sqlite';
import { text } from 'node:stream/consumers';

/**
 * Stands in for Cloudflare's API, for the real wrangler to call. It lists `secrets`, runs queries on
 * `db`, opens a preview session, and records and refuses all else, so nothing is ever deployed.
 */
export async function startCloudflare(folder, { secrets = [], editedElsewhere = false } = {}) {
  const db = new DatabaseSync(':memory:');
  const refused = [];

  function resultOf({ url }, body) {
    if (url.endsWith('/secrets')) return secrets.map((name) => ({ name, type: 'secret_text' }));
    if (editedElsewhere && url.includes('/workers/services/'))
      return { default_environment: { script: { last_deployed_from: 'api' } } };
    if (url.endsWith('/subdomain/edge-preview')) return { token: 'stand-in' };
    if (url.endsWith('/workers/subdomain')) return { subdomain: 'stand-in' };
    if (!url.endsWith('/query')) return undefined;
    const { sql } = JSON.parse(body);
    const results = /^\s*select/i.test(sql) ? db.prepare(sql).all() : (db.exec(sql) ?? []);
    return [{ results, success: true, meta: { duration: 0 } }];
  }

  const server = createServer(async (request, response) => {
    const body = await text(request);
    const result = resultOf(request, body);
    if (!result) refused.push(`${request.method} ${request.url} ${body}`);
    const errors = result ? [] : [{ code: 1, message: 'The stand-in refuses.' }];
    response.writeHead(result ? 200 : 400, { 'Content-Type': 'application/json' });
    response.end(JSON.stringify({ success: Boolean(result), result, errors, messages: [] }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    TERM: 'xterm',
    CLOUDFLARE_API_BASE_URL: `http://127.0.0.1:${server.address().port}/client/v4`,
    CLOUDFLARE_API_TOKEN: 'stand-in',
    CLOUDFLARE_ACCOUNT_ID: 'stand-in',
    // With its banner, wrangler asks the registry for a newer version.
    WRANGLER_HIDE_BANNER: 'true',
    WRANGLER_SEND_ERROR_REPORTS: 'false',
  };

  /** Runs a command in the folder. With `answer`, the command gets a terminal, and that is typed at its prompt. */
  async function run(args, answer) {
    const words = [process.execPath, ...args];
    const [command, ...rest] = answer
      ? ['script', '-qec', words.map((word) => `'${word}'`).join(' '), '/dev/null']
      : words;
    const child = spawn(command, rest, { cwd: folder, env });
    let said = '';
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => {
        const wasAsked = said.includes('continue?');
        said += chunk;
        if (answer && !wasAsked && said.includes('continue?')) child.stdin.write(answer);
      });
    const [status] = await once(child, 'close');
    return { status, said };
  }

  return { db, refused, run, stop: () => server.close() };
}
