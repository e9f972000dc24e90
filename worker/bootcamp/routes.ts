import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { deliveryRoutes } from './deliveries.ts';
import { onboardRoutes } from './onboard.ts';
import { rosterRoutes } from './roster/roster.ts';
import { studentListRoutes } from './students/listing.ts';
import { studentBulkRoutes } from './students/bulk-actions.ts';

export const bootcampRoutes = new Hono<Scoped>()
  .route('/', onboardRoutes)
  .route('/', deliveryRoutes)
  .route('/', rosterRoutes)
  .route('/', studentListRoutes)
  .route('/', studentBulkRoutes);
