import type { DatabaseSync } from 'node:sqlite';
import { namesIn } from '../database/file.ts';

/** This table exists only in backups. Backups from before uploads were saved do not have it. */
export const UPLOADS_TABLE = 'backup_uploads';

const COLUMNS = '(key text primary key, metadata text not null, bytes blob not null)';

const AT_ONCE = 8;

type Metadata = Pick<R2Object, 'httpMetadata' | 'customMetadata'>;

/** Copies to `db` each object that it lacks. Keys are never reused, so a saved object is never stale. */
export async function saveUploads(bucket: R2Bucket, db: DatabaseSync): Promise<void> {
  db.exec(`create table if not exists ${UPLOADS_TABLE} ${COLUMNS}`);
  const find = db.prepare(`select 1 from ${UPLOADS_TABLE} where key = ?`);
  const insert = db.prepare(`insert into ${UPLOADS_TABLE} values (?, ?, ?)`);
  const keys = (await keysIn(bucket)).filter((key) => !find.get(key));
  await forEachKey(keys, async (key) => {
    const object = await bucket.get(key);
    // The object was deleted after it was listed.
    if (!object) return;
    const metadata: Metadata = {
      httpMetadata: object.httpMetadata,
      customMetadata: object.customMetadata,
    };
    insert.run(key, JSON.stringify(metadata), Buffer.from(await object.arrayBuffer()));
  });
}

/** Copies into `db` the uploads that `saveUploads` saved in another file. */
export function adoptUploads(db: DatabaseSync, file: string): void {
  db.prepare('attach ? as saved').run(file);
  db.exec(`create table main.${UPLOADS_TABLE} ${COLUMNS};
    insert into main.${UPLOADS_TABLE} select * from saved.${UPLOADS_TABLE};
    detach saved`);
}

export async function restoreUploads(db: DatabaseSync, bucket: R2Bucket): Promise<void> {
  const find = db.prepare(`select metadata, bytes from ${UPLOADS_TABLE} where key = ?`);
  await forEachKey(uploadKeysOf(db) ?? [], async (key) => {
    const { metadata, bytes } = find.get(key) as { metadata: string; bytes: Uint8Array };
    const options = JSON.parse(metadata, (name, value: unknown) =>
      name === 'cacheExpiry' ? new Date(String(value)) : value,
    ) as Metadata;
    await bucket.put(key, bytes, options);
  });
}

export function uploadKeysOf(db: DatabaseSync): string[] | undefined {
  if (!db.prepare('select 1 from sqlite_master where name = ?').get(UPLOADS_TABLE))
    return undefined;
  return namesIn(db, `select key as name from ${UPLOADS_TABLE}`);
}

async function keysIn(bucket: R2Bucket): Promise<string[]> {
  const keys: string[] = [];
  let cursor: string | undefined;
  do {
    const page = await bucket.list({ cursor });
    keys.push(...page.objects.map(({ key }) => key));
    cursor = page.truncated ? page.cursor : undefined;
  } while (cursor);
  return keys;
}

async function forEachKey(keys: string[], work: (key: string) => Promise<void>): Promise<void> {
  for (let at = 0; at < keys.length; at += AT_ONCE)
    await Promise.all(keys.slice(at, at + AT_ONCE).map(work));
}
