import { and, eq, ne } from 'drizzle-orm';
import * as z from 'zod';
import { questRequests } from '../../../drizzle/conversations.ts';
import { REQUEST_KINDS } from '../../../drizzle/vocabulary.ts';
import { isIn, UNDER_WAY } from '../core/lifecycle/transitions.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { closingRoutes } from './closing.ts';
import { mayRequest, requestShape, requestsSeenBy, selectRequests } from './request.ts';

const section = defineSection({
  shape: {
    requests: z.array(requestShape).describe('Those that are open'),
    canRequest: z.array(z.enum(REQUEST_KINDS)),
  },
  read: (db, _viewer, { id }) => ({ requests: selectRequests(db, id) }),
  show: ({ viewer, quest }, { requests }) => ({
    requests: requestsSeenBy(viewer, quest, requests),
    canRequest: REQUEST_KINDS.filter((kind) => mayRequest(viewer, quest, kind)),
  }),
});

/** Open requests for help, for more time or to cancel. The routes that open them are in conversations/, clocks/ and cancellations/. */
export const requestsPart = {
  routes: [closingRoutes],
  onStep({ scope, quest, to }) {
    if (!to || !isIn(UNDER_WAY, quest)) return [];
    // A new status makes a request pointless, except a request to cancel work that is still under way.
    const isPointless = isIn(UNDER_WAY, { status: to })
      ? ne(questRequests.kind, 'CANCELLATION')
      : undefined;
    return [
      scope.db.delete(questRequests).where(and(eq(questRequests.questId, quest.id), isPointless)),
    ];
  },
  section,
} satisfies QuestPart;
