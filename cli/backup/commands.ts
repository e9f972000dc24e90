import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { parseArgs } from 'node:util';
import { DEMO_ACCOUNTS } from '../../worker/demo/accounts.ts';
import { HOME_OPTIONS, homeOf } from '../local/guild.ts';
import { migrate } from '../database/migrations.ts';
import { fromHere, UsageError } from '../tools.ts';
import { withBindings } from './bindings.ts';
import { missingImagesOf, openSnapshot, statementsFor, tablesWithOrphans } from './snapshot.ts';
import { deployedStorageOf, localStorageOf, type GuildStorage } from './storage.ts';
import { adoptUploads, restoreUploads, saveUploads, uploadKeysOf } from './uploads.ts';

export const backup = (args: string[]): Promise<void> => backUp(...guildAndFileOf(args));

export const restore = (args: string[]): Promise<void> => restoreInto(...guildAndFileOf(args));

function guildAndFileOf(args: string[]): [GuildStorage, string] {
  const { values, positionals } = parseArgs({
    args,
    allowNegative: true,
    allowPositionals: true,
    options: { ...HOME_OPTIONS, env: { type: 'string' }, 'allow-torn': { type: 'boolean' } },
  });
  const [file, extra] = positionals;
  if (!file || extra) throw new UsageError('Name one file, such as guild.sqlite.');
  if (values.env && values.data)
    throw new UsageError('--env is a deployed guild and --data a local one. Give one of them.');
  return [
    values.env
      ? deployedStorageOf(values.env, {
          cwd: fromHere(''),
          remote: true,
          allowTorn: values['allow-torn'],
        })
      : localStorageOf(homeOf(values)),
    fromHere(file),
  ];
}

export async function backUp(storage: GuildStorage, file: string): Promise<void> {
  if (existsSync(file)) throw new UsageError(`${file} exists already. A backup never overwrites.`);
  await inScratch(async (scratch, copy) => {
    const saved = join(scratch, 'uploads.sqlite');
    await withBindings(await storage.target(), scratch, async (bindings) => {
      const uploads = new DatabaseSync(saved);
      // Uploads are saved twice: now, in case one is replaced after the rows are read, and later for new ones.
      await saveUploads(bindings.UPLOADS, uploads);
      await storage.copyDatabase(copy, bindings);
      await saveUploads(bindings.UPLOADS, uploads);
      uploads.close();
    });
    const snapshot = openSnapshot(copy);
    adoptUploads(snapshot, saved);
    rmSync(saved);
    const [held, missing] = [contentsOf(snapshot), missingImagesOf(snapshot)];
    snapshot.close();
    // The backup holds password hashes and tickets, so only its owner may read it.
    chmodSync(copy, 0o600);
    mkdirSync(dirname(file), { recursive: true });
    copyFileSync(copy, file, constants.COPYFILE_EXCL);
    console.log(`Backed up ${held} to ${file}. Secrets are not in it.`);
    if (missing.length > 0)
      console.warn(
        `It lacks images that its rows name, which were replaced as it ran or are gone from the bucket: ${missing.join(', ')}`,
      );
  });
}

export async function restoreInto(storage: GuildStorage, file: string): Promise<void> {
  if (!existsSync(file)) throw new UsageError(`There is no file ${file}.`);
  await inScratch(async (scratch, copy) => {
    copyFileSync(file, copy);
    // A backup may have been made read-only, and its copy is about to be migrated.
    chmodSync(copy, 0o600);
    const snapshot = openSnapshot(copy);
    migrate(snapshot);
    const orphaned = tablesWithOrphans(snapshot);
    if (orphaned.length > 0)
      throw new UsageError(
        `That backup is damaged: rows of ${orphaned.join(', ')} refer to rows that it lacks.`,
      );
    await storage.migrate();
    refuseUnlessEmpty(storage);
    const uploads = uploadKeysOf(snapshot);
    if (uploads?.length) {
      // Uploads go first. If they fail, the database is still empty and the restore can be run again.
      await withBindings(await storage.target(), scratch, ({ UPLOADS }) =>
        restoreUploads(snapshot, UPLOADS),
      );
      refuseUnlessEmpty(storage);
    }
    await storage.apply(statementsFor(snapshot), scratch);
    console.log(`Restored ${contentsOf(snapshot)}.`);
    if (!uploads)
      console.log('That backup is from before they held uploads. Copy the bucket as well.');
    snapshot.close();
  });
}

function refuseUnlessEmpty(storage: GuildStorage): void {
  if (storage.hasAccounts())
    throw new UsageError(
      'That guild already has accounts, and a restore never overwrites. Restore into an empty one.',
    );
}

function contentsOf(snapshot: DatabaseSync): string {
  const count = (table: string) =>
    Number(snapshot.prepare(`select count(*) as rows from ${table}`).get()?.rows).toLocaleString(
      'en',
    );
  const uploads = (uploadKeysOf(snapshot)?.length ?? 0).toLocaleString('en');
  const isDemo =
    snapshot
      .prepare(
        'select count(*) as found from users where email in (select value from json_each(?))',
      )
      .get(JSON.stringify(DEMO_ACCOUNTS.map(({ email }) => email)))?.found === DEMO_ACCOUNTS.length;
  return `${isDemo ? 'the demo guild, whose password is public' : 'the guild'} (accounts: ${count('users')}, quests: ${count('quests')}, uploads: ${uploads})`;
}

async function inScratch(work: (scratch: string, copy: string) => Promise<void>): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'guildhall-'));
  try {
    await work(scratch, join(scratch, 'snapshot.sqlite'));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
