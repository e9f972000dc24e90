import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { checkInRoutes } from './check-in.ts';
import { creatingRoutes } from './creating.ts';
import { deletingRoutes } from './deleting.ts';
import { editingRoutes } from './editing.ts';
import { guestListRoutes } from './guest-list.ts';
import { eventImageRoutes } from './image.ts';
import { listingRoutes } from './listing.ts';
import { messageRoutes } from './messages.ts';
import { lookUpRoutes } from './places/look-up.ts';
import { photoRoutes } from './places/photo.ts';
import { readingRoutes } from './reading.ts';
import { registeringRoutes } from './registering.ts';
import { roleRoutes } from './roles.ts';
import { settlingRoutes } from './settling.ts';
import { ticketRoutes } from './tickets.ts';
import { venueRoutes } from './venues.ts';

export const eventRoutes = new Hono<Scoped>()
  .route('/', listingRoutes)
  .route('/', readingRoutes)
  .route('/', creatingRoutes)
  .route('/', editingRoutes)
  .route('/', deletingRoutes)
  .route('/', eventImageRoutes)
  .route('/', roleRoutes)
  .route('/', venueRoutes)
  .route('/', lookUpRoutes)
  .route('/', photoRoutes)
  .route('/', registeringRoutes)
  .route('/', settlingRoutes)
  .route('/', ticketRoutes)
  .route('/', guestListRoutes)
  .route('/', checkInRoutes)
  .route('/', messageRoutes);
