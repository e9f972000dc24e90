#!/usr/bin/env node
// The package's command. It starts under the host's Node, which may be too old for wrangler, so it
// only finds one that is new enough and hands over.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');

function findNode() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major >= 24 || (major === 22 && minor >= 23)) return process.execPath;
  const names = createRequire(import.meta.url).resolve.paths('node/') ?? [];
  return names
    .flatMap((folder) => ['node', 'node.exe'].map((name) => join(folder, 'node', 'bin', name)))
    .find((path) => existsSync(path));
}

const node = findNode();
if (!node) {
  console.error(
    `Guildhall needs Node 22.23 or later. This is ${process.version}, and the \`node\` package that stands in has no binary: install again with its script allowed, or use a newer Node.`,
  );
  process.exit(1);
}

const main = ['cli/main.ts', 'lib/main.js']
  .map((path) => join(root, path))
  .find((path) => existsSync(path));
const child = spawn(
  node,
  ['--disable-warning=ExperimentalWarning', main, ...process.argv.slice(2)],
  {
    stdio: 'inherit',
    env: { ...process.env, GUILDHALL_LAUNCHED: 'true' },
  },
);
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
child.on('exit', (code) => process.exit(code ?? 1));

// A signal to npx ends the shell between us without reaching this process.
const parent = process.ppid;
if (process.env.npm_lifecycle_event)
  setInterval(() => process.ppid !== parent && child.kill(), 200);
