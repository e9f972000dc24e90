import { and, eq, ne } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { hidings } from '../../drizzle/moderation.ts';
import { quests } from '../../drizzle/quests.ts';
import { STAFF } from '../accounts/user.ts';
import { allow, type SignedIn } from '../accounts/viewer.ts';
import { withoutPeople } from '../accounts/without-names.ts';
import { redrawWallsOf } from '../companion/wall/wall.ts';
import { EVENT } from '../events/organising.ts';
import { updateScreens } from '../events/screens.ts';
import { LONGEST_REASON, notify } from '../notifications/notify.ts';
import { audit } from '../platform/audit.ts';
import { inBackground } from '../platform/background/jobs.ts';
import { commit } from '../platform/database/commit.ts';
import { guard, guardConstraint, hasRow, writeNothing } from '../platform/database/guards.ts';
import { forbidden } from '../platform/errors.ts';
import { describe, messageAnswer } from '../platform/http/operation.ts';
import { warningField, warningOf } from '../platform/http/warnings.ts';
import { text } from '../platform/input/fields.ts';
import { jsonBody } from '../platform/input/validation.ts';
import type { Scoped } from '../platform/scope.ts';
import { announcePosted } from '../quests/core/outgoing-webhooks.ts';
import { restartWait, withHold, withoutHold } from '../quests/core/viewing/holds.ts';
import { upholdReports } from './reports.ts';
import {
  loadEvent,
  loadMessage,
  loadProfile,
  loadQuest,
  type LoadTarget,
  type Target,
} from './subjects.ts';

const staff = allow(...STAFF);
const answers = { 200: messageAnswer.extend(warningField) };
const because = jsonBody(
  z.object({ reason: text(LONGEST_REASON).describe('Its author reads this') }),
);

export const hidingRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/hide',
    describe('Hide a quest from all but its client, its party and staff', answers),
    staff,
    because,
    (c) => hide(c, loadQuest, c.req.param('id'), c.req.valid('json')),
  )
  .delete('/quests/:id/hide', describe('Show a hidden quest again', answers), staff, (c) =>
    show(c, loadQuest, c.req.param('id')),
  )
  .post(
    '/messages/:id/hide',
    describe("Hide a message in a quest's thread from all but its author and staff", answers),
    staff,
    because,
    (c) => hide(c, loadMessage, c.req.param('id'), c.req.valid('json')),
  )
  .delete('/messages/:id/hide', describe('Show a hidden message again', answers), staff, (c) =>
    show(c, loadMessage, c.req.param('id')),
  )
  .post(
    `${EVENT}/hide`,
    describe('Hide an event from all but its organisers and staff', answers),
    staff,
    because,
    (c) => hide(c, loadEvent, c.req.param(), c.req.valid('json')),
  )
  .delete(`${EVENT}/hide`, describe('Show a hidden event again', answers), staff, (c) =>
    show(c, loadEvent, c.req.param()),
  )
  .post(
    '/profiles/:id/hide',
    describe(
      "Hide an event profile, named by its id or its owner's, from all but its owner",
      answers,
    ),
    staff,
    because,
    (c) => hide(c, loadProfile, c.req.param('id'), c.req.valid('json')),
  )
  .delete('/profiles/:id/hide', describe('Show a hidden profile again', answers), staff, (c) =>
    show(c, loadProfile, c.req.param('id')),
  );

async function hide<Key>(
  c: Context<SignedIn>,
  load: LoadTarget<Key>,
  key: Key,
  given: { reason: string },
) {
  const target = await load(c.env, c.var.viewer, key);
  const { db, now } = c.env;
  const reason = withoutPeople(c.env, target.unnamed ?? [], given.reason);
  if (target.isHidden) return c.json({ message: 'It is already hidden.' });
  await commit(c.env, [
    db.insert(hidings).values({ [target.by]: target.key, reason, hiddenAt: now }),
    ...upholdReports(c.env, target),
    ...consequences(c, target, reason),
    guardConstraint('UNIQUE constraint failed: hidings', writeNothing),
  ]);
  refreshWalls(c, target);
  return c.json({ message: 'It is hidden, and its author is told why.', ...warningOf(c.env) });
}

async function show<Key>(c: Context<SignedIn>, load: LoadTarget<Key>, key: Key) {
  const target = await load(c.env, c.var.viewer, key);
  const { db } = c.env;
  if (!target.isHidden) return c.json({ message: 'It is not hidden.' });
  if (target.isViewersOwn && c.var.viewer.role !== 'ADMIN')
    throw forbidden('This is your own, so someone else on the staff must show it again.');
  const isIt = eq(hidings[target.by], target.key);
  await commit(c.env, [
    guard('is_hidden', hasRow(hidings, isIt), writeNothing),
    db.delete(hidings).where(isIt),
    ...consequences(c, target, null),
  ]);
  refreshWalls(c, target);
  return c.json({ message: 'It is no longer hidden, and its author is told.' });
}

/** The writes that follow from hiding something or, if `reason` is null, from showing it again. */
function consequences(c: Context<SignedIn>, target: Target, reason: string | null) {
  const [scope, { viewer }] = [c.env, c.var];
  const { type, key, audited, authors } = target;
  const { what, ...place } = target.notice;
  const hidden = reason !== null;
  const action = `${type}_${hidden ? 'HIDDEN' : 'UNHIDDEN'}` as const;
  const isQuest = eq(quests.id, String(key));
  const hold = scope.db
    .update(quests)
    .set({ holds: hidden ? withHold('HIDDEN') : withoutHold('HIDDEN') })
    .where(isQuest);
  return [
    ...(type === 'QUEST'
      ? [restartWait(scope, isQuest), hold, ...announcePosted(scope, isQuest)]
      : []),
    ...audit(scope, viewer, {
      action,
      subject: { type, ...audited },
      before: { hidden: !hidden },
      after: { hidden },
      reason,
    }),
    ...notify(scope, and(authors, ne(users.id, viewer.id)), {
      kind: action,
      text: `${what} ${hidden ? "was hidden by the guild's staff" : 'is no longer hidden'}.`,
      reason,
      ...place,
    }),
  ];
}

/** So that the event's screens drop or restore the profile or event at once. */
function refreshWalls(c: Context<SignedIn>, { type, key, audited }: Target): void {
  if (type === 'PROFILE') inBackground(c, [redrawWallsOf(audited.id)]);
  if (type === 'EVENT') inBackground(c, [updateScreens(String(key))]);
}
