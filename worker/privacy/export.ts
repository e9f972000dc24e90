import { and, eq, inArray, isNotNull, or } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { apiKeys, identities, sessions, users } from '../../drizzle/accounts.ts';
import { githubAccounts } from '../../drizzle/checks.ts';
import { messages } from '../../drizzle/conversations.ts';
import { auditEntries } from '../../drizzle/guild.ts';
import { applications } from '../../drizzle/membership.ts';
import { reports } from '../../drizzle/moderation.ts';
import { notifications } from '../../drizzle/notifications.ts';
import { offerKind, offers } from '../../drizzle/offers.ts';
import { partyMembers } from '../../drizzle/parties.ts';
import { unsubscribes } from '../../drizzle/platform.ts';
import { questHistory, quests, xpAdjustments, xpLedger } from '../../drizzle/quests.ts';
import { revisions, submissions } from '../../drizzle/submissions.ts';
import { selectPendingEmail } from '../accounts/addresses/changing.ts';
import { isOfferedTo } from '../accounts/offers.ts';
import { selectPreferences } from '../accounts/preferences.ts';
import { userShape } from '../accounts/user.ts';
import { signedIn } from '../accounts/viewer.ts';
import { isInInbox } from '../notifications/inbox.ts';
import { filePrefixOf, readBranding } from '../platform/guild-settings/branding.ts';
import { describe } from '../platform/http/operation.ts';
import { instant } from '../platform/input/fields.ts';
import type { Scoped } from '../platform/scope.ts';
import { seesQuest, visibleTo } from '../quests/core/viewing/visibility.ts';
import { eventSections } from './event-data.ts';
import { moneySections } from './money-data.ts';
import { columnsOf, ownRowsOf } from './own-rows.ts';
import { workSections } from './work-data.ts';

export const exportRoutes = new Hono<Scoped>().get(
  '/users/self/export',
  describe('Download all that the guild holds about oneself', {
    200: z.looseObject({ exportedAt: instant, user: userShape }),
  }),
  signedIn,
  async (c) => {
    const { db, now } = c.env;
    const { viewer } = c.var;
    const { id } = viewer;
    const own = ownRowsOf(db, viewer);
    const ofMoney = moneySections(c.env, viewer);
    const ownActions = db
      .select({ id: questHistory.questId })
      .from(questHistory)
      .where(eq(questHistory.actorId, id));
    const ownParties = db
      .select({ id: partyMembers.questId })
      .from(partyMembers)
      .where(eq(partyMembers.userId, id));
    const submittedByThem = and(
      eq(questHistory.questId, submissions.questId),
      eq(questHistory.version, submissions.questVersion),
      eq(questHistory.actorId, id),
    );

    // What they wrote is theirs whatever became of the quest. Of the quest itself they get only what they may still see.
    const sections = {
      preferences: selectPreferences(db, viewer),
      unsubscribed: db
        .select({ list: unsubscribes.list, createdAt: unsubscribes.createdAt })
        .from(unsubscribes)
        .where(eq(unsubscribes.address, viewer.emailVerified ? viewer.email : '')),
      devices: own(sessions, 'userId', ['userAgent', 'createdAt']),
      keys: own(apiKeys, 'userId', ['name', 'createdAt', 'lastUsedAt']),
      githubAccount: own(githubAccounts, 'userId', ['login']),
      signInProviders: own(identities, 'userId', ['issuer', 'subject', 'createdAt']),
      bootcampEmail: db
        .select({ email: users.bootcampEmail })
        .from(users)
        .where(and(eq(users.id, id), isNotNull(users.bootcampEmail))),
      pendingEmail: selectPendingEmail(c.env, id),
      accountChanges: own(auditEntries, 'subjectId', ['action', 'changes', 'createdAt']),
      invitations: db
        .select({ kind: offerKind, name: offers.name, createdAt: offers.createdAt })
        .from(offers)
        .where(isOfferedTo(viewer)),
      applications: db.select().from(applications).where(eq(applications.userId, id)),
      notifications: db
        .select(columnsOf(notifications, 'kind', 'text', 'createdAt', 'readAt'))
        .from(notifications)
        .where(isInInbox(viewer, seesQuest)),
      quests: db
        .select(
          columnsOf(quests, 'id', 'title', 'description', 'acceptanceCriteria', 'rank', 'status'),
        )
        .from(quests)
        .where(
          and(
            or(inArray(quests.id, ownActions), inArray(quests.id, ownParties)),
            visibleTo(viewer),
          ),
        ),
      actions: db
        .select(columnsOf(questHistory, 'questId', 'step', 'notes', 'createdAt'))
        .from(questHistory)
        .where(and(eq(questHistory.actorId, id), seesQuest(viewer, questHistory.questId))),
      submissions: db
        .select({
          url: submissions.url,
          notes: submissions.notes,
          previewUrl: submissions.previewUrl,
          howToCheck: submissions.howToCheck,
          howToGoLive: submissions.howToGoLive,
          createdAt: submissions.createdAt,
        })
        .from(questHistory)
        .innerJoin(submissions, submittedByThem),
      reviews: db
        .select({
          decision: submissions.reviewDecision,
          notes: submissions.reviewNotes,
          criteria: submissions.reviewCriteria,
          createdAt: submissions.reviewedAt,
        })
        .from(submissions)
        .where(eq(submissions.reviewerId, id)),
      changeRequests: db
        .select({ description: revisions.description, createdAt: revisions.createdAt })
        .from(questHistory)
        .innerJoin(
          revisions,
          and(
            eq(revisions.questId, questHistory.questId),
            eq(revisions.createdAt, questHistory.createdAt),
            eq(questHistory.actorId, id),
          ),
        ),
      messages: own(messages, 'authorId', ['thread', 'body', 'createdAt']),
      xp: own(xpLedger, 'userId', ['xp', 'createdAt']),
      reports: own(reports, 'reporterId', ['reason', 'status', 'createdAt']),
      xpAdjustments: own(xpAdjustments, 'userId', ['xp', 'reason', 'createdAt']),
      ...workSections(c.env, viewer),
      ...ofMoney,
      ...eventSections(db, viewer),
    };
    const { preferences, ...lists } = sections;
    const [[[chosen], ...results], branding] = await Promise.all([
      db.batch([preferences, ...Object.values(lists)]),
      readBranding(c.env),
    ]);
    const data = Object.fromEntries(
      Object.keys(lists)
        .map((name, index) => [name, results[index]] as const)
        .filter(([name]) => branding.hasBooks || !(name in ofMoney)),
    );
    return c.json({ exportedAt: now, user: viewer, preferences: chosen, ...data }, 200, {
      'Content-Disposition': `attachment; filename="${filePrefixOf(branding)}-export.json"`,
    });
  },
);
