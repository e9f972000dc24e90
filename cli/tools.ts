import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { findPackageJSON } from 'node:module';
import { dirname, join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '..');

/** An installed package has no source. It comes built, and nothing is written inside it. */
export const IS_INSTALLED = !existsSync(join(ROOT, 'site'));

/** npm runs scripts in the project's root, so this resolves a path from where the user ran npm. */
export const fromHere = (path: string): string =>
  resolve(IS_INSTALLED ? '' : (process.env.INIT_CWD ?? ''), path);

// Keeps wrangler and Astro off the network.
process.env.WRANGLER_SEND_METRICS ??= 'false';
process.env.ASTRO_TELEMETRY_DISABLED ??= '1';
process.env.CLOUDFLARE_CF_FETCH_ENABLED ??= 'false';

// Wrangler never deletes its local traces, so they are turned off. .env does this for `wrangler dev`.
process.env.X_LOCAL_OBSERVABILITY ??= 'false';

/** An error that the user can fix, so it is shown without a stack trace. */
export class UsageError extends Error {}

export function binOf(name: string): string {
  const folder = dirname(findPackageJSON(name, import.meta.url) ?? '');
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as {
    bin: Record<string, string>;
  };
  return join(folder, bin[name] ?? '');
}

/** Runs a package's command under this Node. Without `show`, its output appears only if it fails. */
export function runTool(name: string, args: string[], { show = false, cwd = ROOT } = {}): string {
  const { status, output } = spawnSync(process.execPath, [binOf(name), ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: Infinity,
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
    const isBadFlagOrPath =
      error instanceof Error &&
      ('path' in error || ('code' in error && String(error.code).startsWith('ERR_PARSE_ARGS')));
    console.error(error instanceof UsageError || isBadFlagOrPath ? error.message : error);
    process.exit(1);
  }
}
