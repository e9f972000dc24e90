import { ensureBundle } from './local/bundle.ts';
import { prepareForWrangler } from './local/guild.ts';
import { runCommand } from './tools.ts';

// `npm run build`, which wrangler also runs. Only `wrangler dev` needs local secrets and the demo.
await runCommand(async () => {
  if (process.env.WRANGLER_COMMAND === 'dev') await prepareForWrangler();
  await ensureBundle();
});
