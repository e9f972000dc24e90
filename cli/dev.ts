import { prepareForWrangler } from './local-guild.ts';
import { runCommand, runTool } from './tools.ts';

await runCommand(async () => {
  await prepareForWrangler();
  runTool('astro', ['dev', ...process.argv.slice(2)], { show: true });
});
