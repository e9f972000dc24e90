import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { copyingRoutes } from './details/copying.ts';
import { creatingRoutes } from './details/creating.ts';
import { deletingRoutes } from './details/deleting.ts';
import { editingRoutes } from './details/editing.ts';
import { galleryRoutes } from './details/gallery.ts';
import { eventImageRoutes } from './details/image.ts';
import { checkInRoutes } from './door/check-in.ts';
import { doorListRoutes } from './door/door-list.ts';
import { addingRoutes } from './guests/adding.ts';
import { correctingRoutes } from './guests/correcting.ts';
import { importingRoutes } from './guests/importing.ts';
import { hostingRoutes } from './hosting.ts';
import { listingRoutes } from './listing.ts';
import { messageRoutes } from './messages/messages.ts';
import { roleRoutes } from './organisers/roles.ts';
import { readingRoutes } from './reading.ts';
import { cancellingAndApprovingRoutes } from './registrations/cancelling-and-approving.ts';
import { guestListRoutes } from './registrations/guest-list.ts';
import { registeringRoutes } from './registrations/registering.ts';
import { renewingRoutes } from './registrations/renewing.ts';
import { resendingRoutes } from './registrations/resending.ts';
import { ticketRoutes } from './registrations/tickets.ts';
import { lookUpRoutes } from './venues/places/look-up.ts';
import { photoRoutes } from './venues/places/photo.ts';
import { venueRoutes } from './venues/venues.ts';

export const eventRoutes = new Hono<Scoped>()
  .route('/', listingRoutes)
  .route('/', readingRoutes)
  .route('/', hostingRoutes)
  .route('/', creatingRoutes)
  .route('/', copyingRoutes)
  .route('/', galleryRoutes)
  .route('/', editingRoutes)
  .route('/', deletingRoutes)
  .route('/', eventImageRoutes)
  .route('/', roleRoutes)
  .route('/', venueRoutes)
  .route('/', lookUpRoutes)
  .route('/', photoRoutes)
  .route('/', registeringRoutes)
  .route('/', cancellingAndApprovingRoutes)
  .route('/', ticketRoutes)
  .route('/', guestListRoutes)
  .route('/', resendingRoutes)
  .route('/', renewingRoutes)
  .route('/', addingRoutes)
  .route('/', correctingRoutes)
  .route('/', importingRoutes)
  .route('/', doorListRoutes)
  .route('/', checkInRoutes)
  .route('/', messageRoutes);
