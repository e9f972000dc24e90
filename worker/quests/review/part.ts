import * as z from 'zod';
import { defineSection, type QuestPart } from '../core/part.ts';
import { receiptOf, receiptShape } from './receipt.ts';
import { reviewingRoutes } from './reviewing.ts';
import { submissionShape, submissionsSeenBy } from './submission.ts';
import { submittingRoutes } from './submitting.ts';

const section = defineSection({
  shape: {
    submissions: z.array(submissionShape),
    canCorrectSubmission: z.boolean(),
    receipt: receiptShape.nullable(),
  },
  show: ({ scope: { settings }, quest, viewerSide, party, submissions }) => ({
    submissions: submissionsSeenBy({ viewerSide, partyId: party?.id, settings }, submissions),
    canCorrectSubmission: quest.leads !== null && quest.status === 'SUBMITTED',
    receipt: viewerSide === 'onlooker' ? null : receiptOf(quest, submissions, party?.id),
  }),
});

/** Submitting work, senior review, and the receipt that the client gets. */
export const reviewPart = {
  routes: [submittingRoutes, reviewingRoutes],
  section,
} satisfies QuestPart;
