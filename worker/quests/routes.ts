import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { boardRoutes } from './board/board.ts';
import { draftRoutes } from './briefs/drafts.ts';
import { editingRoutes } from './briefs/editing.ts';
import { postingRoutes } from './briefs/posting.ts';
import { triageRoutes } from './briefs/triage.ts';
import { checksWebhookRoutes } from './checks/webhook.ts';
import { deadlineRoutes } from './clocks/deadlines.ts';
import { accessNoteRoutes } from './conversations/access-notes.ts';
import { conversationRoutes } from './conversations/conversations.ts';
import { questionRoutes } from './conversations/questions.ts';
import { readmittingRoutes } from './corrections/readmitting.ts';
import { reopeningRoutes } from './corrections/reopening.ts';
import { rerankingRoutes } from './corrections/reranking.ts';
import { retriagingRoutes } from './corrections/retriaging.ts';
import { takingBackRoutes } from './corrections/taking-back.ts';
import { deskRoutes } from './desk/desk.ts';
import { takingRoutes } from './desk/taking.ts';
import { detailRoutes } from './detail.ts';
import { introductionRoutes } from './handover/introductions.ts';
import { ratingRoutes } from './handover/ratings.ts';
import { companyOverviewRoutes } from './homes/company-overview.ts';
import { countRoutes } from './homes/counts.ts';
import { dashboardRoutes } from './homes/dashboard.ts';
import { claimRoutes } from './claims/claiming.ts';
import { closingRoutes } from './cancellations/cancelling.ts';
import { partyInvitationRoutes } from './parties/invitations.ts';
import { leavingAndLeadingRoutes } from './parties/leaving-and-leading.ts';
import { askingRoutes } from './requests/closing.ts';
import { queueRoutes } from './desk/queues.ts';
import { reviewingRoutes } from './review/reviewing.ts';
import { submittingRoutes } from './review/submitting.ts';
import { escalationRoutes } from './revisions/escalations.ts';
import { revisionRoutes } from './revisions/requesting.ts';
import { showcaseRoutes } from './handover/showcase.ts';

export const questRoutes = new Hono<Scoped>()
  .route('/', boardRoutes)
  .route('/', detailRoutes)
  .route('/', postingRoutes)
  .route('/', editingRoutes)
  .route('/', claimRoutes)
  .route('/', submittingRoutes)
  .route('/', reviewingRoutes)
  .route('/', checksWebhookRoutes)
  .route('/', revisionRoutes)
  .route('/', escalationRoutes)
  .route('/', closingRoutes)
  .route('/', partyInvitationRoutes)
  .route('/', leavingAndLeadingRoutes)
  .route('/', conversationRoutes)
  .route('/', deadlineRoutes)
  .route('/', showcaseRoutes)
  .route('/', dashboardRoutes)
  .route('/', companyOverviewRoutes)
  .route('/', countRoutes)
  .route('/', deskRoutes)
  .route('/', takingRoutes)
  .route('/', rerankingRoutes)
  .route('/', takingBackRoutes)
  .route('/', reopeningRoutes)
  .route('/', retriagingRoutes)
  .route('/', readmittingRoutes)
  .route('/', queueRoutes)
  .route('/', triageRoutes)
  .route('/', draftRoutes)
  .route('/', questionRoutes)
  .route('/', accessNoteRoutes)
  .route('/', askingRoutes)
  .route('/', ratingRoutes)
  .route('/', introductionRoutes);
