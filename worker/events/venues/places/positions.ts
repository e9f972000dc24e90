import { and, desc, eq, gt, inArray, isNull, lte, sql } from 'drizzle-orm';
import { events, venues } from '../../../../drizzle/events.ts';
import { dueJob } from '../../../platform/background/jobs.ts';
import { commit, startsErrand, type Statement } from '../../../platform/database/commit.ts';
import { selectIfAny } from '../../../platform/database/bulk.ts';
import { logError } from '../../../platform/log.ts';
import { trySpend, type RateLimit } from '../../../platform/rate-limits/rate-limit.ts';
import type { Scope } from '../../../platform/scope.ts';
import { after, DAY, HOUR } from '../../../platform/time.ts';
import { isGooglePlaceId } from '../venue.ts';
import { googlePlaces } from './google.ts';

/** Within the 30 days that Google's terms allow, with room for cron to have been down. */
const KEPT_FOR = 28 * DAY;
const RETRY_AFTER = 6 * HOUR;
const VENUES_A_RUN = 5;

// Google charges for each call, and any host can save venues in a loop.
const DAILY: RateLimit = { of: 'venue positions', key: 'everyone', limit: 200, windowMs: DAY };

export const NO_POSITION = { googleLatitude: null, googleLongitude: null, googleExpiresAt: null };

/** Runs even without a key to Google, since the key may have been removed. */
export const eraseExpiredPositions = dueJob(
  (scope) => selectIfAny(scope.db, sql`${venues} where ${hasExpired(scope)}`),
  (scope) => commit(scope, [scope.db.update(venues).set(NO_POSITION).where(hasExpired(scope))]),
);

const hasExpired = ({ now }: Scope) => lte(venues.googleExpiresAt, now);

/** Starts `fetchPositions` after the batch if a venue needs it: of one event, or else of any. */
export const lookForUnplaced = (scope: Scope, eventKey?: string): Statement[] =>
  googlePlaces(scope.settings) ? [startsErrand('positions', selectUnplaced(scope, eventKey))] : [];

/** Asks Google for the positions that the venues of upcoming events lack. */
export async function fetchPositions(scope: Scope): Promise<void> {
  const { db, now, settings } = scope;
  const google = googlePlaces(settings);
  if (!google) return;

  for (const { id, placeId } of await selectUnplaced(scope)) {
    if (!isGooglePlaceId(placeId) || !(await trySpend(scope, DAILY))) return;
    const position = await google.positionOf(placeId).catch((error: unknown) => {
      logError('place_position_failed', error);
      return undefined;
    });
    await commit(scope, [
      db
        .update(venues)
        .set({
          googleLatitude: position?.latitude,
          googleLongitude: position?.longitude,
          googleExpiresAt: after(now, position ? KEPT_FOR : RETRY_AFTER),
        })
        .where(and(eq(venues.id, id), eq(venues.placeId, placeId))),
    ]);
  }
}

function selectUnplaced({ db, now }: Scope, eventKey?: string) {
  const toCome = db
    .select({ key: events.key })
    .from(events)
    .where(
      and(
        eq(events.archived, false),
        gt(events.endsAt, now),
        isNull(events.cancelledAt),
        eventKey ? eq(events.key, eventKey) : undefined,
      ),
    );
  return db
    .select({ id: venues.id, placeId: venues.placeId })
    .from(venues)
    .where(
      and(
        inArray(venues.eventKey, toCome),
        // As `isGooglePlaceId`, so that no other provider's places fill the run.
        sql`${venues.placeId} <> '' and ${venues.placeId} not glob '*[^A-Za-z0-9_-]*'`,
        isNull(venues.latitude),
        isNull(venues.googleExpiresAt),
      ),
    )
    .orderBy(desc(venues.id))
    .limit(VENUES_A_RUN);
}
