import { and, eq, gt, isNull, lt, not, or, sql, type SQL } from 'drizzle-orm';
import type { MiddlewareHandler } from 'hono';
import { files } from '../../drizzle/files.ts';
import type { SignedIn } from '../accounts/viewer.ts';
import { dueJob } from '../platform/background/jobs.ts';
import { commit, type Statement } from '../platform/database/commit.ts';
import { isAmong } from '../platform/database/bulk.ts';
import { guard } from '../platform/database/guards.ts';
import { invalidField } from '../platform/errors.ts';
import type { Scope } from '../platform/scope.ts';
import { after, DAY, MINUTE } from '../platform/time.ts';
import { objectKeyOf, toFile, type AttachedFile, type FileRow } from './file.ts';

export interface Place {
  holder: NonNullable<FileRow['holder']>;
  holderId: string | SQL;
  questId?: string;
}

const SWEPT_A_RUN = 200;
/** A request that began before a file expired may still be attaching it. */
const GRACE = MINUTE;

export const isAt = ({ holder, holderId }: Place): SQL =>
  sql`(${files.holderId} = cast(${holderId} as text) and ${files.holder} = ${holder})`;

/**
 * Attaches exactly these files to a place, and discards any others that it had. Each file must be
 * at the place already, be the sender's own unattached upload, or be at `from`.
 */
export function attachFiles(
  scope: Scope,
  sender: { id: string },
  ids: string[] | undefined,
  place: Place,
  from?: Place,
): Statement[] {
  if (!ids) return [];
  const { db, now } = scope;
  const isListed = isAmong(files.id, ids);
  const isUsable = or(
    and(eq(files.uploaderId, sender.id), gt(files.expiresAt, now)),
    isAt(place),
    from && isAt(from),
  );
  return [
    guard(
      'files_usable',
      sql`(select count(*) from ${files} where ${and(isListed, isUsable)}) = ${new Set(ids).size}`,
      unusableFiles,
    ),
    db
      .update(files)
      .set({
        questId: null,
        ...place,
        holderId: sql`cast(${place.holderId} as text)`,
        expiresAt: null,
      })
      .where(isListed),
    discardFiles(scope, and(isAt(place), not(isListed))),
  ];
}

const unusableFiles = () =>
  invalidField(
    'fileIds',
    'must be your own uploads of the last day, which are not attached to anything else',
  );

/** Nobody sees them from now on, and the next sweep deletes their bytes. */
export const discardFiles = ({ db }: Scope, which: SQL | undefined): Statement =>
  db
    .update(files)
    .set({
      holder: null,
      holderId: null,
      questId: null,
      name: '',
      expiresAt: new Date(0).toISOString(),
    })
    .where(which);

export const sweepFiles = dueJob(
  ({ db, now }) =>
    db
      .select({ id: files.id })
      .from(files)
      .where(lt(files.expiresAt, after(now, -GRACE)))
      .limit(SWEPT_A_RUN),
  async (scope, expired) => {
    const ids = expired.map(({ id }) => id);
    await scope.bindings.UPLOADS.delete(ids.map(objectKeyOf));
    await commit(scope, [scope.db.delete(files).where(isAmong(files.id, ids))]);
  },
);

/** Reads the viewer's unattached files in the route's first trip, for an answer that must list those it attaches. */
export const withUnattachedFiles: MiddlewareHandler<
  SignedIn & { Variables: { unattached: Promise<AttachedFile[]> } }
> = async (c, next) => {
  const isLoose = and(
    eq(files.uploaderId, c.var.viewer.id),
    gt(files.createdAt, after(c.env.now, -DAY)),
    isNull(files.holder),
  );
  const reading = c.env.db
    .select()
    .from(files)
    .where(isLoose)
    .orderBy(files.createdAt)
    .then((rows) => rows.map(toFile));
  // Avoids an unhandled rejection if the route is refused before it awaits this read.
  reading.catch(() => undefined);
  c.set('unattached', reading);
  await next();
};
