import { profiles } from '../../../drizzle/companion.ts';
import { teams } from '../../../drizzle/contests.ts';
import { eventPhotos, events } from '../../../drizzle/events.ts';
import { guild } from '../../../drizzle/guild.ts';
import { isAmong } from '../database/bulk.ts';
import { logError } from '../log.ts';
import type { Scope } from '../scope.ts';
import { after, HOUR } from '../time.ts';

// An image that may be unused gets an empty marker beside it in R2. The marker is not in D1,
// because D1 may be what failed. Only marked images are swept, so a bucket bound to an empty or
// half-restored database loses nothing.
const MARKER = 'maybe-unused.';

/** Long enough for a write that timed out to have landed, if it ever will. */
const SETTLES_IN = HOUR;
const IMAGES_A_RUN = 100;

type Key = string | null | undefined;

/** Deletes an image that no row points at. If that fails, the request still succeeds. */
export async function discardImage(scope: Scope, key: Key): Promise<void> {
  if (!key) return;
  await scope.bindings.UPLOADS.delete(key).catch((error: unknown) => {
    logError('image_not_deleted', error);
    return markMaybeUnused(scope, [key]);
  });
}

/** For `catch`: a write that failed may have committed, so its images are left for the sweep to judge. */
export const leaveToSweep =
  (scope: Scope, keys: Key[]) =>
  async (error: unknown): Promise<never> => {
    await markMaybeUnused(scope, keys);
    throw error;
  };

export async function markMaybeUnused({ bindings }: Scope, keys: Key[]): Promise<void> {
  for (const key of keys) {
    if (!key) continue;
    await bindings.UPLOADS.put(MARKER + key, '').catch((error: unknown) => {
      logError('image_not_marked', error);
    });
  }
}

/** A key is never given to a second row, so one that is unused now stays unused. */
export async function sweepUnusedImages({ bindings, db, now }: Scope): Promise<void> {
  const { objects } = await bindings.UPLOADS.list({ prefix: MARKER, limit: IMAGES_A_RUN });
  const markers = objects
    .filter(({ uploaded }) => uploaded.toISOString() < after(now, -SETTLES_IN))
    .map(({ key }) => key);
  if (markers.length === 0) return;

  const keys = markers.map((marker) => marker.slice(MARKER.length));
  const used = await db
    .select({ key: events.imageKey })
    .from(events)
    .where(isAmong(events.imageKey, keys))
    .union(
      db
        .select({ key: profiles.avatarKey })
        .from(profiles)
        .where(isAmong(profiles.avatarKey, keys)),
    )
    .union(
      db
        .select({ key: eventPhotos.imageKey })
        .from(eventPhotos)
        .where(isAmong(eventPhotos.imageKey, keys)),
    )
    .union(db.select({ key: teams.imageKey }).from(teams).where(isAmong(teams.imageKey, keys)))
    .union(db.select({ key: guild.logoImageKey }).from(guild));
  const unused = keys.filter((key) => !used.some((row) => row.key === key));
  await bindings.UPLOADS.delete([...unused, ...markers]);
}
