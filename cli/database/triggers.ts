import { DatabaseSync } from 'node:sqlite';
import { migrate } from './migrations.ts';

/** How the triggers that `listing` creates differ from those that the migrations leave. */
export function differencesInTriggers(listing: string): string[] {
  const db = new DatabaseSync(':memory:');
  migrate(db);
  const migrated = triggersIn(db);
  for (const name of migrated.keys()) db.exec(`drop trigger ${name}`);
  db.exec(listing);
  const listed = triggersIn(db);
  db.close();
  return [...new Set([...migrated.keys(), ...listed.keys()])].flatMap((name) => {
    if (!listed.has(name)) return `${name} is missing`;
    if (!migrated.has(name)) return `${name} is in no migration`;
    return listed.get(name) === migrated.get(name) ? [] : `${name} differs`;
  });
}

const triggersIn = (db: DatabaseSync) =>
  new Map(
    db
      .prepare("select name, sql from sqlite_master where type = 'trigger'")
      .all()
      .map(({ name, sql }) => [String(name), String(sql).replace(/\s+/g, ' ')]),
  );
