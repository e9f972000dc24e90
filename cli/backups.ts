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
import type { DatabaseSync } from 'node:sqlite';
import { parseArgs } from 'node:util';
import { DEMO_ACCOUNTS } from '../worker/demo/accounts.ts';
import { localDatabase, wranglerDatabase, type GuildDatabase } from './databases.ts';
import { HOME_OPTIONS, homeOf } from './local-guild.ts';
import { migrate } from './migrations.ts';
import { openSnapshot, statementsFor } from './snapshot.ts';
import { fromHere, UsageError } from './tools.ts';

export const backup = (args: string[]): Promise<void> => backUp(...targetOf(args));

export const restore = (args: string[]): Promise<void> => restoreInto(...targetOf(args));

function targetOf(args: string[]): [GuildDatabase, string] {
  const { values, positionals } = parseArgs({
    args,
    allowNegative: true,
    allowPositionals: true,
    options: { ...HOME_OPTIONS, env: { type: 'string' } },
  });
  const [file, extra] = positionals;
  if (!file || extra) throw new UsageError('Name one file, such as guild.sqlite.');
  if (values.env && values.data)
    throw new UsageError('--env is a deployed guild and --data a local one. Give one of them.');
  return [
    values.env
      ? wranglerDatabase(['--remote', '--env', values.env], fromHere(''))
      : localDatabase(homeOf(values)),
    fromHere(file),
  ];
}

export async function backUp(database: GuildDatabase, file: string): Promise<void> {
  if (existsSync(file)) throw new UsageError(`${file} exists already. A backup never overwrites.`);
  await inScratch((scratch, copy) => {
    database.copyTo(copy, scratch);
    const snapshot = openSnapshot(copy);
    const held = contentsOf(snapshot);
    snapshot.close();
    // It holds password hashes and tickets.
    chmodSync(copy, 0o600);
    mkdirSync(dirname(file), { recursive: true });
    copyFileSync(copy, file, constants.COPYFILE_EXCL);
    console.log(`Backed up ${held} to ${file}. Uploaded images and secrets are not in it.`);
  });
}

export async function restoreInto(database: GuildDatabase, file: string): Promise<void> {
  if (!existsSync(file)) throw new UsageError(`There is no file ${file}.`);
  await inScratch(async (scratch, copy) => {
    copyFileSync(file, copy);
    const snapshot = openSnapshot(copy);
    migrate(snapshot);
    if (!(await database.prepare()).isEmpty)
      throw new UsageError(
        'That guild already has accounts, and a restore never overwrites. Restore into an empty one.',
      );
    await database.apply(statementsFor(snapshot), scratch);
    console.log(`Restored ${contentsOf(snapshot)}.`);
    snapshot.close();
  });
}

function contentsOf(snapshot: DatabaseSync): string {
  const count = (table: string) =>
    Number(snapshot.prepare(`select count(*) as rows from ${table}`).get()?.rows).toLocaleString(
      'en',
    );
  const isDemo =
    snapshot
      .prepare(
        'select count(*) as found from users where email in (select value from json_each(?))',
      )
      .get(JSON.stringify(DEMO_ACCOUNTS.map(({ email }) => email)))?.found === DEMO_ACCOUNTS.length;
  return `${isDemo ? 'the demo guild, whose password is public' : 'the database'} (accounts: ${count('users')}, quests: ${count('quests')})`;
}

async function inScratch(
  work: (scratch: string, copy: string) => Promise<void> | void,
): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'guildhall-'));
  try {
    await work(scratch, join(scratch, 'snapshot.sqlite'));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
