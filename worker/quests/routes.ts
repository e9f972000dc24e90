import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { boardRoutes } from './board.ts';
import { changeRequestRoutes } from './change-requests.ts';
import { claimRoutes } from './claims.ts';
import { closingRoutes } from './closing.ts';
import { companyOverviewRoutes } from './company-overview.ts';
import { conversationRoutes } from './conversations.ts';
import { dashboardRoutes } from './dashboard.ts';
import { deadlineRoutes } from './deadlines.ts';
import { detailRoutes } from './detail.ts';
import { editingRoutes } from './editing.ts';
import { escalationRoutes } from './escalations.ts';
import { partyChangeRoutes } from './party-changes.ts';
import { partyInvitationRoutes } from './party-invitations.ts';
import { postingRoutes } from './posting.ts';
import { queueRoutes } from './queues.ts';
import { reviewingRoutes } from './reviewing.ts';
import { showcaseRoutes } from './showcase.ts';
import { submittingRoutes } from './submitting.ts';

export const questRoutes = new Hono<Scoped>()
  .route('/', boardRoutes)
  .route('/', detailRoutes)
  .route('/', postingRoutes)
  .route('/', editingRoutes)
  .route('/', claimRoutes)
  .route('/', submittingRoutes)
  .route('/', reviewingRoutes)
  .route('/', changeRequestRoutes)
  .route('/', escalationRoutes)
  .route('/', closingRoutes)
  .route('/', partyInvitationRoutes)
  .route('/', partyChangeRoutes)
  .route('/', conversationRoutes)
  .route('/', deadlineRoutes)
  .route('/', showcaseRoutes)
  .route('/', dashboardRoutes)
  .route('/', companyOverviewRoutes)
  .route('/', queueRoutes);
