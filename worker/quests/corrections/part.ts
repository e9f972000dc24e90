import * as z from 'zod';
import { quests } from '../../../drizzle/quests.ts';
import { CORRECTIONS } from '../core/lifecycle/transitions.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { isParentOf } from '../splits/sub-quests.ts';
import { correctionsOf } from './permissions.ts';
import { readmittingRoutes } from './readmitting.ts';
import { reopeningRoutes } from './reopening.ts';
import { rerankingRoutes } from './reranking.ts';
import { retriagingRoutes } from './retriaging.ts';
import { takingBackRoutes } from './taking-back.ts';

const section = defineSection({
  shape: {
    corrections: z.array(z.enum(CORRECTIONS)).describe('What this viewer may put right now'),
  },
  read: (db, _viewer, { id }) => ({
    parent: db.select({ status: quests.status }).from(quests).where(isParentOf(id)),
  }),
  show: ({ viewer, quest, submissions }, { parent }) => ({
    corrections: correctionsOf({
      viewer,
      quest,
      lastSubmission: submissions.at(-1),
      parent: parent[0],
    }),
  }),
});

/** What staff do to put a mistake right. */
export const correctionsPart = {
  routes: [rerankingRoutes, takingBackRoutes, reopeningRoutes, retriagingRoutes, readmittingRoutes],
  section,
} satisfies QuestPart;
