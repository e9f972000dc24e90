import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { connectingRoutes } from './connecting.ts';
import { eventQuestRoutes } from './event-quests.ts';
import { journalRoutes } from './journal.ts';
import { overviewRoutes } from './overview.ts';
import { profileRoutes } from './profiles.ts';
import { progressRoutes } from './progress-routes.ts';
import { recommendationRoutes } from './recommendations.ts';
import { standingsRoutes } from './standings.ts';
import { wallRoutes } from './wall.ts';

export const companionRoutes = new Hono<Scoped>()
  .route('/', profileRoutes)
  .route('/', connectingRoutes)
  .route('/', journalRoutes)
  .route('/', recommendationRoutes)
  .route('/', eventQuestRoutes)
  .route('/', progressRoutes)
  .route('/', standingsRoutes)
  .route('/', overviewRoutes)
  .route('/', wallRoutes);
