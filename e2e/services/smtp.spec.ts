import { rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from '@playwright/test';
import { withEmptyGuild } from '../guild.ts';
import { freePort, launch, scratchFolder } from '../server.ts';
import { certificateFor, SMTP_PASSWORD, startSmtp } from './smtp.ts';

/** Starts an empty guild that sends to this server, and runs `use` as its first admin. */
const withGuild = (smtp, password, use) =>
  withEmptyGuild(
    async (api, server) => {
      const token = await api.tokenOf('admin');
      await use({
        api,
        token,
        invite: (email) =>
          api.call('POST', '/admin/users', token, { name: 'Ina', email, role: 'GUEST' }),
        stuck: async () => (await api.call('GET', '/admin/mail', token)).mail,
      });
      expect(server.output).toContain('Mail is sent by SMTP');
      expect(server.output).not.toContain('No mail is sent');
      for (const spelling of [password, encodeURIComponent(password)])
        expect(server.outputSoFar()).not.toContain(spelling);
    },
    { SMTP_URL: smtp.urlWith(password) },
  ).finally(smtp.stop);

test('mail goes by SMTP whole, and an address that is refused is given up', async () => {
  const smtp = await startSmtp();
  await withGuild(smtp, SMTP_PASSWORD, async ({ api, token, invite, stuck }) => {
    await api.register(await api.host(token, { name: 'Café night' }), {
      email: 'guest@guild.example',
    });
    await expect.poll(() => smtp.received.length).toBe(1);
    const [{ recipient, subject, attachments, headerLines }] = smtp.received;
    expect([recipient, subject]).toEqual([
      'guest@guild.example',
      expect.stringContaining('Café night'),
    ]);
    const attached = (type) => attachments.find(({ contentType }) => contentType === type).content;
    expect(String(attached('text/calendar'))).toContain('SUMMARY:Café night');
    expect(String(attached('image/png').subarray(1, 4))).toBe('PNG');
    expect(headerLines.map(({ key }) => key)).toContain('list-unsubscribe-post');

    await invite('nobody@guild.example');
    await expect
      .poll(stuck)
      .toMatchObject([
        { lastError: expect.stringContaining('No such mailbox'), nextAttemptAt: null },
      ]);
  });
});

test('a wrong password is reported and tried again, and never shown', async () => {
  await withGuild(await startSmtp(), 'hunter2/wrong', async ({ invite, stuck }) => {
    await invite('ina@guild.example');
    await expect.poll(stuck).toMatchObject([
      {
        lastError: expect.stringMatching(/^E_SMTP_SET_UP.* 535 … is not/),
        nextAttemptAt: expect.any(String),
      },
    ]);
  });
});

for (const [fault, options] of [
  ['offers no TLS', { disabledCommands: ['STARTTLS'] }],
  ['has a certificate that nobody vouches for', {}],
]) {
  test(`a server elsewhere that ${fault} gets neither the password nor the mail`, async () => {
    test.skip(process.platform !== 'linux', 'Only Linux answers at 127.0.0.2 unasked.');
    // The guild does not count this address as loopback.
    const smtp = await startSmtp({ host: '127.0.0.2', ...options });
    await withGuild(smtp, SMTP_PASSWORD, async ({ invite, stuck }) => {
      await invite('ina@guild.example');
      await expect
        .poll(stuck, { timeout: 20_000 })
        .toMatchObject([{ lastError: expect.stringMatching(/TLS/) }]);
      expect([smtp.logins, smtp.received]).toEqual([[], []]);
    });
  });
}

// A guild uses no STARTTLS with `localhost`, the one name that every machine resolves. So this runs the transport alone.
test('mail goes by either kind of TLS to the certified name alone, where workerd refuses a servername', async () => {
  const [folder, port] = [scratchFolder(), await freePort()];
  const { file, key, cert } = certificateFor('localhost', folder);
  const config = join(folder, 'wrangler.json');
  writeFileSync(
    config,
    JSON.stringify({
      name: 'smtp-sender',
      main: resolve('e2e/services/smtp-sender.ts'),
      compatibility_date: '2026-08-15',
      compatibility_flags: ['nodejs_compat'],
    }),
  );
  const sender = await launch(
    'npx',
    ['wrangler', 'dev', '--config', config, '--port', String(port), '--inspector-port', '0'],
    'Ready on',
    {
      NODE_EXTRA_CA_CERTS: file,
      MINIFLARE_WORKERD_AUTOGATES: 'workerd-autogate-starttls-reject-expected-server-hostname',
      WRANGLER_SEND_METRICS: 'false',
      CLOUDFLARE_CF_FETCH_ENABLED: 'false',
    },
  );
  try {
    for (const startsWithTls of [true, false]) {
      const smtp = await startSmtp({ secure: startsWithTls, key, cert });
      const sendTo = async (host) => {
        const body = JSON.stringify({
          host,
          port: smtp.port,
          startsWithTls,
          user: 'guild',
          password: SMTP_PASSWORD,
        });
        return (await fetch(`http://localhost:${port}`, { method: 'POST', body })).text();
      };
      const outcomes = [await sendTo('127.0.0.1'), await sendTo('localhost')];
      await smtp.stop();
      expect([outcomes, smtp.logins, smtp.received]).toMatchObject([
        [expect.stringMatching(/^E_SMTP/), 'sent'],
        ['guild'],
        [{ secure: true }],
      ]);
    }
  } finally {
    await sender.stop();
    rmSync(folder, { recursive: true });
  }
});
