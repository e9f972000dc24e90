import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { appointmentRoutes } from './appointments.ts';
import { firstAdminRoutes } from './first-admin.ts';
import { invitationRoutes } from './invitations.ts';
import { passwordResetRoutes } from './password-reset.ts';
import { peopleRoutes } from './people.ts';
import { signInRoutes } from './sign-in.ts';
import { signUpRoutes } from './sign-up.ts';

export const accountRoutes = new Hono<Scoped>()
  .route('/', signUpRoutes)
  .route('/', signInRoutes)
  .route('/', passwordResetRoutes)
  .route('/', firstAdminRoutes)
  .route('/', peopleRoutes)
  .route('/', invitationRoutes)
  .route('/', appointmentRoutes);
