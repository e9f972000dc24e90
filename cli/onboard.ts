import { randomUUID } from 'node:crypto';
import { parseArgs } from 'node:util';
import { Webhook } from 'standardwebhooks';
import { LOCAL_URL } from '../worker/platform/settings.ts';
import { homeOf } from './local-guild.ts';
import { readVariables } from './local-settings.ts';
import { runCommand, UsageError } from './tools.ts';

const HELP = `Sends a signed test call to the bootcamp webhook.

Usage: npm run onboard -- [--url URL] [--data DIR] [--no-demo]
                          [--id ID] [--name NAME] [--email ADDRESS] [--track TRACK] [--week N]

The secret is BOOTCAMP_WEBHOOK_SECRET, from the environment or from the local guild that the same
--data and --no-demo would start.`;

await runCommand(async () => {
  const tag = randomUUID().slice(0, 8);
  const { values: options } = parseArgs({
    allowNegative: true,
    options: {
      url: { type: 'string', default: LOCAL_URL },
      data: { type: 'string' },
      demo: { type: 'boolean', default: true },
      id: { type: 'string', default: `test-${tag}` },
      name: { type: 'string', default: 'Test Student' },
      email: { type: 'string', default: `test-${tag}@bootcamp.example` },
      track: { type: 'string', default: 'climate_action' },
      week: { type: 'string', default: '4' },
      help: { type: 'boolean' },
    },
  });
  if (options.help) {
    console.log(HELP);
    return;
  }
  const secret = readVariables(homeOf(options).secrets)
    .BOOTCAMP_WEBHOOK_SECRET?.split(',')[0]
    ?.trim();
  if (!secret)
    throw new UsageError(
      'BOOTCAMP_WEBHOOK_SECRET is not set. Start the guild once, or set it in the environment.',
    );

  const body = JSON.stringify({
    bootcampStudentId: options.id,
    name: options.name,
    email: options.email,
    bootcampTrack: options.track,
    bootcampWeek: options.week,
  });
  const [id, now] = [`msg_${randomUUID()}`, new Date()];
  const signer = secret.startsWith('whsec_')
    ? new Webhook(secret)
    : new Webhook(Buffer.from(secret), { format: 'raw' });
  const response = await fetch(`${options.url.replace(/\/$/, '')}/api/onboard`, {
    method: 'POST',
    body,
    headers: {
      'Content-Type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
      'webhook-signature': signer.sign(id, now, body),
    },
  }).catch(() => {
    throw new UsageError(`Nothing answers at ${options.url}. Start the guild, or pass --url.`);
  });
  console.log(`Sent ${body}\n${response.status} ${await response.text()}`);
  if (!response.ok) process.exitCode = 1;
});
