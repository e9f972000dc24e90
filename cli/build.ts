import { ensureBundle } from './local/bundle.ts';
import { prepareForWrangler } from './local/guild.ts';
import { runCommand } from './tools.ts';

// Also wrangler's build step. A deploy only builds: local secrets and the demo are for `dev` alone.
await runCommand(async () => {
  if (process.env.WRANGLER_COMMAND === 'dev') await prepareForWrangler();
  await ensureBundle();
});
