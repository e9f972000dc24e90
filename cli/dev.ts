import { spawn } from 'node:child_process';
import { prepareForWrangler } from './local/guild.ts';
import { onStop } from './local/stopping.ts';
import { binOf, runCommand } from './tools.ts';

await runCommand(async () => {
  await prepareForWrangler();
  const astro = spawn(process.execPath, [binOf('astro'), 'dev', ...process.argv.slice(2)], {
    stdio: 'inherit',
  });
  astro.on('exit', (code) => process.exit(code ?? 0));
  onStop(() => astro.kill());
});
