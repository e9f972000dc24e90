import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { IS_INSTALLED, ROOT, UsageError } from '../tools.ts';

// Wrangler has no command that lists a bucket, so a backup works through the Worker's own bindings.

export interface Bindings {
  DB: D1Database;
  UPLOADS: R2Bucket;
}

interface Config {
  name?: string;
  account_id?: string;
  compliance_region?: string;
  d1_databases: { binding: string; database_id?: string }[];
  r2_buckets: {
    binding: string;
    bucket_name?: string;
    preview_bucket_name?: string;
    jurisdiction?: string;
  }[];
}

/** The bindings to open, and the data folder that holds local ones. */
export interface Target {
  config: object;
  data?: string;
}

export async function withBindings<Result>(
  { config, data }: Target,
  scratch: string,
  work: (bindings: Bindings) => Promise<Result>,
): Promise<Result> {
  const configPath = join(scratch, 'wrangler.json');
  writeFileSync(configPath, JSON.stringify({ compatibility_date: '2026-08-15', ...config }));
  const { getPlatformProxy } = await import('wrangler');
  const { env, dispose } = await getPlatformProxy<Bindings>({
    configPath,
    persist: data ? { path: join(data, 'v3') } : false,
  }).catch(failWith('The database and the bucket could not be reached'));
  try {
    return await work(env).catch(failWith('The copy failed part-way, and can be tried again'));
  } finally {
    await dispose();
  }
}

/** The bucket that `start` gives a local guild. Its database is a file, and needs no binding. */
export async function localTarget(data: string): Promise<Target> {
  const { r2_buckets } = await readConfig({
    config: join(ROOT, IS_INSTALLED ? 'dist/server/wrangler.json' : 'wrangler.toml'),
  });
  return { config: { r2_buckets }, data };
}

/** An environment of the wrangler.toml for `cwd`. Its preview ids are dropped, or wrangler would bind those. */
export async function deployedTarget(cwd: string, env: string, remote: boolean): Promise<Target> {
  // Wrangler's CLI reads an API token from these files, but its library does not. The first file wins.
  for (const name of [`.env.${env}.local`, `.env.${env}`, '.env.local', '.env'])
    if (existsSync(join(cwd, name))) process.loadEnvFile(join(cwd, name));
  // Wrangler searches for its config from a script's folder, so it is given a made-up script.
  const config = await readConfig({ script: join(cwd, 'any'), env });
  const { database_id } = config.d1_databases.find(({ binding }) => binding === 'DB') ?? {};
  const { bucket_name, jurisdiction } =
    config.r2_buckets.find(({ binding }) => binding === 'UPLOADS') ?? {};
  if (!database_id || !bucket_name)
    throw new UsageError(
      `[env.${env}] of wrangler.toml needs a database_id for DB and a bucket_name for UPLOADS.`,
    );
  return {
    config: {
      name: config.name,
      account_id: config.account_id,
      compliance_region: config.compliance_region,
      d1_databases: [{ binding: 'DB', database_id, remote }],
      r2_buckets: [{ binding: 'UPLOADS', bucket_name, jurisdiction, remote }],
    },
    data: remote ? undefined : join(cwd, '.wrangler', 'state'),
  };
}

async function readConfig(
  which: { config: string } | { script: string; env: string },
): Promise<Config> {
  const { unstable_readConfig } = await import('wrangler');
  try {
    return unstable_readConfig(which, { hideWarnings: true });
  } catch (error) {
    return failWith('wrangler.toml could not be read')(error);
  }
}

const failWith =
  (what: string) =>
  (error: unknown): never => {
    if (error instanceof UsageError || !(error instanceof Error)) throw error;
    throw new UsageError(`${what}: ${error.message}`, { cause: error });
  };
