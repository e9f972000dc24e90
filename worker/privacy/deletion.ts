import { eq, or, sql } from 'drizzle-orm';
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import { apiKeys, identities, linkTokens, secondSteps, users } from '../../drizzle/accounts.ts';
import { bootcampLinks, webhookDeliveries } from '../../drizzle/bootcamp.ts';
import { githubAccounts } from '../../drizzle/checks.ts';
import { endpointDeliveries } from '../../drizzle/endpoints.ts';
import { applications } from '../../drizzle/membership.ts';
import { reports } from '../../drizzle/moderation.ts';
import { notifications } from '../../drizzle/notifications.ts';
import { offers } from '../../drizzle/offers.ts';
import { xpAdjustments } from '../../drizzle/quests.ts';
import { guardAnAdminRemains } from '../accounts/admins.ts';
import { nameColumns } from '../accounts/new-account.ts';
import { isOfferedTo } from '../accounts/offers.ts';
import { loadPerson } from '../accounts/people/listing.ts';
import { clearSessionCookie } from '../accounts/sessions/session-cookie.ts';
import { checkOptionalProof, optionalProof } from '../accounts/two-step/proving.ts';
import { toUser, type User } from '../accounts/user.ts';
import {
  allow,
  refusesApiKeys,
  requireNoApiKey,
  signedIn,
  type SignedIn,
} from '../accounts/viewer.ts';
import { leaveBootcamp } from '../bootcamp/deleted-students.ts';
import { redrawWallsOf } from '../companion/wall/wall.ts';
import { reportEndpointsOf } from '../endpoints/sending.ts';
import { eraseCompanionData } from '../events/guests/erasing.ts';
import { sweepFiles } from '../files/attaching.ts';
import { sendDueMail } from '../notifications/mail/outbox.ts';
import { audit } from '../platform/audit.ts';
import { inBackground, onlyWhenDue } from '../platform/background/jobs.ts';
import { commit, retryOnRace, type Statement } from '../platform/database/commit.ts';
import { describe, messageAnswer } from '../platform/http/operation.ts';
import { optionalJsonBody } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { settleAbandoned } from '../quests/claims/abandoned.ts';
import { readAliases, type Aliases } from './aliases.ts';
import { reportOrphans } from './departures.ts';
import { eraseFromAuditLog } from './erasing-audit-log.ts';
import { discardAvatarOf } from './erasing-companion.ts';
import { eraseFromEvents } from './erasing-events.ts';
import { eraseFromMail } from './erasing-mail.ts';
import { eraseFromMoney } from './money-data.ts';
import { eraseFromQuests } from './work-data.ts';

const NO_NAME = 'Former member';

const deletionFields = z.object(optionalProof);

export const deletionRoutes = new Hono<Scoped>()
  .delete(
    '/users/self',
    describe("Delete one's account. History stays, without the name", { 200: messageAnswer }),
    signedIn,
    refusesApiKeys,
    optionalJsonBody(deletionFields),
    async (c) => {
      await retryOnRace(() => deleteAccount(c, c.var.viewer, c.req.valid('json')));
      return c.json({ message: 'Your account is deleted.' });
    },
  )
  .delete(
    '/admin/users/:id',
    describe("Delete someone's account, as they could themselves", { 200: messageAnswer }),
    allow('ADMIN'),
    optionalJsonBody(deletionFields),
    async (c) => {
      if (c.req.param('id') === c.var.viewer.id) requireNoApiKey(c);
      await retryOnRace(async () =>
        deleteAccount(
          c,
          toUser(await loadPerson(c.env.db, c.req.param('id'))),
          c.req.valid('json'),
        ),
      );
      return c.json({ message: 'The account is deleted.' });
    },
  );

async function deleteAccount(
  c: Context<SignedIn>,
  person: User,
  { proof }: z.infer<typeof deletionFields>,
): Promise<void> {
  const { db } = c.env;
  const { viewer } = c.var;
  const { id } = person;
  const isOwn = id === viewer.id;
  const [aliases, ...leaving] = await Promise.all([
    readAliases(db, person),
    checkOptionalProof(c, proof),
    leaveBootcamp(c.env, person, isOwn),
    eraseFromMoney(c.env, person),
    eraseFromEvents(c.env, person, NO_NAME, isOwn),
  ]);
  await commit(c.env, [
    ...leaving.flat(),
    ...erase(c.env, person, aliases),
    ...(isOwn
      ? []
      : audit(c.env, viewer, {
          action: 'PERSON_DELETED',
          subject: { type: 'PERSON', id, name: NO_NAME },
        })),
  ]);
  if (isOwn) clearSessionCookie(c);
  inBackground(c, [
    redrawWallsOf(id),
    discardAvatarOf(id),
    ...onlyWhenDue([sweepFiles, settleAbandoned]),
    sendDueMail,
  ]);
}

function erase(scope: Scope, person: User, aliases: Aliases): Statement[] {
  const { id, role, bootcamp } = person;
  const { db, now } = scope;
  const nobody = {
    ...nameColumns(NO_NAME),
    email: `${id}@deleted.invalid`,
    emailVerified: false,
    bootcampEmail: null,
    mistypedEmail: null,
    passwordHash: null,
    hasPublicCard: false,
  };
  const isTheirDelivery = or(
    eq(webhookDeliveries.userId, id),
    bootcamp?.bootcampStudentId
      ? eq(webhookDeliveries.bootcampStudentId, bootcamp.bootcampStudentId)
      : undefined,
  );
  return [
    db
      .update(users)
      .set({ ...nobody, role: 'GUEST', companyId: null, active: false, deletedAt: now })
      .where(eq(users.id, id)),
    ...(role === 'ADMIN' ? [guardAnAdminRemains] : []),
    ...reportOrphans(scope, person),
    ...reportEndpointsOf(scope, person),
    ...eraseCompanionData(db, sql`(${id})`),
    ...eraseFromQuests(scope, person),
    ...eraseFromAuditLog(scope, person, aliases, NO_NAME),
    ...[
      bootcampLinks,
      identities,
      secondSteps,
      linkTokens,
      applications,
      notifications,
      apiKeys,
      githubAccounts,
      endpointDeliveries,
    ].map((table) => db.delete(table).where(eq(table.userId, id))),
    db.delete(reports).where(eq(reports.reporterId, id)),
    db.update(xpAdjustments).set({ reason: '' }).where(eq(xpAdjustments.userId, id)),
    db.delete(offers).where(isOfferedTo(person)),
    ...eraseFromMail(scope, person, aliases, NO_NAME),
    // The delivery stays, so that a late retry of it does not enrol them again.
    db.update(webhookDeliveries).set({ bootcampStudentId: null }).where(isTheirDelivery),
  ];
}
