import { and, inArray, sql } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { reports } from '../../drizzle/moderation.ts';
import { requireConfirmed, STAFF } from '../accounts/user.ts';
import { signedIn, type SignedIn } from '../accounts/viewer.ts';
import { EVENT } from '../events/organising.ts';
import { LONGEST_REASON, notify } from '../notifications/notify.ts';
import { commit } from '../platform/database/commit.ts';
import { guardConstraint } from '../platform/database/guards.ts';
import { conflict, forbidden } from '../platform/errors.ts';
import { describe, messageAnswer } from '../platform/http/operation.ts';
import { newId } from '../platform/ids.ts';
import { text } from '../platform/input/fields.ts';
import { jsonBody } from '../platform/input/validation.ts';
import { spend } from '../platform/rate-limits/rate-limit.ts';
import type { Scoped } from '../platform/scope.ts';
import { HOUR } from '../platform/time.ts';
import { excludeGuests } from '../quests/core/viewing/visibility.ts';
import { isOpen } from './reports.ts';
import { loadEvent, loadQuest, type LoadTarget } from './subjects.ts';

const REPORTS_AN_HOUR = 10;

const complaint = jsonBody(
  z.object({ reason: text(LONGEST_REASON).describe('Only staff read this') }),
);

export const reportingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/report',
    describe('Report a quest to the staff, once', { 201: messageAnswer }),
    excludeGuests,
    complaint,
    (c) => report(c, loadQuest, c.req.param('id'), c.req.valid('json')),
  )
  .post(
    `${EVENT}/report`,
    describe('Report an event to the staff, once', { 201: messageAnswer }),
    signedIn,
    complaint,
    (c) => report(c, loadEvent, c.req.param(), c.req.valid('json')),
  );

async function report<Key>(
  c: Context<SignedIn>,
  load: LoadTarget<Key>,
  key: Key,
  { reason }: { reason: string },
) {
  const target = await load(c.env, c.var.viewer, key);
  const [{ db, now }, { viewer }] = [c.env, c.var];
  const thing = target.type.toLowerCase();
  if (target.isViewersOwn) throw forbidden(`You cannot report your own ${thing}.`);
  if (target.isHidden) throw conflict('HIDDEN', `The staff have already hidden this ${thing}.`);
  // Members were vetted by the staff or the bootcamp. Anyone else must have a confirmed address.
  if (viewer.role !== 'ADVENTURER') requireConfirmed(viewer, 'report something');
  await spend(c.env, { of: 'reports', key: viewer.id, limit: REPORTS_AN_HOUR, windowMs: HOUR });

  const isOtherOpenReport = sql`${isOpen} and ${target.by === 'questId' ? reports.questId : reports.eventKey} = ${target.key}`;
  await commit(c.env, [
    // The staff are notified of the first open report only. Later reports are listed beside it.
    ...notify(
      c.env,
      and(
        inArray(users.role, STAFF),
        sql`(${users.role} = 'ADMIN' or (${target.authors}) is not true)`,
        sql`not exists (select 1 from ${reports} where ${isOtherOpenReport})`,
      ),
      {
        kind: 'REPORT',
        text: `Someone has reported the ${thing} “${target.audited.name}”.`,
        url: '/review/reports',
      },
    ),
    db.insert(reports).values({
      id: newId(now),
      [target.by]: target.key,
      reporterId: viewer.id,
      reason,
      createdAt: now,
    }),
    guardConstraint('reports.reporter_id', () =>
      conflict(
        'ALREADY_REPORTED',
        `You have already reported this ${thing}, and the staff have your report.`,
      ),
    ),
  ]);
  const message =
    'Thank you. The staff will look at it, and its author is not told who reported it.';
  return c.json({ message }, 201);
}
