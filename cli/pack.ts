import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBundle } from './local/bundle.ts';
import { ROOT, runCommand } from './tools.ts';

const LIB = join(ROOT, 'lib');

// npm's `prepare`: it builds what the package ships, for `npm pack` and for an install from git.
await runCommand(async () => {
  if (process.env.npm_command === 'ci') return;
  const [{ build }, { spellOutSchema }] = await Promise.all([
    import('esbuild'),
    import('./client-types.ts'),
  ]);
  await ensureBundle();
  rmSync(LIB, { recursive: true, force: true });
  // Node does not strip types under node_modules.
  const shared = {
    absWorkingDir: ROOT,
    outdir: LIB,
    bundle: true,
    format: 'esm',
    logLevel: 'error',
  } as const;
  await build({
    ...shared,
    entryPoints: { main: 'cli/main.ts' },
    platform: 'node',
    external: ['wrangler'],
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  });
  await build({
    ...shared,
    entryPoints: { seeder: 'worker/demo/seeder.ts' },
    conditions: ['workerd', 'worker'],
    platform: 'node',
    external: ['cloudflare:*'],
    mainFields: ['module', 'main'],
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom('/');",
    },
  });
  await build({ ...shared, entryPoints: { client: 'worker/client.ts' }, packages: 'external' });
  writeFileSync(
    join(LIB, 'client.d.ts'),
    `import type { Hono } from 'hono';
import type { ClientRequestOptions, hc } from 'hono/client';
${spellOutSchema()}

export type App = Hono<{}, Schema>;

/** The API of the guild at \`url\`, typed route by route. */
export declare function createClient(url: string, options?: ClientRequestOptions & { token?: string }): ReturnType<typeof hc<App>>['api'];
`,
  );
});
