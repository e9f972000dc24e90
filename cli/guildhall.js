#!/usr/bin/env node
// The package's command. It starts under the host's Node, which may be too old for wrangler, so it
// only finds one that is new enough and hands over.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findStandIn, INSTALL_STORE, isNewEnough } from './find-node.js';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');

function home() {
  try {
    return homedir();
  } catch {
    // A container's user may have no HOME and no entry in /etc/passwd.
    return process.cwd();
  }
}

// Where to keep a Node that the install did not fetch. A running package never writes to node_modules.
const userStore = () =>
  resolve(process.env.XDG_CACHE_HOME || join(home(), '.cache'), 'guildhall', 'node');

const node = isNewEnough(process.version)
  ? process.execPath
  : findStandIn([INSTALL_STORE, userStore()]);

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

// A signal to npx kills the shell that started this process, but never reaches this process.
const parent = process.ppid;
if (process.env.npm_lifecycle_event)
  setInterval(() => process.ppid !== parent && child.kill(), 200);
