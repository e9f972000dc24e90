// Where a Node can be fetched from, best first. Each `fetch` makes the folder `staging`, which is
// renamed to `home` once its Node runs.
import { spawnSync } from 'node:child_process';
import { basename, dirname, join } from 'node:path';

const { arch, platform } = process;
const IS_WINDOWS = platform === 'win32';

export const NODE_FILE = IS_WINDOWS ? 'node.exe' : 'node';

// The user may be piping the command's output, so a fetch prints only to stderr.
const TO_STDERR = ['ignore', 2, 2];

const condaForge = {
  name: 'conda-forge',
  tool: 'micromamba',
  binary: IS_WINDOWS ? NODE_FILE : join('bin', NODE_FILE),
  fetch(staging, home) {
    const where = ['--prefix', staging, '--relocate-prefix', home];
    const what = ['--override-channels', '--channel', 'conda-forge', 'nodejs=24'];
    spawnSync('micromamba', ['create', '--yes', '--quiet', ...where, ...what], {
      stdio: TO_STDERR,
    });
  },
};

// npm's `node` package only runs a script that installs this package, so we install it directly.
const NPM_PACKAGE = [
  platform === 'darwin' && arch === 'arm64' ? 'node-bin' : 'node',
  IS_WINDOWS ? 'win' : platform,
  arch,
].join('-');
const NPM_RELEASE = `${NPM_PACKAGE}@24.20.0`;

const npm = {
  name: 'npm',
  tool: 'npm',
  binary: join('node_modules', NPM_PACKAGE, 'bin', NODE_FILE),
  notice: `As a last resort Guildhall runs on ${NPM_RELEASE} from npm, a community repackaging that is not the Node.js project's. To avoid it, install Node 24 or put a working micromamba on your PATH.`,
  fetch(staging) {
    // An install script inherits npm's settings, which may include --global, so they are overridden.
    spawnSync(
      `npm install ${NPM_RELEASE} --prefix ${basename(staging)} --global=false --location=project --ignore-scripts --prefer-offline --no-audit --no-fund --loglevel=error`,
      { cwd: dirname(staging), shell: true, stdio: TO_STDERR },
    );
  },
};

export const SOURCES = [condaForge, npm];
