import { and, eq, inArray, or, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import { identities, users } from '../../drizzle/accounts.ts';
import { bootcampLinks, webhookDeliveries } from '../../drizzle/bootcamp.ts';
import { applications } from '../../drizzle/membership.ts';
import { notifications } from '../../drizzle/notifications.ts';
import { partyInvitations } from '../../drizzle/parties.ts';
import { outbox } from '../../drizzle/platform.ts';
import { quests } from '../../drizzle/quests.ts';
import { keepAnAdmin, refuseLastAdmin } from '../accounts/admins.ts';
import { named } from '../accounts/new-account.ts';
import { clearSessionCookie } from '../accounts/session-cookie.ts';
import { voidTokens } from '../accounts/sessions.ts';
import { STAFF, type User } from '../accounts/user.ts';
import { signedIn } from '../accounts/viewer.ts';
import { redrawWallsOf } from '../companion/wall.ts';
import { notify } from '../notifications/notify.ts';
import { commit, retryOnRace, type Statement } from '../platform/batch.ts';
import { describe, messageAnswer } from '../platform/operation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { sendDueMail } from '../notifications/outbox.ts';
import { inBackground } from '../platform/background.ts';
import { settleAbandoned } from '../quests/abandoned.ts';
import { UNDER_WAY } from '../quests/lifecycle.ts';

import { discardAvatarOf, leaveCompanion } from './leaving-companion.ts';
import { leaveEvents } from './leaving-events.ts';

const NO_NAME = 'Former member';

export const deletionRoutes = new Hono<Scoped>().delete(
  '/users/self',
  describe("Delete one's account. History stays, without the name", { 200: messageAnswer }),
  signedIn,
  async (c) => {
    const { viewer } = c.var;
    await retryOnRace(async () => {
      const leaving = await leaveEvents(c.env, viewer, NO_NAME);
      await commit(c.env.db, [...leaving, ...erase(c.env, viewer)]).catch(refuseLastAdmin);
    });
    clearSessionCookie(c);
    inBackground(c, [
      redrawWallsOf(viewer.id),
      discardAvatarOf(viewer.id),
      settleAbandoned,
      sendDueMail,
    ]);
    return c.json({ message: 'Your account is deleted.' });
  },
);

function erase(scope: Scope, { id, email, role, bootcamp, company }: User): Statement[] {
  const { db, now } = scope;
  const nobody = {
    ...named(NO_NAME),
    email: `${id}@deleted.invalid`,
    emailVerified: false,
    passwordHash: null,
    hasPublicCard: false,
  };
  const isTheirDelivery = or(
    eq(webhookDeliveries.userId, id),
    bootcamp ? eq(webhookDeliveries.bootcampStudentId, bootcamp.bootcampStudentId) : undefined,
  );
  return [
    db
      .update(users)
      .set({ ...nobody, role: 'GUEST', companyId: null, active: false, deletedAt: now })
      .where(eq(users.id, id)),
    ...(role === 'ADMIN' ? [keepAnAdmin(db)] : []),
    ...(company ? reportOrphans(scope, company) : []),
    ...voidTokens(scope, [id]),
    ...leaveCompanion(db, id),
    ...[bootcampLinks, identities, applications, notifications, partyInvitations].map((table) =>
      db.delete(table).where(eq(table.userId, id)),
    ),
    db.delete(outbox).where(eq(outbox.recipient, email)),
    // The delivery stays, so that a late retry of it does not enrol them again.
    db.update(webhookDeliveries).set({ bootcampStudentId: null }).where(isTheirDelivery),
  ];
}

/** Staff decide what becomes of unfinished quests once nobody is left to answer for them. */
function reportOrphans(scope: Scope, company: { id: string; name: string }): Statement[] {
  const isDeserted = sql`not exists (select 1 from ${users} as colleague where colleague.company_id = ${company.id} and colleague.active)`;
  const hasUnfinished = sql`exists (select 1 from ${quests} where ${quests.companyId} = ${company.id} and ${quests.status} in ${['OPEN', ...UNDER_WAY]})`;
  return notify(scope, and(inArray(users.role, STAFF), isDeserted, hasUnfinished), {
    kind: 'COMPANY_LEFT',
    topic: 'QUESTS',
    text: `${company.name} has deleted its last account, and still has unfinished quests.`,
    url: '/quests',
  });
}
