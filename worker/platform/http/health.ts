import { sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { Hono } from 'hono';
import * as z from 'zod';
import { Refusal } from '../errors.ts';
import type { Scoped } from '../scope.ts';
import { describe } from './operation.ts';
import journal from '../../../migrations/meta/_journal.json' with { type: 'json' };

/** Wrangler makes and fills it, so it is no part of the schema in drizzle/. */
const appliedMigrations = sqliteTable('d1_migrations', { name: text('name').notNull() });

const NEEDED = journal.entries.map(({ tag }) => `${tag}.sql`);

export const healthRoutes = new Hono<Scoped>().get(
  '/health',
  describe('Check that the database answers, and has every migration', {
    200: z.object({ status: z.literal('ok') }),
  }),
  async (c) => {
    const applied = await c.env.db.select().from(appliedMigrations);
    // An applied migration that this code does not know is fine: a rollback leaves those behind.
    const missing = NEEDED.filter((needed) => !applied.some(({ name }) => name === needed));
    if (missing.length > 0)
      throw new Refusal(
        503,
        'OLD_SCHEMA',
        `The database is older than this code. Apply the migrations ${missing.join(', ')}.`,
      );
    return c.json({ status: 'ok' });
  },
);
