import { and, eq, getTableColumns, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { introductions } from '../../../drizzle/ratings.ts';
import type { User } from '../../accounts/user.ts';
import { notify, paragraphs } from '../../notifications/notify.ts';
import { insertEach } from '../../platform/database/bulk.ts';
import { commit } from '../../platform/database/commit.ts';
import type { Database } from '../../platform/database/drizzle.ts';
import { guard, guardConstraint, hasRow } from '../../platform/database/guards.ts';
import { conflict, forbidden, notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { optionalText } from '../../platform/input/fields.ts';
import { jsonBody } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { wrongState } from '../core/lifecycle/permissions.ts';
import { actingOn } from '../core/lifecycle/situation.ts';
import { notifyOfQuest } from '../core/notifications.ts';
import { LONGEST } from '../core/terms.ts';
import { questAnswer, toQuest } from '../core/viewing/quest.ts';
import type { ViewerSide } from '../core/viewing/viewer-side.ts';

export const introductionShape = z
  .object({
    message: z.string().nullable(),
    people: z
      .array(z.object({ name: z.string(), email: z.string(), cardUrl: z.string().nullable() }))
      .describe('For the client, those who have agreed. It is not told who declined'),
    ownAnswer: z
      .enum(['NONE', 'ACCEPTED', 'DECLINED'])
      .nullable()
      .describe('For a member who was asked'),
  })
  .nullable();

export const introductionRoutes = new Hono<Scoped>()
  .post(
    '/quests/:id/introduction',
    describe('The client of a completed quest asks, once, to meet its party', { 200: questAnswer }),
    ...actingOn(),
    jsonBody(z.object({ message: optionalText(LONGEST.question) })),
    async (c) => {
      const { situation } = c.var;
      const { scope, viewer, quest, members } = situation;
      const { message } = c.req.valid('json');
      if (viewer.company?.id !== quest.companyId)
        throw forbidden("Only the quest's client can ask for an introduction.");
      if (quest.companyStanding === 'SUSPENDED')
        throw forbidden(
          'Your company is suspended, so it cannot ask for an introduction.',
          'COMPANY_SUSPENDED',
        );
      if (quest.status !== 'COMPLETED' || quest.isSplit) throw wrongState(quest);
      await commit(scope, [
        insertEach(
          scope.db,
          introductions,
          members.map(({ id }) => ({ userId: id })),
          { questId: quest.id, message, createdAt: scope.now },
        ),
        ...notifyOfQuest(situation, ['party'], {
          kind: 'INTRODUCTION_ASKED',
          text: `${viewer.company.name} would like to meet you, after your work on “${quest.title}”.`,
          detail: paragraphs(
            message && `${viewer.name} wrote: ${message}`,
            'If you agree, they get your name and address. If you decline or do nothing, they learn nothing.',
          ),
        }),
        guardConstraint('introductions.quest_id', () =>
          conflict('ALREADY_ASKED', 'Your company has already asked, and each member decides.'),
        ),
      ]);
      return c.json({ quest: toQuest(viewer, quest) });
    },
  )
  .post(
    '/quests/:id/introduction/answer',
    describe('A member agrees to be introduced, declines, or changes their mind', {
      200: questAnswer,
    }),
    ...actingOn(),
    jsonBody(z.object({ accept: z.boolean() })),
    async (c) => {
      const { situation } = c.var;
      const { viewer, quest } = situation;
      const { db } = c.env;
      const { accept } = c.req.valid('json');
      const isTheirs = and(
        eq(introductions.questId, quest.id),
        eq(introductions.userId, viewer.id),
      );
      const theirs = (where?: SQL) => hasRow(introductions, isTheirs, where);
      const isNews = theirs(sql`${introductions.isAccepted} is not true`);
      await commit(situation.scope, [
        guard('introduction_asked', theirs(), () => notFound('A request to meet you')),
        // The notification names nobody, since the member may change their mind.
        ...notify(
          c.env,
          accept ? and(eq(users.companyId, quest.companyId ?? ''), isNews) : undefined,
          {
            kind: 'INTRODUCTION_ACCEPTED',
            text: `Someone who worked on “${quest.title}” would be glad to hear from you.`,
            questId: quest.id,
          },
        ),
        db.update(introductions).set({ isAccepted: accept }).where(isTheirs),
      ]);
      return c.json({ quest: toQuest(viewer, quest) });
    },
  );

export const selectIntroductions = (db: Database, questId: string) =>
  db
    .select({
      ...getTableColumns(introductions),
      name: users.name,
      email: users.email,
      hasPublicCard: users.hasPublicCard,
      active: users.active,
    })
    .from(introductions)
    .innerJoin(users, eq(users.id, introductions.userId))
    .where(eq(introductions.questId, questId));

export function introductionSeenBy(
  viewer: User,
  viewerSide: ViewerSide,
  rows: Awaited<ReturnType<typeof selectIntroductions>>,
): z.infer<typeof introductionShape> {
  const own = rows.find(({ userId }) => userId === viewer.id);
  const shown = viewerSide === 'client' ? rows[0] : own;
  if (!shown) return null;
  const answered = own?.isAccepted ? 'ACCEPTED' : 'DECLINED';
  return {
    message: shown.message,
    people: rows
      .filter(({ isAccepted, active }) => viewerSide === 'client' && isAccepted && active)
      .map(({ userId, name, email, hasPublicCard }) => ({
        name,
        email,
        cardUrl: hasPublicCard ? `/cards/${userId}` : null,
      })),
    ownAnswer: own ? (own.isAccepted === null ? 'NONE' : answered) : null,
  };
}
