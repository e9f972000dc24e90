import { lt } from 'drizzle-orm';
import { importMarks } from '../../../drizzle/rosters.ts';
import type { Statement } from '../database/commit.ts';
import { insertEach, isAmong } from '../database/bulk.ts';
import { sweep } from '../database/sweep.ts';
import type { Scope } from '../scope.ts';
import { sealOf } from '../secrets.ts';
import { after, DAY } from '../time.ts';

// A mark lets an import recognise someone whose record has since been changed or erased. It is a
// keyed hash of a list's name and of the person's address or id, so it cannot be read back.

const KEPT_FOR = 2 * 365 * DAY;

const markOf = ({ settings }: Scope, list: string, key: string) =>
  sealOf(settings.JWT_SECRET, `import ${list}`, key);

export function mark(scope: Scope, list: string, keys: string[]): Statement[] {
  const { db, now } = scope;
  const seals = [...new Set(keys)].map((key) => markOf(scope, list, key));
  if (seals.length === 0) return [];
  return [
    db.delete(importMarks).where(isAmong(importMarks.seal, seals)),
    insertEach(
      db,
      importMarks,
      seals.map((seal) => ({ seal })),
      { createdAt: now },
    ),
  ];
}

/** Which of these addresses or ids have a mark on the list. */
export async function readMarked(scope: Scope, list: string, keys: string[]): Promise<Set<string>> {
  const bySeal = new Map(keys.map((key) => [markOf(scope, list, key), key]));
  const found = await scope.db
    .select({ seal: importMarks.seal })
    .from(importMarks)
    .where(isAmong(importMarks.seal, [...bySeal.keys()]));
  return new Set(found.flatMap(({ seal }) => bySeal.get(seal) ?? []));
}

export const sweepImportMarks = ({ db, now }: Scope): Statement =>
  sweep(db, importMarks, lt(importMarks.createdAt, after(now, -KEPT_FOR)));
