import { Hono } from 'hono';
import * as z from 'zod';
import { preconditions } from '../../drizzle/platform.ts';
import { describe } from './operation.ts';
import type { Scoped } from './scope.ts';

export const healthRoutes = new Hono<Scoped>().get(
  '/health',
  describe('Check that the database answers', { 200: z.object({ status: z.literal('ok') }) }),
  async (c) => {
    // Reading a table, however empty, also shows that the migrations have run.
    await c.env.db.select().from(preconditions);
    return c.json({ status: 'ok' });
  },
);
