import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { unstable_readConfig } from 'wrangler';
import { checkSettings, isLoopback, SettingsError } from '../worker/platform/settings.ts';
import { ensureBundle } from './local/bundle.ts';
import { waitUntilHealthy } from './health-check.ts';
import { knownMigrations } from './database/migrations.ts';
import { runCommand, runTool, UsageError } from './tools.ts';
import { wranglerD1 } from './database/wrangler-d1.ts';

const ENVIRONMENTS = ['staging', 'production'];
const REQUIRED_SECRETS = ['JWT_SECRET', 'BOOTCAMP_WEBHOOK_SECRET'];

interface Environment {
  vars: Record<string, unknown>;
  d1_databases: { database_id?: string; database_name?: string }[];
}

await runCommand(async () => {
  const [name = ''] = parseArgs({ allowPositionals: true }).positionals;
  if (!ENVIRONMENTS.includes(name))
    throw new UsageError(
      `Usage: npm run deploy -- ${ENVIRONMENTS.join('|')}\n\nChecks the settings, builds, migrates and deploys.`,
    );
  const [flags, cwd] = [['--env', name], process.cwd()];
  const environment = unstable_readConfig({ env: name }, { hideWarnings: true }) as Environment;

  refuseIfAny(name, faultsInConfig(environment));
  const listed = runTool('wrangler', ['secret', 'list', ...flags], { cwd });
  const secrets = Array.from(listed.matchAll(/"name": "(\w+)"/g), ([, secret = '']) => secret);
  refuseIfAny(name, faultsInSettings(environment, secrets, name));

  // Built first, so that a broken build leaves the database alone.
  await ensureBundle();
  migrateOrStop(wranglerD1(['--remote', ...flags], cwd));
  deployOrStop(flags, cwd);

  const url = String(environment.vars.PUBLIC_URL);
  await waitUntilHealthy(url);
  console.log(`Guildhall is running at ${url}`);
});

function migrateOrStop(d1: ReturnType<typeof wranglerD1>): void {
  d1.migrate({ show: true });
  const applied = d1.namesIn('select name from d1_migrations');
  const missing = knownMigrations().filter((name) => !applied.includes(name));
  if (missing.length > 0)
    throw new UsageError(
      `Nothing was deployed, since the database lacks ${missing.join(', ')}. Run this again, and agree to the migrations.`,
    );
}

/**
 * Wrangler asks before it overwrites edits made elsewhere, and exits 0 even if the answer is no.
 * Its output file shows whether it deployed.
 */
function deployOrStop(flags: string[], cwd: string): void {
  const record = join(tmpdir(), `guildhall-deploy-${randomUUID()}.ndjson`);
  process.env.WRANGLER_OUTPUT_FILE_PATH = record;
  try {
    runTool('wrangler', ['deploy', ...flags], { cwd, show: true });
    if (!readFileSync(record, 'utf8').includes('"version_id":"'))
      throw new UsageError('The database is migrated, but nothing was deployed.');
  } finally {
    rmSync(record, { force: true });
  }
}

function faultsInConfig({ vars, d1_databases: [database] }: Environment): string[] {
  const url = typeof vars.PUBLIC_URL === 'string' ? vars.PUBLIC_URL : '';
  return [
    !database?.database_id &&
      `database_id is not set. Run: npx wrangler d1 create ${database?.database_name ?? ''}`,
    !(url.startsWith('https://') && URL.canParse(url) && !isLoopback(url)) &&
      'PUBLIC_URL must be in vars, as the https address that it is served at',
    'DEMO_MODE' in vars && 'DEMO_MODE is for local starts alone',
    ...[...REQUIRED_SECRETS, 'SMTP_URL'].map(
      (secret) => secret in vars && `${secret} is a secret, and must not be in this file`,
    ),
  ].filter((fault) => fault !== false);
}

/** A secret's value cannot be read back, so only the health check can tell whether it is valid. */
function faultsInSettings({ vars }: Environment, secrets: string[], name: string): string[] {
  const command = (verb: string, secret: string) =>
    `npx wrangler secret ${verb} ${secret} --env ${name}`;
  if (secrets.includes('DEMO_MODE'))
    return [`DEMO_MODE is for local starts alone. Run: ${command('delete', 'DEMO_MODE')}`];
  const missing = REQUIRED_SECRETS.filter((secret) => !secrets.includes(secret));
  if (missing.length > 0)
    return missing.map((secret) => `${secret} is not set. Run: ${command('put', secret)}`);
  try {
    checkSettings(vars, secrets);
    return [];
  } catch (error) {
    if (error instanceof SettingsError) return [error.message];
    throw error;
  }
}

function refuseIfAny(name: string, faults: string[]): void {
  if (faults.length > 0)
    throw new UsageError(
      `[env.${name}] of wrangler.toml is not ready, and nothing was changed:\n${faults.map((fault) => `- ${fault}`).join('\n')}`,
    );
}
