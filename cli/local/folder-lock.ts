import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { lastUrlOf, type Home } from './guild.ts';
import { UsageError } from '../tools.ts';

const SQLITE_BUSY = 5;

/** Long enough for a server that was just told to stop. */
const PATIENCE_MS = 5000;

/**
 * Stops a second server from using a guild's folder, where it would replace the first one's bundle.
 * SQLite uses the operating system's lock, which is released however this process ends.
 */
export function lockFolder(home: Home): void {
  mkdirSync(home.data, { recursive: true });
  const lock = new DatabaseSync(join(home.data, 'guildhall-lock'), { timeout: PATIENCE_MS });
  try {
    lock.exec('begin exclusive');
  } catch (error) {
    if (!(error instanceof Error && 'errcode' in error && error.errcode === SQLITE_BUSY))
      throw error;
    throw new UsageError(
      `The guild under ${home.data} is running already, last seen at ${lastUrlOf(home)}. Stop it, or choose another --data folder.`,
    );
  }
  // The listener also stops the connection, and with it the lock, from being garbage-collected.
  process.once('exit', () => {
    lock.close();
  });
}
