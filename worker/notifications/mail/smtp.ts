import { connect } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import { createTransport } from 'nodemailer';
import type { SmtpServer } from '../../platform/mail/smtp-url.ts';
import { SECOND } from '../../platform/time.ts';
import type { Transport } from './message.ts';

/** A Worker may hold six connections at once, and providers limit them too. */
const MOST_CONNECTIONS = 3;
const ANSWERS_WITHIN = 15 * SECOND;

export function smtpTransport(server: SmtpServer): Transport {
  const { host, port, startsWithTls, isLoopback, user, password } = server;
  const pool = createTransport({
    pool: true,
    maxConnections: MOST_CONNECTIONS,
    // The outbox does the retrying.
    maxRequeues: 0,
    // Unused, since `getSocket` opens the connection. With a real name here, nodemailer would pass it
    // to STARTTLS as `servername`, which workerd may refuse.
    host: '0.0.0.0',
    port,
    secure: startsWithTls,
    requireTLS: !isLoopback,
    // A server on this machine has no certificate that anyone vouches for.
    ignoreTLS: isLoopback,
    auth: user ? { user, pass: password } : undefined,
    greetingTimeout: ANSWERS_WITHIN,
    socketTimeout: ANSWERS_WITHIN,
    // Connects by host name. nodemailer would use the IP address, and workerd would then check the
    // certificate against that.
    getSocket: (_options: unknown, answer: (error: null, socket: object) => void) => {
      const connection = startsWithTls ? connectSecurely({ host, port }) : connect({ host, port });
      answer(null, { connection, secured: startsWithTls });
    },
  });
  return {
    lanes: MOST_CONNECTIONS,
    async send({ from, to, replyTo, attachments, ...content }, signal) {
      await pool
        .sendMail({
          ...content,
          from: { name: from.name, address: from.email },
          to: { name: '', address: to },
          replyTo,
          signal,
          attachments: attachments.map(({ type, contentId, ...file }) => ({
            ...file,
            contentType: type,
            cid: contentId,
          })),
        })
        .catch((error: unknown) => {
          throw failureOf(error, server);
        });
    },
    close: () => {
      pool.close({ force: true });
    },
  };
}

/** Gives the error a code that failures.ts knows, and removes the password, which a server may echo. */
function failureOf(error: unknown, { user, password }: SmtpServer): Error {
  const {
    code = '',
    command,
    responseCode = 0,
    message = 'The mail server failed',
  } = Object(error) as {
    code?: string;
    command?: string;
    responseCode?: number;
    message?: string;
  };
  const isFinal = responseCode >= 500;
  const isSetUp =
    ['EAUTH', 'ETLS'].includes(code) ||
    responseCode === 530 ||
    (isFinal && command === 'MAIL FROM');
  const kind = isSetUp
    ? 'E_SMTP_SET_UP'
    : isFinal && command === 'RCPT TO'
      ? 'E_RECIPIENT_REFUSED'
      : 'E_SMTP';
  const encoded = [`\0${user}\0${password}`, password].map((secret) =>
    Buffer.from(secret).toString('base64'),
  );
  const secrets = password ? [...encoded, password] : [];
  const told = secrets.reduce((text, secret) => text.replaceAll(secret, '…'), message);
  // workerd says only "internal error" for a name that does not resolve or an untrusted certificate.
  const hint = told.startsWith('internal error')
    ? " Check the server's name and its TLS certificate."
    : '';
  return new Error(`${kind}: ${told}${hint}`);
}
