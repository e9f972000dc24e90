import { eq } from 'drizzle-orm';
import * as z from 'zod';
import { reviewTakes } from '../../../drizzle/submissions.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { deskRoutes } from './desk.ts';
import { queueRoutes } from './queues.ts';
import { endsAnyTake, selectTakes, takenByShape, takerOf } from './takes.ts';
import { takingRoutes } from './taking.ts';

const section = defineSection({
  shape: {
    takenBy: takenByShape,
    canGiveBack: z.boolean().describe('Whether the viewer may end that take'),
  },
  read: (db, _viewer, { id, now }) => ({ takes: selectTakes(db, [id], now) }),
  show({ viewer, quest, viewerSide }, { takes }) {
    const takenBy = viewerSide === 'staff' ? takerOf(quest.id, takes) : null;
    return {
      takenBy,
      canGiveBack: takenBy !== null && (takenBy.id === viewer.id || endsAnyTake(viewer)),
    };
  },
});

/** All that waits for staff, and which reviewer has taken which work. */
export const deskPart = {
  routes: [deskRoutes, queueRoutes, takingRoutes],
  onStep: ({ scope, quest, to }) =>
    to && quest.status === 'SUBMITTED'
      ? [scope.db.delete(reviewTakes).where(eq(reviewTakes.questId, quest.id))]
      : [],
  section,
} satisfies QuestPart;
