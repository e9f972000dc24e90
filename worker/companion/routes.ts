import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { connectingRoutes } from './connections/connecting.ts';
import { journalRoutes } from './connections/journal.ts';
import { recommendationRoutes } from './connections/recommendations.ts';
import { eventQuestRoutes } from './event-quests/event-quests.ts';
import { progressRoutes } from './event-quests/progress-routes.ts';
import { standingsRoutes } from './event-quests/standings.ts';
import { overviewRoutes } from './overview.ts';
import { profileRoutes } from './profiles/profiles.ts';
import { quizRoutes } from './quiz/quiz.ts';
import { moveToAccountRoutes } from './tickets/moving-to-account.ts';
import { ticketSessionRoutes } from './tickets/ticket-sessions.ts';
import { wallRoutes } from './wall/wall.ts';

export const companionRoutes = new Hono<Scoped>()
  .route('/', profileRoutes)
  .route('/', connectingRoutes)
  .route('/', journalRoutes)
  .route('/', recommendationRoutes)
  .route('/', eventQuestRoutes)
  .route('/', progressRoutes)
  .route('/', standingsRoutes)
  .route('/', overviewRoutes)
  .route('/', ticketSessionRoutes)
  .route('/', moveToAccountRoutes)
  .route('/', quizRoutes)
  .route('/', wallRoutes);
