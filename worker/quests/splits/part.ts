import { and, eq } from 'drizzle-orm';
import * as z from 'zod';
import { quests } from '../../../drizzle/quests.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { holdsOf } from '../core/viewing/holds.ts';
import { questShape } from '../core/viewing/quest.ts';
import { visibleTo } from '../core/viewing/visibility.ts';
import { unsplitIfEmpty, updateSplitParent } from './split-parents.ts';
import { isParentOf } from './sub-quests.ts';

const linkShape = questShape
  .pick({ id: true, title: true, rank: true, status: true, track: true })
  .meta({ id: 'QuestLink' });

const link = {
  id: quests.id,
  title: quests.title,
  rank: quests.rank,
  status: quests.status,
  track: quests.track,
};

const section = defineSection({
  shape: {
    parent: linkShape.nullable(),
    subQuests: z.array(linkShape),
    subQuestHolds: z.record(z.string(), questShape.shape.holds).describe('By id'),
  },
  read: (db, viewer, { id }) => ({
    parent: db
      .select(link)
      .from(quests)
      .where(and(isParentOf(id), visibleTo(viewer))),
    subQuests: db
      .select({ link, holds: quests.holds })
      .from(quests)
      .where(and(eq(quests.parentQuestId, id), visibleTo(viewer)))
      .orderBy(quests.id),
  }),
  show: (_view, { parent, subQuests }) => ({
    parent: parent[0] ?? null,
    subQuests: subQuests.map((each) => each.link),
    subQuestHolds: Object.fromEntries(
      subQuests.map(({ link, holds }) => [link.id, holdsOf({ ...link, holds })]),
    ),
  }),
});

/** Sub-quests, and the split quest that ends when its sub-quests have. */
export const splitsPart = {
  onStep: (change) => [
    ...(change.step === 'REOPENED' ? [unsplitIfEmpty(change.scope, change.quest.id)] : []),
    ...updateSplitParent(change),
  ],
  section,
} satisfies QuestPart;
