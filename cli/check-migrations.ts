import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runCommand, runTool, UsageError } from './tools.ts';

// drizzle-kit takes only a path that is relative to the project.
const SCRATCH = '.wrangler/tmp/migrations-check';

await runCommand(() => {
  const scratch = join(ROOT, SCRATCH);
  rmSync(scratch, { recursive: true, force: true });
  cpSync(join(ROOT, 'migrations'), scratch, { recursive: true });
  const before = readdirSync(scratch).length;
  // It exits 0 even when it fails, so its own word that nothing changed is required as well.
  const output = runTool('drizzle-kit', [
    'generate',
    '--dialect',
    'sqlite',
    '--schema',
    './drizzle/*.ts',
    '--out',
    SCRATCH,
  ]);
  if (readdirSync(scratch).length !== before || !output.includes('No schema changes')) {
    throw new UsageError(
      `${output}\nmigrations/ does not match drizzle/. Run: npm run migration -- --name what_changed`,
    );
  }
  console.log('migrations/ matches the schema.');
});
