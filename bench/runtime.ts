import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import { SignJWT } from 'jose';
import { convertV4MiniflareOptions, Miniflare } from 'miniflare';
import { CREATE_MIGRATION_RECORD, knownMigrations } from '../cli/database/migrations.ts';
import { ROOT, runTool } from '../cli/tools.ts';
import { newId } from '../worker/platform/ids.ts';

/** For a scratch database on loopback, and nothing else. */
export const SETTINGS = {
  JWT_SECRET: 'a signing secret for the benchmark alone',
  BOOTCAMP_WEBHOOK_SECRET: `whsec_${btoa('a secret for the benchmark alone')}`,
  PUBLIC_URL: 'http://localhost',
  ONBOARD_RATE_LIMIT: '1000000',
  PUBLIC_FORM_RATE_LIMIT: '1000000',
  SERVER_TIMING: 'true',
  LOG_REQUESTS: 'none',
};

export const MACHINE = `${cpus().length} × ${cpus()[0]?.model ?? 'unknown'}, Node ${process.version}`;

const BUNDLES = join(ROOT, '.wrangler', 'bench');

const MAIL_SINK = `import { WorkerEntrypoint } from 'cloudflare:workers';
  export default class extends WorkerEntrypoint { send() { return { messageId: 'dropped' }; } }`;

/** Goes before the bundle, and puts the database at a distance. */
const slowTrips = (ms: number) => `import { env as benchEnv } from 'cloudflare:workers';
{ const session = Object.getPrototypeOf(benchEnv.DB.withSession()), { batch } = session;
  session.batch = async function (all) { await scheduler.wait(${ms}); return batch.call(this, all); }; }`;

export type Runtime = Awaited<ReturnType<typeof startRuntime>>;

/** Builds what `wrangler deploy` would upload, and answers with its file. */
export function bundle(name = 'main', ...args: string[]): string {
  runTool('wrangler', ['deploy', ...args, '--dry-run', '--outdir', join(BUNDLES, name)]);
  return join(BUNDLES, name, `${name}.js`);
}

/**
 * Bundles on workerd, sharing one database under `data`, which is migrated if it is new. `url` goes
 * straight to the Worker, since the dev proxy costs more than the product does.
 */
export async function startRuntime(
  data: string,
  bundles: { guildhall: string; floor?: string },
  tripMs = 0,
  settings: Record<string, string> = {},
) {
  const shared = {
    compatibilityDate: '2026-08-15',
    compatibilityFlags: ['nodejs_compat'],
    modules: true,
    d1Databases: { DB: 'bench' },
    unsafeDirectSockets: [{ port: 0 }],
  };
  const guildhall = {
    name: 'guildhall',
    script: (tripMs ? slowTrips(tripMs) : '') + readFileSync(bundles.guildhall, 'utf8'),
    bindings: { ...SETTINGS, ...settings },
    r2Buckets: ['UPLOADS'],
    durableObjects: {
      RATE_LIMITER: { className: 'RateLimiter', useSQLite: true },
      WALL: { className: 'LiveWall', useSQLite: true },
    },
    serviceBindings: { EMAIL: 'mail' },
  };
  // A Worker with assets is reached through their router, even on its direct socket.
  const front = {
    name: 'front',
    script: 'export default { fetch: (request, { GUILDHALL }) => GUILDHALL.fetch(request) };',
    serviceBindings: { GUILDHALL: 'guildhall' },
    assets: { directory: join(ROOT, 'dist', 'client'), routerConfig: { has_user_worker: true } },
  };
  const others = [
    { name: 'mail', script: MAIL_SINK },
    ...(bundles.floor ? [{ name: 'floor', script: readFileSync(bundles.floor, 'utf8') }] : []),
  ];
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      host: '127.0.0.1',
      inspectorPort: 0,
      cf: false,
      resourcePersistencePath: data,
      workers: [front, guildhall, ...others].map((worker) => ({ ...shared, ...worker })),
    }),
  );
  const db = await miniflare.getD1Database('DB');
  const run = (statements: string[]) => db.batch(statements.map((sql) => db.prepare(sql)));
  if (!(await db.prepare("select 1 from sqlite_master where name = 'users'").first()))
    await run([
      ...readMigrationFiles({ migrationsFolder: join(ROOT, 'migrations') }).flatMap(
        ({ sql }) => sql,
      ),
      CREATE_MIGRATION_RECORD,
      ...knownMigrations().map((name) => `insert into d1_migrations (name) values ('${name}')`),
    ]);

  const url = (await miniflare.unsafeGetDirectURL('guildhall')).origin;

  async function sign(userId: string, hint?: object): Promise<string> {
    const now = new Date().toISOString();
    const id = newId(now);
    await db
      .prepare("insert into sessions values (?, ?, null, ?, '2999')")
      .bind(id, userId, now)
      .run();
    return new SignJWT({ hint })
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject(userId)
      .setJti(id)
      .setExpirationTime('1d')
      .sign(Buffer.from(SETTINGS.JWT_SECRET));
  }

  return {
    data,
    miniflare,
    db,
    run,
    url,
    urlWithAssets: (await miniflare.ready).origin,

    /** A token as signing in gives one, without the quarter second of scrypt. */
    tokenOf: async (userId: string): Promise<string> => {
      const headers = { Authorization: `Bearer ${await sign(userId)}` };
      const { user } = await (
        await fetch(`${url}/api/users/self`, { headers })
      ).json<{ user: object }>();
      return sign(userId, user);
    },
  };
}

/** Runs `work` on a runtime with a database of its own, and clears both away. */
export async function withRuntime<Result>(
  bundles: Parameters<typeof startRuntime>[1],
  work: (runtime: Runtime) => Promise<Result>,
): Promise<Result> {
  const data = mkdtempSync(join(tmpdir(), 'guildhall-bench-'));
  const runtime = await startRuntime(data, bundles);
  try {
    return await work(runtime);
  } finally {
    await runtime.miniflare.dispose();
    rmSync(data, { recursive: true });
  }
}

/** The numbers `from` up to `to`, as the table `n(i)`. */
export const series = (to: number, from = 0): string =>
  `with recursive n(i) as (select ${from} union all select i + 1 from n where i < ${to - 1})`;

export function percentile(values: number[], share: number): number {
  return (
    values.toSorted((one, other) => one - other)[
      Math.min(values.length - 1, Math.floor(values.length * share))
    ] ?? NaN
  );
}
