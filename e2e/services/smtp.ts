import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { freePort } from '../server.ts';

export const SMTP_PASSWORD = 'pass/word of the mail server';

/** A real SMTP server, which wants a password and has no mailbox called `nobody`. */
export async function startSmtp({ host = '127.0.0.1', ...options } = {}) {
  const [received, logins] = [[], []];
  const server = new SMTPServer({
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password }, _session, answer) {
      logins.push(username);
      if (password === SMTP_PASSWORD) answer(null, { user: username });
      else answer(new Error(`${password} is not the password`));
    },
    onRcptTo: ({ address }, _session, answer) =>
      answer(address.startsWith('nobody@') ? new Error('No such mailbox') : undefined),
    async onData(stream, { envelope, secure }, answer) {
      received.push({
        ...(await simpleParser(stream)),
        recipient: envelope.rcptTo[0].address,
        secure,
      });
      answer();
    },
    ...options,
  });
  // A client that disconnects is not a server error.
  server.on('error', () => undefined);
  const port = await freePort();
  await once(server.listen(port, host), 'listening');
  return {
    received,
    logins,
    port,
    urlWith: (password) => `smtp://guild:${encodeURIComponent(password)}@${host}:${port}`,
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}

/** A key and a self-signed certificate. Wrangler trusts it if `NODE_EXTRA_CA_CERTS` is its `file`. */
export function certificateFor(name, folder) {
  const [keyFile, file] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const options = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=${name} -addext subjectAltName=DNS:${name}`;
  execFileSync('openssl', [...options.split(' '), '-keyout', keyFile, '-out', file], {
    stdio: 'ignore',
  });
  return { file, key: readFileSync(keyFile), cert: readFileSync(file) };
}
