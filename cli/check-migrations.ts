import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { faultsInMigration } from './database/migration-faults.ts';
import { knownMigrations, sqlOfMigration } from './database/migrations.ts';
import { differencesInTriggers } from './database/triggers.ts';
import { ROOT, runCommand, runTool, UsageError } from './tools.ts';
import journal from '../migrations/meta/_journal.json' with { type: 'json' };

// drizzle-kit takes only a path that is relative to the project.
const SCRATCH = '.wrangler/tmp/migrations-check';

await runCommand(() => {
  checkEachFile();
  checkTriggers();
  checkAgainstSchema();
  console.log('migrations/ matches the schema.');
});

function checkEachFile(): void {
  const faults = knownMigrations().flatMap((name) => [
    ...faultsInMigration(sqlOfMigration(name)).map((fault) => `migrations/${name}, ${fault}`),
    // The health check reads the journal, so a migration that is missing there is never checked.
    ...(journal.entries.some(({ tag }) => `${tag}.sql` === name)
      ? []
      : [`migrations/${name} is not in the journal. Make it with: npm run migration -- --custom`]),
  ]);
  if (faults.length > 0)
    throw new UsageError(`These would go wrong on Cloudflare:\n${faults.join('\n')}`);
}

function checkTriggers(): void {
  const differences = differencesInTriggers(
    readFileSync(join(ROOT, 'drizzle/triggers.sql'), 'utf8'),
  );
  if (differences.length > 0)
    throw new UsageError(
      `drizzle/triggers.sql does not match migrations/:\n${differences.join('\n')}`,
    );
}

function checkAgainstSchema(): void {
  const scratch = join(ROOT, SCRATCH);
  rmSync(scratch, { recursive: true, force: true });
  cpSync(join(ROOT, 'migrations'), scratch, { recursive: true });
  const before = readdirSync(scratch).length;
  // drizzle-kit exits 0 even when it fails, so its output must also say that nothing changed.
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
}
