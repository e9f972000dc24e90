import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { accentRoutes } from './accent.ts';
import { checklistRoutes } from './checklist.ts';
import { firstAdminRoutes } from './first-admin.ts';
import { logoRoutes } from './logo.ts';
import { settingsRoutes } from './settings.ts';
import { testMailRoutes } from './test-mail.ts';

export const guildRoutes = new Hono<Scoped>()
  .route('/', firstAdminRoutes)
  .route('/', settingsRoutes)
  .route('/', accentRoutes)
  .route('/', logoRoutes)
  .route('/', checklistRoutes)
  .route('/', testMailRoutes);
