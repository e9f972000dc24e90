import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  globSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import lockfile from 'proper-lockfile';
import { IS_INSTALLED, ROOT, runTool } from '../tools.ts';

const SOURCES = [
  '{worker,site,drizzle}/**',
  'migrations/meta/_journal.json',
  'astro.config.mjs',
  'wrangler.toml',
  'package.json',
  'package-lock.json',
];
const DIST = join(ROOT, 'dist');
const STAMP = join(DIST, 'sources.sha256');

/** Builds `dist` unless it is current. A server runs from a copy, so the next build cannot disturb it. */
export async function ensureBundle(copyTo?: string): Promise<void> {
  const copy = () => {
    if (!copyTo) return;
    rmSync(copyTo, { recursive: true, force: true });
    cpSync(DIST, copyTo, { recursive: true });
  };
  if (IS_INSTALLED) {
    copy();
    return;
  }
  const release = await lockfile.lock(join(ROOT, 'node_modules'), {
    lockfilePath: join(ROOT, 'node_modules', '.build.lock'),
    stale: 120_000,
    retries: { retries: 600, factor: 1, minTimeout: 500 },
  });
  try {
    const fingerprint = fingerprintSources();
    if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== fingerprint) {
      console.log('Building…');
      runTool('astro', ['build']);
      writeFileSync(STAMP, fingerprint);
    }
    copy();
  } finally {
    // A failed build leaves a config redirect behind, which would point wrangler at missing files.
    rmSync(join(ROOT, '.wrangler', 'deploy'), { recursive: true, force: true });
    await release();
  }
}

function fingerprintSources(): string {
  const hash = createHash('sha256');
  for (const path of globSync(SOURCES, { cwd: ROOT, exclude: ['**/*.test.ts'] }).sort()) {
    if (statSync(join(ROOT, path)).isFile())
      hash.update(path).update(readFileSync(join(ROOT, path)));
  }
  return hash.digest('hex');
}
