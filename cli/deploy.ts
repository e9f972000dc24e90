import { parseArgs } from 'node:util';
import { unstable_readConfig } from 'wrangler';
import { isLoopback, parseSettings, SettingsError } from '../worker/platform/settings.ts';
import { randomToken } from '../worker/platform/secrets.ts';
import { ensureBundle } from './bundle.ts';
import { runCommand, runTool, UsageError } from './tools.ts';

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
  const flags = ['--env', name];
  const environment = unstable_readConfig({ env: name }, { hideWarnings: true }) as Environment;

  refuseIfAny(name, faultsInConfig(environment));
  const listed = runTool('wrangler', ['secret', 'list', ...flags]);
  const secrets = Array.from(listed.matchAll(/"name": "(\w+)"/g), ([, secret = '']) => secret);
  refuseIfAny(name, faultsInSettings(environment, secrets, name));

  // Built first, so that a broken build leaves the database alone.
  await ensureBundle();
  runTool('wrangler', ['d1', 'migrations', 'apply', 'DB', '--remote', ...flags], { show: true });
  runTool('wrangler', ['deploy', ...flags], { show: true });

  const url = String(environment.vars.PUBLIC_URL);
  const health = await fetch(new URL('/api/health', url)).catch(() => undefined);
  if (!health?.ok)
    throw new UsageError(
      `It is deployed, but ${url} is not healthy yet: ${(await health?.text()) ?? 'nothing answers'}`,
    );
  console.log(`Guildhall is running at ${url}`);
});

function faultsInConfig({ vars, d1_databases: [database] }: Environment): string[] {
  const url = typeof vars.PUBLIC_URL === 'string' ? vars.PUBLIC_URL : '';
  return [
    !database?.database_id &&
      `database_id is not set. Run: npx wrangler d1 create ${database?.database_name ?? ''}`,
    !(url.startsWith('https://') && URL.canParse(url) && !isLoopback(url)) &&
      'PUBLIC_URL must be the https address that it is served at',
    'DEMO_MODE' in vars && 'DEMO_MODE is for local starts alone',
    ...REQUIRED_SECRETS.map(
      (secret) => secret in vars && `${secret} is a secret, and must not be in this file`,
    ),
  ].filter((fault) => fault !== false);
}

/** A secret's value cannot be read back, so each stands in as a good one. The health check judges the real ones. */
function faultsInSettings({ vars }: Environment, secrets: string[], name: string): string[] {
  const missing = REQUIRED_SECRETS.filter((secret) => !secrets.includes(secret));
  if (missing.length > 0)
    return missing.map(
      (secret) => `${secret} is not set. Run: npx wrangler secret put ${secret} --env ${name}`,
    );
  try {
    parseSettings({
      ...Object.fromEntries(
        secrets
          .filter((secret) => /_(SECRET|TOKEN|KEY)$/.test(secret))
          .map((secret) => [secret, randomToken()]),
      ),
      ...vars,
    });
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
