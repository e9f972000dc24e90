import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseEnv } from 'node:util';
import { SETTING_NAMES } from '../../worker/platform/settings.ts';
import { ROOT } from '../tools.ts';

export type Variables = Record<string, string>;

export const DEV_VARS = join(ROOT, '.dev.vars');

/** Later sources win: the root's .dev.vars, then the guild's own file, then the environment. */
export function readVariables(file: string): Variables {
  const all = { ...readFile(DEV_VARS), ...readFile(file), ...process.env };
  return Object.fromEntries(
    SETTING_NAMES.flatMap((name) => (all[name] ? [[name, all[name]]] : [])),
  );
}

/** Adds to the file each secret that no file has yet, and any of `also` that is missing. */
export function ensureSecrets(file: string, also: Variables = {}): void {
  const known = { ...readFile(DEV_VARS), ...readFile(file) };
  const missing = Object.entries({
    JWT_SECRET: randomBytes(32).toString('base64url'),
    BOOTCAMP_WEBHOOK_SECRET: `whsec_${randomBytes(24).toString('base64')}`,
    ...also,
  }).filter(([name]) => !known[name]);
  if (missing.length === 0) return;
  mkdirSync(dirname(file), { recursive: true });
  const lines = missing.map(([name, value]) => `${name}=${value}\n`);
  appendFileSync(file, `${existsSync(file) ? '\n' : ''}${lines.join('')}`, { mode: 0o600 });
}

const readFile = (file: string) => (existsSync(file) ? parseEnv(readFileSync(file, 'utf8')) : {});
