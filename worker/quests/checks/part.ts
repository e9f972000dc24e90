import { eq } from 'drizzle-orm';
import * as z from 'zod';
import { submissions } from '../../../drizzle/submissions.ts';
import { queueSync } from '../../github/app/sync-queue.ts';
import { defineSection, type QuestPart } from '../core/part.ts';
import { connectionFor, isGateOn } from './gate.ts';
import { checksWebhookRoutes } from './webhook.ts';

/** GitHub's automated checks on submitted work. */
export const checksPart = {
  routes: [checksWebhookRoutes],
  // The guild's comment on the pull request gives the quest's status, so it has to be rewritten.
  onStep: ({ scope, lastSubmission, to }) =>
    to && lastSubmission && connectionFor(scope.settings, lastSubmission)
      ? queueSync(scope, eq(submissions.id, lastSubmission.id))
      : [],
  section: defineSection({
    shape: { checksGate: z.boolean().describe('Whether the guild tracks automated checks') },
    show: (view) => ({ checksGate: isGateOn(view.scope.settings, view.submissions.at(-1)) }),
  }),
} satisfies QuestPart;
