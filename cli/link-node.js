// npm's `postinstall`. npm scripts and npx look in node_modules/.bin first, so on a host whose Node
// is too old a link there gives all of them a newer one.
import { randomUUID } from 'node:crypto';
import { linkSync, mkdirSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { findStandIn, hostIsNewEnough, INSTALL_STORE } from './find-node.js';
import { NODE_FILE } from './node-sources.js';

const BIN = join(INSTALL_STORE, '..', '.bin');
const LINK = join(BIN, NODE_FILE);

const inodeOf = (path) => statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;

// Replaces the link with a rename, so that a command that starts meanwhile never finds it missing.
function link(node) {
  if (inodeOf(LINK) === inodeOf(node)) return;
  const draft = `${LINK}-${randomUUID()}`;
  mkdirSync(BIN, { recursive: true });
  // Windows lets only some accounts make symbolic links.
  if (process.platform === 'win32') linkSync(node, draft);
  else symlinkSync(relative(BIN, node), draft);
  renameSync(draft, LINK);
}

if (hostIsNewEnough()) rmSync(LINK, { force: true });
else link(findStandIn([INSTALL_STORE]));
