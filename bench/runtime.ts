import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import { SignJWT } from 'jose';
import { convertV4MiniflareOptions, Miniflare, type V4WorkerOptions } from 'miniflare';
import { ROOT, runTool } from '../cli/tools.ts';
import { newId } from '../worker/platform/ids.ts';

export const SETTINGS = {
  JWT_SECRET: randomBytes(32).toString('base64url'),
  BOOTCAMP_WEBHOOK_SECRET: `whsec_${randomBytes(24).toString('base64')}`,
  PUBLIC_URL: 'http://localhost',
  ONBOARD_RATE_LIMIT: '1000000',
  SERVER_TIMING: 'true',
};

export const MACHINE = `${cpus().length} × ${cpus()[0]?.model ?? 'unknown'}, Node ${process.version}`;

export type Runtime = Awaited<ReturnType<typeof startRuntime>>;

/** What `wrangler deploy` would upload. */
export function bundle(into: string, ...args: string[]): string {
  runTool('wrangler', ['deploy', ...args, '--dry-run', '--outdir', into]);
  return into;
}

/**
 * The production bundle on workerd, with an empty database. `url` goes straight to the Worker, since
 * the dev proxy costs more than the product does; `urlWithAssets` is for a browser.
 */
export async function startRuntime(others: (folder: string) => V4WorkerOptions[] = () => []) {
  const folder = mkdtempSync(join(tmpdir(), 'guildhall-bench-'));
  const script = readFileSync(join(bundle(join(folder, 'bundle')), 'main.js'), 'utf8');
  const shared = {
    compatibilityDate: '2026-08-15',
    compatibilityFlags: ['nodejs_compat'],
    d1Databases: { DB: 'bench' },
    unsafeDirectSockets: [{ port: 0 }],
  };
  const guildhall = {
    name: 'guildhall',
    modules: true,
    script,
    bindings: SETTINGS,
    r2Buckets: ['UPLOADS'],
    durableObjects: {
      RATE_LIMITER: { className: 'RateLimiter', useSQLite: true },
      WALL: { className: 'LiveWall', useSQLite: true },
    },
    serviceBindings: { EMAIL: 'mail' },
    assets: {
      directory: join(ROOT, 'dist', 'client'),
      binding: 'ASSETS',
      routerConfig: { has_user_worker: true },
    },
  };
  const mail = {
    name: 'mail',
    modules: true,
    script: `import { WorkerEntrypoint } from 'cloudflare:workers'; export default class extends WorkerEntrypoint { send() { return { messageId: 'dropped' }; } }`,
  };
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: '127.0.0.1',
      inspectorPort: 0,
      workers: [guildhall, mail, ...others(folder)].map((worker) => ({ ...shared, ...worker })),
    }),
  );
  const db = await miniflare.getD1Database('DB');
  for (const statements of migrations()) await db.batch(statements.map((sql) => db.prepare(sql)));

  return {
    miniflare,
    db,
    script,
    url: (await miniflare.unsafeGetDirectURL('guildhall')).origin,
    urlWithAssets: (await miniflare.ready).origin,

    /** A token without the quarter second of scrypt. */
    async tokenOf(userId: string): Promise<string> {
      const [now, id] = [new Date().toISOString(), newId(new Date().toISOString())];
      await db
        .prepare("insert into sessions values (?, ?, null, ?, '2999')")
        .bind(id, userId, now)
        .run();
      return new SignJWT()
        .setProtectedHeader({ alg: 'HS256' })
        .setSubject(userId)
        .setJti(id)
        .setExpirationTime('1d')
        .sign(Buffer.from(SETTINGS.JWT_SECRET));
    },

    async stop(): Promise<void> {
      await miniflare.dispose();
      rmSync(folder, { recursive: true });
    },
  };
}

const migrations = () =>
  readMigrationFiles({ migrationsFolder: join(ROOT, 'migrations') }).map(({ sql }) => sql);

export function percentile(values: number[], share: number): number {
  return (
    values.toSorted((one, other) => one - other)[
      Math.min(values.length - 1, Math.floor(values.length * share))
    ] ?? NaN
  );
}
