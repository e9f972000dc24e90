import { and, eq, isNotNull, ne, sql, type SQL } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { endpointDeliveries, endpoints } from '../../drizzle/endpoints.ts';
import { ENDPOINT_EVENTS } from '../../drizzle/vocabulary.ts';
import { allow } from '../accounts/viewer.ts';
import { queueWebhooks } from '../platform/background/webhooks.ts';
import { commit, startsErrand } from '../platform/database/commit.ts';
import { conflict, notFound } from '../platform/errors.ts';
import { describe, messageAnswer } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../platform/http/paging.ts';
import { instant } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import { spend } from '../platform/rate-limits/rate-limit.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { HOUR } from '../platform/time.ts';
import { loadEndpoint, type Endpoint } from './endpoint.ts';

const deliveryShape = z.object({
  id: z.string(),
  messageId: z.string().describe('Its `webhook-id`'),
  type: z.enum([...ENDPOINT_EVENTS, 'ping']),
  data: z.record(z.string(), z.unknown()),
  createdAt: instant,
  attempts: z.int(),
  sentAt: instant.nullable(),
  nextAttemptAt: instant.nullable().describe('Null once it is sent or given up'),
  lastStatus: z.int().nullable(),
  lastError: z.string().nullable(),
});

const admins = allow('ADMIN');
const queued = { 202: messageAnswer };

export const logRoutes = new Hono<Scoped>()
  .get(
    '/admin/endpoints/:id/deliveries',
    describe("An endpoint's events of the last 30 days, newest first", {
      200: z.object({ deliveries: z.array(deliveryShape), nextCursor: nextCursorShape }),
    }),
    admins,
    queryString(pageQuery),
    async (c) => {
      const id = c.req.param('id');
      const isItsOwn = eq(endpointDeliveries.endpointId, id);
      const [{ rows, nextCursor }] = await Promise.all([
        readNewestFirst(endpointDeliveries.id, c.req.valid('query'), (isOnPage) =>
          c.env.db.select().from(endpointDeliveries).where(and(isItsOwn, isOnPage)),
        ),
        loadEndpoint(c.env, id),
      ]);
      return c.json({
        deliveries: rows.map((row) => deliveryShape.parse({ ...row, id: String(row.id) })),
        nextCursor,
      });
    },
  )
  .post(
    '/admin/endpoints/:id/test',
    describe('Send an endpoint a `ping`, once', queued),
    admins,
    async (c) => {
      const { id } = await loadRunning(c.env, c.req.param('id'));
      await spend(c.env, { of: 'test webhooks', key: c.var.viewer.id, limit: 60, windowMs: HOUR });
      await commit(c.env, [
        queueWebhooks(
          c.env,
          { type: 'ping', data: { endpointId: endpoints.id }, rows: sql`(select 1) where true` },
          eq(endpoints.id, id),
        ),
      ]);
      return c.json({ message: 'A test is on its way. The log shows how it went.' }, 202);
    },
  )
  .post(
    '/admin/endpoints/:id/deliveries/:deliveryId/resend',
    describe('Send an event again, under the same `webhook-id`', queued),
    admins,
    async (c) => {
      const isIt = sql`${endpointDeliveries.id} = ${c.req.param('deliveryId')}`;
      if ((await resend(c.env, c.req.param('id'), isIt)) === 0) throw notFound('That delivery');
      return c.json({ message: 'It is on its way again.' }, 202);
    },
  )
  .post(
    '/admin/endpoints/:id/resend',
    describe('Send again every event that an endpoint has not taken', queued),
    admins,
    async (c) => {
      const hasFailed = and(
        isNotNull(endpointDeliveries.lastError),
        ne(endpointDeliveries.type, 'ping'),
      );
      const count = await resend(c.env, c.req.param('id'), hasFailed);
      return c.json({ message: `Trying ${count} ${count === 1 ? 'event' : 'events'} again.` }, 202);
    },
  );

async function loadRunning(scope: Scope, id: string): Promise<Endpoint> {
  const endpoint = await loadEndpoint(scope, id);
  if (endpoint.isPaused) throw conflict('PAUSED', 'This endpoint is paused. Resume it first.');
  return endpoint;
}

async function resend(scope: Scope, endpointId: string, which: SQL | undefined): Promise<number> {
  const { id } = await loadRunning(scope, endpointId);
  const resent = scope.db
    .update(endpointDeliveries)
    .set({ attempts: 0, sentAt: null, nextAttemptAt: scope.now })
    .where(and(eq(endpointDeliveries.endpointId, id), which))
    .returning({ id: endpointDeliveries.id });
  return (await commit(scope, [], startsErrand('webhooks', resent))).length;
}
