import { randomUUID } from 'node:crypto';
import { parseArgs } from 'node:util';
import { Webhook } from 'standardwebhooks';
import { LOCAL_URL } from '../worker/platform/settings.ts';
import { HOME_OPTIONS, homeOf } from './local-guild.ts';
import { readVariables } from './local-settings.ts';
import { UsageError } from './tools.ts';

export async function onboard(args: string[]): Promise<void> {
  const tag = randomUUID().slice(0, 8);
  const { values: options } = parseArgs({
    args,
    allowNegative: true,
    options: {
      url: { type: 'string', default: LOCAL_URL },
      ...HOME_OPTIONS,
      id: { type: 'string', default: `test-${tag}` },
      name: { type: 'string', default: 'Test Student' },
      email: { type: 'string', default: `test-${tag}@bootcamp.example` },
      track: { type: 'string', default: 'climate_action' },
      week: { type: 'string', default: '4' },
    },
  });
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
}
