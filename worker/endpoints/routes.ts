import { and, eq, isNotNull, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { endpointDeliveries, endpoints } from '../../drizzle/endpoints.ts';
import { ENDPOINT_EVENTS, ENDPOINT_FORMATS } from '../../drizzle/vocabulary.ts';
import type { User } from '../accounts/user.ts';
import { allow } from '../accounts/viewer.ts';
import { audit } from '../platform/audit.ts';
import { commit, onlyRow, startsErrand } from '../platform/database/commit.ts';
import { guard } from '../platform/database/guards.ts';
import { conflict, invalidField, notFound } from '../platform/errors.ts';
import { describe, messageAnswer } from '../platform/http/operation.ts';
import { newId } from '../platform/ids.ts';
import { blankable, choice, webLink } from '../platform/input/fields.ts';
import { jsonBody } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { after, DAY } from '../platform/time.ts';
import { faultInAddress } from './address.ts';
import { endpointShape, loadEndpoint, selectEndpoints } from './endpoint.ts';
import { logRoutes } from './log.ts';
import { selectEndpointsDue } from './sending.ts';
import { newSecret } from './signing.ts';

const MOST_ENDPOINTS = 20;
const OVERLAP = DAY;

const fields = z.object({
  url: webLink.describe('Public and https, except on a local start'),
  events: z
    .array(choice(ENDPOINT_EVENTS))
    .min(1)
    .max(2 * ENDPOINT_EVENTS.length)
    .transform((events) => ENDPOINT_EVENTS.filter((each) => events.includes(each))),
  format: blankable(choice(ENDPOINT_FORMATS)).describe('`slack` and `discord` post a sentence'),
});

const endpointAnswer = z.object({ endpoint: endpointShape });
const withSecret = endpointAnswer.extend({ secret: z.string().describe('Shown only now') });
const admins = allow('ADMIN');

export const endpointRoutes = new Hono<Scoped>()
  .get(
    '/admin/endpoints',
    describe('List where outgoing webhooks go', {
      200: z.object({ endpoints: z.array(endpointShape) }),
    }),
    admins,
    async (c) => c.json({ endpoints: await selectEndpoints(c.env.db) }),
  )
  .post(
    '/admin/endpoints',
    describe('Add an endpoint for outgoing webhooks', { 201: withSecret }),
    admins,
    jsonBody(fields),
    async (c) => {
      const [{ db, now }, { viewer }] = [c.env, c.var];
      const { url, events, format = 'json' } = c.req.valid('json');
      requireReachable(c.env, url);
      const id = newId(now);
      const { secret, encryptedSecret } = await newSecret(c.env, id);
      const writes = [
        guard(
          'has_room_for_endpoint',
          sql`(select count(*) from ${endpoints}) < ${MOST_ENDPOINTS}`,
          () =>
            conflict(
              'TOO_MANY_ENDPOINTS',
              `There are ${MOST_ENDPOINTS} endpoints. Delete one first.`,
            ),
        ),
        db
          .insert(endpoints)
          .values({ id, url, events, format, encryptedSecret, setBy: viewer.id, createdAt: now }),
        ...record(c.env, viewer, 'ENDPOINT_ADDED', { id, url }, { after: { events, format } }),
      ];
      const endpoint = await commit(c.env, writes, selectEndpoints(db, eq(endpoints.id, id))).then(
        onlyRow,
      );
      return c.json({ endpoint, secret }, 201);
    },
  )
  .get(
    '/admin/endpoints/:id',
    describe('Read an endpoint', { 200: endpointAnswer }),
    admins,
    async (c) => c.json({ endpoint: await loadEndpoint(c.env, c.req.param('id')) }),
  )
  .patch(
    '/admin/endpoints/:id',
    describe('Correct, pause or resume an endpoint. Events that wait go to its new address', {
      200: endpointAnswer,
    }),
    admins,
    jsonBody(fields.extend({ isPaused: z.boolean() }).partial()),
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const before = await loadEndpoint(c.env, c.req.param('id'));
      const { url = before.url, ...changes } = c.req.valid('json');
      const isMoved = url !== before.url;
      if (isMoved) requireReachable(c.env, url);
      const isIt = eq(endpoints.id, before.id);
      const writes = [
        db
          .update(endpoints)
          .set({ ...changes, url, ...(isMoved && { setBy: viewer.id, restsUntil: null }) })
          .where(isIt),
        // A new URL is tried at once. Otherwise its events would wait for a retry that was
        // scheduled because the old URL failed.
        ...(isMoved
          ? [
              db
                .update(endpointDeliveries)
                .set({ nextAttemptAt: c.env.now })
                .where(
                  and(
                    eq(endpointDeliveries.endpointId, before.id),
                    isNotNull(endpointDeliveries.nextAttemptAt),
                    isNotNull(endpointDeliveries.lastError),
                  ),
                ),
            ]
          : []),
        startsErrand('webhooks', selectEndpointsDue(c.env)),
        ...record(
          c.env,
          viewer,
          'ENDPOINT_CHANGED',
          { id: before.id, url },
          {
            before: { ...before, address: withoutPath(before.url) },
            after: { ...changes, address: isMoved ? `${withoutPath(url)} (new)` : undefined },
          },
        ),
      ];
      const [endpoint] = await commit(c.env, writes, selectEndpoints(db, isIt));
      if (!endpoint) throw notFound('That endpoint');
      return c.json({ endpoint });
    },
  )
  .delete(
    '/admin/endpoints/:id',
    describe('Delete an endpoint, with its log and the events that wait', { 200: messageAnswer }),
    admins,
    async (c) => {
      const { db } = c.env;
      const endpoint = await loadEndpoint(c.env, c.req.param('id'));
      await commit(c.env, [
        db.delete(endpoints).where(eq(endpoints.id, endpoint.id)),
        ...record(c.env, c.var.viewer, 'ENDPOINT_DELETED', endpoint),
      ]);
      return c.json({ message: 'The endpoint is deleted.' });
    },
  )
  .post(
    '/admin/endpoints/:id/rotate',
    describe('Give an endpoint a new secret. The old one signs too, for a day', {
      200: withSecret,
    }),
    admins,
    async (c) => {
      const { db, now } = c.env;
      const endpoint = await loadEndpoint(c.env, c.req.param('id'));
      const { secret, encryptedSecret } = await newSecret(c.env, endpoint.id);
      await commit(c.env, [
        db
          .update(endpoints)
          .set({
            encryptedSecret,
            encryptedFormerSecret: sql`${endpoints.encryptedSecret}`,
            formerSecretUntil: after(now, OVERLAP),
          })
          .where(eq(endpoints.id, endpoint.id)),
        ...record(c.env, c.var.viewer, 'ENDPOINT_ROTATED', endpoint),
      ]);
      return c.json({ endpoint, secret });
    },
  )
  .route('/', logRoutes);

function requireReachable({ settings }: Scope, url: string): void {
  const fault = faultInAddress(settings, url);
  if (fault) throw invalidField('url', fault);
}

/** The path of a chat's webhook is its password, so the audit log has none of it. */
const withoutPath = (url: string) => new URL(url).host;

const record = (
  scope: Scope,
  admin: User,
  action: string,
  { id, url }: { id: string; url: string },
  change?: Pick<Parameters<typeof audit>[2], 'before' | 'after'>,
) =>
  audit(scope, admin, {
    action,
    subject: { type: 'ENDPOINT', id, name: withoutPath(url) },
    ...change,
  });
