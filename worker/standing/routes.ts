import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { cardRoutes } from './cards.ts';
import { leaderboardRoutes } from './leaderboard.ts';

export const standingRoutes = new Hono<Scoped>()
  .route('/', leaderboardRoutes)
  .route('/', cardRoutes);
