import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { deletionRoutes } from './deletion.ts';
import { exportRoutes } from './export.ts';

export const privacyRoutes = new Hono<Scoped>().route('/', exportRoutes).route('/', deletionRoutes);
