import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '..');

// Keeps wrangler and Astro off the network.
process.env.WRANGLER_SEND_METRICS ??= 'false';
process.env.ASTRO_TELEMETRY_DISABLED ??= '1';
process.env.CLOUDFLARE_CF_FETCH_ENABLED ??= 'false';

/** A fault that the person can mend, so it is shown without a stack. */
export class UsageError extends Error {}

/** Runs a package's command under this Node. Unless it is shown, its output appears only on failure. */
export function runTool(name: string, args: string[], { show = false } = {}): string {
  const folder = join(ROOT, 'node_modules', name);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as {
    bin: Record<string, string>;
  };
  const { status, output } = spawnSync(process.execPath, [join(folder, bin[name] ?? ''), ...args], {
    cwd: ROOT,
    encoding: 'utf8',
    stdio: show ? 'inherit' : ['ignore', 'pipe', 'pipe'],
  });
  if (status !== 0 && status !== null)
    throw new UsageError(`${output.join('')}\n${name} ${args.join(' ')} failed.`);
  if (status === null) throw new UsageError(`${name} was stopped.`);
  return output.join('');
}

export async function runCommand(command: () => Promise<void> | void): Promise<void> {
  try {
    await command();
  } catch (error) {
    const isBadFlag =
      error instanceof TypeError &&
      'code' in error &&
      String(error.code).startsWith('ERR_PARSE_ARGS');
    console.error(error instanceof UsageError || isBadFlag ? error.message : error);
    process.exit(1);
  }
}
