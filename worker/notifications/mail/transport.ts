import { within } from '../../platform/remote-calls/timeouts.ts';
import type { Scope } from '../../platform/scope.ts';
import { SECOND } from '../../platform/time.ts';
import type { MailFile, Message, Transport } from './message.ts';

const SENT_WITHIN = 20 * SECOND;

/** One deadline for the whole exchange, since a server that trickles its answers never looks idle. */
export function sendInTime(transport: Transport, message: Message): Promise<unknown> {
  const giveUp = new AbortController();
  return within(SENT_WITHIN, transport.send(message, giveUp.signal), () => {
    giveUp.abort();
    return new Error(`The mail service did not take the mail in ${SENT_WITHIN / SECOND} seconds.`);
  });
}

/** The SMTP server of SMTP_URL, or else the `EMAIL` binding. */
export async function openTransport({ bindings, settings }: Scope): Promise<Transport> {
  // Loaded only here, so that a guild without SMTP never pays for the library.
  if (settings.SMTP_URL) return (await import('./smtp.ts')).smtpTransport(settings.SMTP_URL);
  return {
    lanes: Infinity,
    send: ({ attachments, ...message }) =>
      bindings.EMAIL.send({
        ...message,
        ...(attachments.length > 0 && { attachments: attachments.map(attached) }),
      }),
  };
}

const attached = ({ contentId, ...file }: MailFile): EmailAttachment =>
  contentId
    ? { ...file, disposition: 'inline', contentId }
    : { ...file, disposition: 'attachment' };
