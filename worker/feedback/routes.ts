import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { answeringRoutes } from './answering.ts';
import { formRoutes } from './forms.ts';
import { submissionRoutes } from './submissions.ts';
import { summaryRoutes } from './summary.ts';

export const feedbackRoutes = new Hono<Scoped>()
  .route('/', formRoutes)
  .route('/', answeringRoutes)
  .route('/', submissionRoutes)
  .route('/', summaryRoutes);
