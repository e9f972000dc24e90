import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { deliveryRoutes } from './deliveries.ts';
import { onboardRoutes } from './onboard.ts';
import { rosterRoutes } from './roster.ts';

export const bootcampRoutes = new Hono<Scoped>()
  .route('/', onboardRoutes)
  .route('/', deliveryRoutes)
  .route('/', rosterRoutes);
