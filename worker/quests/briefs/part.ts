import { eq } from 'drizzle-orm';
import * as z from 'zod';
import { users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { instant } from '../../platform/input/fields.ts';
import { isResizable } from '../core/lifecycle/permissions.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { draftRoutes } from './drafts.ts';
import { editingRoutes } from './editing.ts';
import { postingRoutes } from './posting.ts';
import { triageRoutes } from './triage.ts';

const section = defineSection({
  shape: {
    canResize: z.boolean().describe('It is sized and unclaimed, and `triage` can size it again'),
    acknowledgement: z
      .object({ by: z.string().nullable(), at: instant, wording: z.string() })
      .nullable()
      .describe('For the client and staff'),
  },
  read: (db, _viewer, { id }) => ({
    poster: db
      .select({ name: users.name })
      .from(quests)
      .innerJoin(users, eq(users.id, quests.postedBy))
      .where(eq(quests.id, id)),
  }),
  show({ quest, viewerSide }, { poster }) {
    const wording =
      viewerSide === 'client' || viewerSide === 'staff' ? quest.acknowledgedWording : null;
    return {
      canResize: viewerSide === 'staff' && isResizable(quest),
      acknowledgement: wording
        ? { by: poster[0]?.name ?? null, at: quest.createdAt, wording }
        : null,
    };
  },
});

/** Drafting, posting, editing and sizing a quest. */
export const briefsPart = {
  routes: [postingRoutes, editingRoutes, triageRoutes, draftRoutes],
  section,
} satisfies QuestPart;
