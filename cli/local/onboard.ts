import { randomUUID } from 'node:crypto';
import { parseArgs } from 'node:util';
import { Webhook } from 'standardwebhooks';
import { HOME_OPTIONS, homeOf, lastUrlOf } from './guild.ts';
import { readVariables } from './settings.ts';
import { UsageError } from '../tools.ts';

export async function onboard(args: string[]): Promise<void> {
  const tag = randomUUID().slice(0, 8);
  const { values: options } = parseArgs({
    args,
    allowNegative: true,
    options: {
      url: { type: 'string' },
      ...HOME_OPTIONS,
      id: { type: 'string', default: `test-${tag}` },
      name: { type: 'string', default: 'Test Student' },
      email: { type: 'string', default: `test-${tag}@bootcamp.example` },
      track: { type: 'string', default: 'climate_action' },
      week: { type: 'string', default: '4' },
    },
  });
  const home = homeOf(options);
  const url = options.url?.replace(/\/$/, '') ?? lastUrlOf(home);
  const secret = readVariables(home.secrets).BOOTCAMP_WEBHOOK_SECRET?.split(',')[0]?.trim();
  if (!secret)
    throw new UsageError(
      `No guild has been started under ${home.data}. Pass the --no-demo or --data that yours was started with, or set BOOTCAMP_WEBHOOK_SECRET.`,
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
  const response = await fetch(`${url}/api/onboard`, {
    method: 'POST',
    body,
    headers: {
      'Content-Type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
      'webhook-signature': signer.sign(id, now, body),
    },
  }).catch(() => {
    throw new UsageError(`Nothing answers at ${url}. Start the guild, or pass --url.`);
  });
  console.log(`Sent ${body}\n${response.status} ${await response.text()}`);
  if (!response.ok) process.exitCode = 1;
}
