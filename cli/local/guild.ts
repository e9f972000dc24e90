import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOCAL_URL } from '../../worker/platform/settings.ts';
import { databaseFileIn, hasAccounts, withDatabaseIn } from '../database/file.ts';
import { DEV_VARS, ensureSecrets } from './settings.ts';
import { migrate } from '../database/migrations.ts';
import { fromHere, IS_INSTALLED, ROOT, UsageError } from '../tools.ts';

/** Where one local guild keeps its data, and where its generated secrets go. */
export interface Home {
  data: string;
  secrets: string;
}

/** Records whether a database is the demo. It is a separate file, so that no row can turn demo mode on. */
interface DemoRecord {
  demo?: 'seeding' | 'seeded' | 'never';
}

const WRANGLER_HOME: Home = { data: join(ROOT, '.wrangler', 'state'), secrets: DEV_VARS };

export const HOME_OPTIONS = {
  data: { type: 'string' },
  demo: { type: 'boolean', default: true },
} as const;

/** By default a real guild and the demo have separate folders. In a checkout, the demo uses `wrangler dev`'s. */
export function homeOf({ data, demo }: { data?: string; demo: boolean }): Home {
  if (data === undefined && demo && !IS_INSTALLED) return WRANGLER_HOME;
  const usual = IS_INSTALLED ? `guildhall-${demo ? 'demo' : 'data'}` : join(ROOT, '.data');
  const folder = fromHere(data ?? usual);
  return { data: folder, secrets: join(folder, '.dev.vars') };
}

const urlFileOf = ({ data }: Home) => join(data, 'guildhall-url');

/** Saves the guild's URL, so that other commands need not be told its port. */
export function noteUrl(home: Home, url: string): void {
  writeFileSync(urlFileOf(home), url);
}

export const lastUrlOf = (home: Home): string =>
  existsSync(urlFileOf(home)) ? readFileSync(urlFileOf(home), 'utf8') : LOCAL_URL;

export async function prepareForWrangler(): Promise<void> {
  ensureSecrets(DEV_VARS, { DEMO_MODE: 'true' });
  await prepareDatabase(WRANGLER_HOME, { demo: true });
  noteUrl(WRANGLER_HOME, LOCAL_URL);
}

/**
 * Writes the config that wrangler needs to create and seed the database. It goes in the data
 * folder, because wrangler writes files next to its config.
 */
function writeConfig(data: string): string {
  const file = join(data, 'guildhall-local.json');
  const database = {
    binding: 'DB',
    database_name: 'guildhall',
    preview_database_id: 'local',
  };
  const main = join(ROOT, IS_INSTALLED ? 'lib/seeder.js' : 'worker/demo/seeder.ts');
  mkdirSync(data, { recursive: true });
  writeFileSync(
    file,
    JSON.stringify({
      name: 'guildhall-seeder',
      main,
      compatibility_date: '2026-08-15',
      compatibility_flags: ['nodejs_compat'],
      d1_databases: [database],
      r2_buckets: [{ binding: 'UPLOADS', bucket_name: 'guildhall-uploads' }],
    }),
  );
  // Wrangler's caches would otherwise go into the nearest node_modules.
  for (const name of ['WRANGLER_CACHE_DIR', 'MINIFLARE_CACHE_DIR'])
    process.env[name] ??= join(data, 'cache');
  return file;
}

/** Migrates the database, and seeds the demo if the guild is new. Returns whether it holds the demo. */
export async function prepareDatabase(
  { data }: Home,
  { demo }: { demo: boolean },
): Promise<boolean> {
  const config = writeConfig(data);
  const folder = join(data, 'v3', 'd1');
  const file = join(folder, 'guildhall.json');
  let record = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as DemoRecord) : {};
  const note = (entry: DemoRecord) => {
    record = entry;
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, JSON.stringify(record));
  };

  if (record.demo === 'seeding') {
    // An interrupted seed left half a demo in a database that had nothing else.
    rmSync(folder, { recursive: true });
    record = {};
  }
  if (!databaseFileIn(data)) await createDatabase(data, config);
  withDatabaseIn(data, migrate);
  if (record.demo === undefined) {
    const isSeeded = demo && !withDatabaseIn(data, hasAccounts);
    if (isSeeded) {
      note({ demo: 'seeding' });
      await seed(data, config);
    }
    note({ demo: isSeeded ? 'seeded' : 'never' });
  }
  return record.demo === 'seeded';
}

/** Wrangler creates the database's file at the first query. */
async function createDatabase(data: string, configPath: string): Promise<void> {
  const { getPlatformProxy } = await import('wrangler');
  const { env, dispose } = await getPlatformProxy<{ DB: D1Database }>({
    configPath,
    persist: { path: join(data, 'v3') },
  });
  await env.DB.exec('select 1').finally(dispose);
}

async function seed(data: string, config: string): Promise<void> {
  console.log('Seeding the demo guild…');
  const { unstable_startWorker } = await import('wrangler');
  const seeder = await unstable_startWorker({
    config,
    dev: { persist: data, server: { port: 0 }, inspector: false, watch: false, logLevel: 'error' },
  });
  try {
    const response = await seeder.fetch('http://seeder/', { method: 'POST' });
    if (!response.ok) throw new UsageError(`Seeding failed: ${await response.text()}`);
  } finally {
    await seeder.dispose();
  }
}
