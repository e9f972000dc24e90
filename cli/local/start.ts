import { randomBytes } from 'node:crypto';
import { createServer } from 'node:net';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { DEMO_ACCOUNTS, DEMO_PASSWORD } from '../../worker/demo/accounts.ts';
import { endsWithin } from '../../worker/platform/remote-calls/timeouts.ts';
import { parseSettings, SettingsError } from '../../worker/platform/settings.ts';
import { MINUTE, SECOND } from '../../worker/platform/time.ts';
import { ensureBundle } from './bundle.ts';
import { lockFolder } from './folder-lock.ts';
import { openFrontDoor } from './front-door.ts';
import { HOME_OPTIONS, homeOf, noteUrl, prepareDatabase, type Home } from './guild.ts';
import { ensureSecrets, readVariables, type Variables } from './settings.ts';
import { onStop } from './stopping.ts';
import { UsageError } from '../tools.ts';

export async function start(args: string[]): Promise<void> {
  const { values: options } = parseArgs({
    args,
    allowNegative: true,
    options: {
      port: { type: 'string', default: '8787' },
      ...HOME_OPTIONS,
    },
  });
  const port = await freePort(options.port);
  const url = `http://localhost:${port}`;
  const home = homeOf(options);
  lockFolder(home);

  ensureSecrets(home.secrets);
  const variables = checked({
    PUBLIC_URL: url,
    SETUP_TOKEN: randomBytes(24).toString('base64url'),
    ...readVariables(home.secrets),
  });
  // Turn off wrangler's local explorer, which runs any SQL with no sign-in.
  process.env.X_LOCAL_EXPLORER = 'false';
  const holdsDemo = await prepareDatabase(home, options);
  if (holdsDemo && !options.demo)
    throw new UsageError(
      `${home.data} holds the demo guild, whose password is public. Choose another --data folder.`,
    );
  await serve(home, port, { ...variables, DEMO_MODE: String(holdsDemo) });

  noteUrl(home, url);

  const lines = holdsDemo ? demoLines(url) : await setupLines(url, variables);
  console.log(
    [
      '',
      `Guildhall is running at ${url}`,
      '',
      ...lines,
      ...mailLines(variables, holdsDemo),
      `Data: ${shown(home.data)}. Press Ctrl+C to stop.`,
      '',
    ].join('\n'),
  );
}

async function freePort(given: string): Promise<number> {
  const port = Number(given);
  if (!Number.isInteger(port) || port < 1 || port > 65_535)
    throw new UsageError(`--port must be a number from 1 to 65535, not "${given}".`);
  await new Promise((resolve, reject) => {
    const probe = createServer().once('error', () => {
      reject(
        new UsageError(`Port ${port} is not free. Choose another, such as --port ${port + 1}`),
      );
    });
    probe.listen(port, '127.0.0.1', () => probe.close(resolve));
  });
  return port;
}

function checked(variables: Variables): Variables {
  try {
    parseSettings(variables);
    return variables;
  } catch (error) {
    throw error instanceof SettingsError ? new UsageError(error.message) : error;
  }
}

async function serve({ data }: Home, port: number, variables: Variables): Promise<void> {
  const bundle = join(data, 'guildhall-bundle');
  await ensureBundle(bundle);
  // Wrangler logs the file that it writes each mail to. The demo has a page for mail instead.
  if (variables.DEMO_MODE === 'true') process.env.WRANGLER_LOG ??= 'error';
  const { unstable_startWorker } = await import('wrangler');
  const worker = await unstable_startWorker({
    config: join(bundle, 'server', 'wrangler.json'),
    bindings: Object.fromEntries(
      Object.entries(variables).map(([name, value]) => [name, { type: 'secret_text', value }]),
    ),
    dev: {
      persist: data,
      server: { hostname: '127.0.0.1', port: 0 },
      inspector: false,
      watch: false,
      logLevel: 'error',
    },
  });

  // Wrangler does not fire cron triggers by itself.
  const fireCron = async () => {
    const response = await worker.fetch(`http://localhost:${port}/cdn-cgi/local/scheduled`);
    if (!response.ok) throw new Error(`The cron trigger failed: ${await response.text()}`);
  };
  await openFrontDoor(port, Number((await worker.url).port));
  // The first run usually ends at once. One that is waiting for a slow mail server must not delay the start.
  await endsWithin(5 * SECOND, fireCron().catch(console.error));
  setInterval(() => void fireCron().catch(console.error), MINUTE);
  onStop(() => void worker.dispose().finally(() => process.exit()));
}

function demoLines(url: string): string[] {
  return [
    `Demo accounts, all with the password ${DEMO_PASSWORD}:`,
    ...DEMO_ACCOUNTS.map(({ email, title }) => `  ${email.padEnd(26)}${title}`),
    '',
    `Outgoing mail: ${url}/demo/mail`,
  ];
}

async function setupLines(url: string, { SETUP_TOKEN = '' }: Variables): Promise<string[]> {
  const { needed } = await (await fetch(`${url}/api/auth/setup`)).json<{ needed: boolean }>();
  const firstAdmin = [
    'Create the first admin with this one-time link:',
    `  ${url}/setup?token=${encodeURIComponent(SETUP_TOKEN)}`,
    '',
  ];
  return needed ? firstAdmin : [];
}

function mailLines(variables: Variables, holdsDemo: boolean): string[] {
  const { SMTP_URL: server } = parseSettings(variables);
  if (server) return [`Mail is sent by SMTP, through ${server.host} on port ${server.port}.`];
  return holdsDemo
    ? []
    : [
        'No mail is sent. Each is written to a file, which lasts until you stop. Its path shows here.',
        'To send it, set SMTP_URL.',
      ];
}

function shown(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith('..') ? path : near;
}
