// Runs under the host's Node before anything is installed, so it is plain JavaScript and imports
// no package.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const LOCK = '.install.lock';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

function isInstalled() {
  // npm writes this record last, so an interrupted install has none.
  const record = 'node_modules/.package-lock.json';
  if (!existsSync(record)) return false;
  const { packages } = readJson(record);
  // An earlier release depended on the `node` package. Removing that package also removes the link to Node.
  if (packages['node_modules/node']) return false;
  const { dependencies, devDependencies } = readJson('package.json');
  return Object.entries({ ...dependencies, ...devDependencies }).every(
    ([name, version]) => packages[`node_modules/${name}`]?.version === version,
  );
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

// Two starts side by side on a fresh clone must not install over each other.
async function lock() {
  for (;;) {
    try {
      return writeFileSync(LOCK, String(process.pid), { flag: 'wx' });
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
      await sleep(500);
      if (existsSync(LOCK) && !isRunning(Number(readFileSync(LOCK, 'utf8')) || NaN))
        rmSync(LOCK, { force: true });
    }
  }
}

// npm writes its record before the install scripts finish, so a lock means that it is still installing.
if (!isInstalled() || existsSync(LOCK)) {
  await lock();
  if (!isInstalled()) {
    console.log('Installing dependencies…');
    process.exitCode =
      spawnSync('npm ci --include=dev --include=optional --loglevel=error', {
        stdio: 'inherit',
        shell: true,
      }).status ?? 1;
  }
  rmSync(LOCK);
}

// The install's scripts may have been skipped, or the host's Node changed since.
if (!process.exitCode) await import('./link-node.js');
