import { smtpTransport } from '../../worker/notifications/mail/smtp.ts';

/** A Worker that sends one mail through the guild's SMTP transport, to the server that it is posted. */
export default {
  async fetch(request) {
    const transport = smtpTransport(await request.json());
    const from = { name: 'The guild', email: 'guild@guild.example' };
    const message = {
      from,
      to: 'ina@guild.example',
      subject: 'A test',
      text: 'Hello',
      attachments: [],
    };
    const outcome = await transport.send(message).then(
      () => 'sent',
      (error) => error.message,
    );
    transport.close();
    return new Response(outcome);
  },
};
