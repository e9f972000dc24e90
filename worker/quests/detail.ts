import { and, eq, inArray, isNull } from 'drizzle-orm';
import { alias } from 'drizzle-orm/sqlite-core';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { parties } from '../../drizzle/parties.ts';
import { quests } from '../../drizzle/quests.ts';
import { revisions, submissions } from '../../drizzle/submissions.ts';
import { RANKS } from '../../drizzle/vocabulary.ts';
import type { User } from '../accounts/user.ts';
import type { Database } from '../platform/database.ts';
import { instant } from '../platform/fields.ts';
import { describe } from '../platform/operation.ts';
import type { Scoped } from '../platform/scope.ts';
import { draftFrom, draftShape } from './draft.ts';
import { historyEntryShape, historySeenFrom, selectHistory } from './history.ts';
import { selectMembers, toMember } from './members.ts';
import { questShape, toQuest } from './quest.ts';
import { revisionShape, toRevision } from './revision.ts';
import { questNotFound } from './situation.ts';
import { selectSubmissions, submissionShape, submissionsSeenFrom } from './submission.ts';
import { isInside, vantageOf } from './vantage.ts';
import { selectQuests } from './viewed-quest.ts';
import { ofTheGuild, visibleTo } from './visibility.ts';

const linkShape = questShape
  .pick({ id: true, title: true, rank: true, status: true, track: true })
  .meta({ id: 'QuestLink' });

const detailShape = questShape
  .extend({
    parent: linkShape.nullable(),
    subQuests: z.array(linkShape),
    party: z
      .object({
        name: z.string(),
        members: z
          .array(
            z.object({
              id: z.string().optional(),
              name: z.string().optional(),
              rank: z.enum(RANKS),
              leader: z.boolean(),
            }),
          )
          .describe('With id and name for the party and staff alone'),
      })
      .nullable(),
    submissions: z.array(submissionShape),
    revisions: z.array(revisionShape),
    history: z.array(historyEntryShape),
    acknowledgement: z
      .object({ by: z.string().nullable(), at: instant, wording: z.string() })
      .nullable()
      .describe('For the client and staff'),
    draft: draftShape
      .nullable()
      .describe('For the client, once the review team has ruled a request to be new scope'),
  })
  .meta({ id: 'QuestDetail' });
export type QuestDetail = z.infer<typeof detailShape>;

export const detailRoutes = new Hono<Scoped>().get(
  '/quests/:id',
  describe('Read a quest, with as much of its work as the viewer may see', {
    200: z.object({ quest: detailShape }),
  }),
  ofTheGuild,
  async (c) => c.json({ quest: await loadDetail(c.env.db, c.var.viewer, c.req.param('id')) }),
);

const child = alias(quests, 'child');

async function loadDetail(db: Database, viewer: User, id: string): Promise<QuestDetail> {
  const links = () =>
    db
      .select({
        id: quests.id,
        title: quests.title,
        rank: quests.rank,
        status: quests.status,
        track: quests.track,
      })
      .from(quests);
  const parentId = db.select({ id: child.parentQuestId }).from(child).where(eq(child.id, id));
  const [[quest], [parent], subQuests, [party], members, submitted, requested, history, [poster]] =
    await db.batch([
      selectQuests(db, viewer, eq(quests.id, id)),
      links().where(and(inArray(quests.id, parentId), visibleTo(viewer))),
      links()
        .where(and(eq(quests.parentQuestId, id), visibleTo(viewer)))
        .orderBy(quests.id),
      db
        .select()
        .from(parties)
        .where(and(eq(parties.questId, id), isNull(parties.disbandedAt))),
      selectMembers(db, id),
      selectSubmissions(db).where(eq(submissions.questId, id)).orderBy(submissions.questVersion),
      db.select().from(revisions).where(eq(revisions.questId, id)).orderBy(revisions.id),
      selectHistory(db, id),
      db
        .select({ name: users.name })
        .from(quests)
        .innerJoin(users, eq(users.id, quests.postedBy))
        .where(eq(quests.id, id)),
    ]);
  if (!quest) throw questNotFound();

  const vantage = vantageOf(viewer, quest);
  const newScope = requested.find((revision) => revision.isNewScope);
  const wording = vantage === 'client' || vantage === 'staff' ? quest.acknowledgedWording : null;
  return {
    ...toQuest(viewer, quest),
    parent: parent ?? null,
    subQuests,
    party: party
      ? {
          name: party.name,
          members: members
            .map(toMember)
            .map(({ id, name, rank, leader }) =>
              isInside(vantage) ? { id, name, rank, leader } : { rank, leader },
            ),
        }
      : null,
    submissions: submissionsSeenFrom(vantage, submitted, party?.id),
    revisions: vantage === 'onlooker' ? [] : requested.map(toRevision),
    history: historySeenFrom(vantage, history, viewer, party?.id),
    acknowledgement: wording ? { by: poster?.name ?? null, at: quest.createdAt, wording } : null,
    draft: newScope && vantage === 'client' ? draftFrom(quest, newScope.description) : null,
  };
}
