import { cloudflareTest, readD1Migrations } from '@cloudflare/vitest-pool-workers';
import { defineConfig } from 'vitest/config';
import { keepScratchInMemory } from './e2e/scratch-in-memory.ts';
import { releasedDatabases } from './releases/database-plugin.ts';

keepScratchInMemory();

// Not wrangler.toml: its `main` is the built portal, and it would bring a developer's .dev.vars.
export default defineConfig({
  plugins: [
    releasedDatabases,
    cloudflareTest({
      main: './worker/index.ts',
      miniflare: {
        compatibilityDate: '2026-08-15',
        compatibilityFlags: ['nodejs_compat'],
        d1Databases: ['DB', 'OLDER'],
        r2Buckets: ['UPLOADS'],
        durableObjects: {
          RATE_LIMITER: { className: 'RateLimiter', useSQLite: true },
          WALL: { className: 'LiveWall', useSQLite: true },
        },
        bindings: { MIGRATIONS: await readD1Migrations('./migrations') },
      },
    }),
  ],
  test: {
    include: ['{worker,site}/**/*.test.ts'],
    tags: [
      {
        name: 'slow',
        description: 'Sweeps over every route or field, models, and tests at scale',
        timeout: 600_000,
      },
    ],
    setupFiles: ['./worker/testing/setup.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Loading the Worker's modules takes longer than most files' tests.
    isolate: false,
    // These have hundreds of modules between them.
    deps: {
      optimizer: {
        ssr: {
          enabled: true,
          include: [
            'csv-parse/sync',
            'csv-stringify/sync',
            'culori',
            'culori/fn',
            'drizzle-orm',
            'drizzle-orm/d1',
            'drizzle-orm/sqlite-core',
            'zod',
            'jose',
            'markdown-it',
            'stripe',
            'uuid',
            'temporal-polyfill/fns/*',
          ],
        },
      },
    },
  },
});
