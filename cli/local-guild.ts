import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DEV_VARS, ensureSecrets } from './local-settings.ts';
import { ROOT, runTool, UsageError } from './tools.ts';

/** Where one local guild keeps its data, and where its generated secrets go. */
export interface Home {
  data: string;
  secrets: string;
}

/** What was last done to a database, kept beside it so that a restart need not open it to know. */
interface Logbook {
  migrations?: string;
  demo?: 'seeding' | 'seeded' | 'never';
}

const WRANGLER_HOME: Home = { data: join(ROOT, '.wrangler', 'state'), secrets: DEV_VARS };

/** By default the demo shares its data with `wrangler dev`, and a real guild is kept apart from it. */
export function homeOf({ data, demo }: { data?: string; demo: boolean }): Home {
  if (data === undefined && demo) return WRANGLER_HOME;
  // npm runs scripts at the root, so a relative path is taken from where the person was.
  const folder =
    data === undefined ? join(ROOT, '.data') : resolve(process.env.INIT_CWD ?? '', data);
  return { data: folder, secrets: join(folder, '.dev.vars') };
}

export async function prepareForWrangler(): Promise<void> {
  ensureSecrets(DEV_VARS, { DEMO_MODE: 'true' });
  await prepareDatabase(WRANGLER_HOME, { demo: true });
}

/** Migrates, and seeds the demo once if the guild is new. Answers whether it holds the demo. */
export async function prepareDatabase(
  { data }: Home,
  { demo }: { demo: boolean },
): Promise<boolean> {
  const folder = join(data, 'v3', 'd1');
  const file = join(folder, 'guildhall.json');
  let logbook = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Logbook) : {};
  const note = (entry: Logbook) => {
    logbook = { ...logbook, ...entry };
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, JSON.stringify(logbook));
  };

  if (logbook.demo === 'seeding') {
    // An interrupted seed left half a demo in a database that had nothing else.
    rmSync(folder, { recursive: true });
    logbook = {};
  }
  const migrations = readdirSync(join(ROOT, 'migrations')).sort().join();
  if (logbook.migrations !== migrations) {
    console.log('Migrating the database…');
    runTool('wrangler', ['d1', 'migrations', 'apply', 'DB', '--local', '--persist-to', data]);
    note({ migrations });
  }
  if (logbook.demo === undefined) {
    const isSeeded =
      demo &&
      (await seedIfEmpty(data, () => {
        note({ demo: 'seeding' });
      }));
    note({ demo: isSeeded ? 'seeded' : 'never' });
  }
  return logbook.demo === 'seeded';
}

async function seedIfEmpty(data: string, onStart: () => void): Promise<boolean> {
  const { unstable_startWorker } = await import('wrangler');
  const seeder = await unstable_startWorker({
    config: join(ROOT, 'worker', 'demo', 'seeder.toml'),
    dev: { persist: data, server: { port: 0 }, inspector: false, watch: false, logLevel: 'error' },
  });
  try {
    const { isEmpty } = (await (await seeder.fetch('http://seeder/')).json()) as {
      isEmpty: boolean;
    };
    if (!isEmpty) return false;
    console.log('Seeding the demo guild…');
    onStart();
    const response = await seeder.fetch('http://seeder/', { method: 'POST' });
    if (!response.ok) throw new UsageError(`Seeding failed: ${await response.text()}`);
    return true;
  } finally {
    await seeder.dispose();
  }
}
