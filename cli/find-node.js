// Chooses the Node that the tools run under. It runs under the host's, which may be Node 20, so it
// is plain JavaScript and imports no package.
import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { NODE_FILE, SOURCES } from './node-sources.js';

/** Where an install keeps the Node that it fetched. npm does not touch a folder that starts with a dot. */
export const INSTALL_STORE = fileURLToPath(new URL('../node_modules/.node', import.meta.url));

const STAGING = 'partial-';
const DAY_MS = 86_400_000;

/** Astro needs the newest Node: 22.23.4. Node 23 never got some features that the tools use. */
export function isNewEnough(version) {
  const [major, minor, patch] = version.slice(1).split('.').map(parseFloat);
  return major >= 24 || (major === 22 && (minor > 23 || (minor === 23 && patch >= 4)));
}

const isUsable = (node) =>
  isNewEnough(spawnSync(node, ['--version'], { encoding: 'utf8' }).stdout ?? '');

const isRecent = (path) =>
  Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < DAY_MS;

// npm puts node_modules/.bin first on PATH. A Node there was linked by an install, so it is skipped.
function onHostPath(...names) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => !folder.endsWith(join('node_modules', '.bin')))
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => existsSync(path));
}

export function hostIsNewEnough() {
  const node = onHostPath(NODE_FILE);
  return node !== undefined && isUsable(node);
}

const binaryIn = (store, source) => join(store, source.name, source.binary);
const failureIn = (store, source) => join(store, `${source.name}.failed`);

// The rename is atomic, so an interrupted fetch is never used. If two fetches race, the first wins.
function fetchInto(store, source) {
  const home = join(store, source.name);
  const staging = join(store, STAGING + randomUUID());
  mkdirSync(store, { recursive: true });
  if (existsSync(home) && !isUsable(binaryIn(store, source)))
    rmSync(home, { recursive: true, force: true });
  for (const name of readdirSync(store)) {
    if (name.startsWith(STAGING) && !isRecent(join(store, name)))
      rmSync(join(store, name), { recursive: true, force: true });
  }
  try {
    source.fetch(staging, home);
    if (isUsable(join(staging, source.binary))) renameSync(staging, home);
    else writeFileSync(failureIn(store, source), '');
  } catch (error) {
    if (!existsSync(home)) throw error;
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/**
 * Finds a Node for a host whose own is too old. Looks in each of `stores`, and otherwise fetches
 * one into the last store. If that fails too, it prints why and ends the process.
 */
export function findStandIn(stores) {
  const kept = (source) => stores.map((store) => binaryIn(store, source)).find(isUsable);

  function fetched(source) {
    if (!onHostPath(source.tool, `${source.tool}.exe`)) return undefined;
    // Skip a source that failed recently. Offline, every command would otherwise wait for it to fail again.
    if (stores.some((store) => isRecent(failureIn(store, source))) && SOURCES.some(kept))
      return undefined;
    console.error(`This host's Node is too old for Guildhall. Fetching one from ${source.name}…`);
    try {
      fetchInto(stores.at(-1), source);
    } catch (error) {
      console.error(error.message);
    }
    const node = kept(source);
    if (!node) console.error(`No Node came from ${source.name}.`);
    return node;
  }

  for (const source of SOURCES) {
    const node = kept(source) ?? fetched(source);
    if (!node) continue;
    if (source.notice) console.error(source.notice);
    return node;
  }
  console.error(
    `Guildhall needs Node 22.23.4 or a later 22, or 24 and up, and could not fetch one into ${stores.at(-1)}. Install Node 24, or try again with a network and that folder writable.`,
  );
  process.exit(1);
}
