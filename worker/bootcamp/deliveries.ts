import { and, eq, isNotNull, isNull, lt, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { users } from '../../drizzle/accounts.ts';
import { DELIVERY_OUTCOMES, webhookDeliveries } from '../../drizzle/bootcamp.ts';
import { selectAccounts } from '../accounts/user.ts';
import { allow } from '../accounts/viewer.ts';
import type { Statement } from '../platform/database/commit.ts';
import { preparedRead } from '../platform/database/prepared-read.ts';
import { sweep } from '../platform/database/sweep.ts';
import { describe } from '../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../platform/http/paging.ts';
import { firstIdAt, newId } from '../platform/ids.ts';
import { instant } from '../platform/input/fields.ts';
import { queryString } from '../platform/input/validation.ts';
import type { Scope, Scoped } from '../platform/scope.ts';
import { after, DAY } from '../platform/time.ts';

const REFUSALS_KEPT_FOR = 30 * DAY;
const APPLIED_KEPT_FOR = 365 * DAY;

const deliveryShape = z.object({
  id: z.string(),
  webhookId: z.string().nullable(),
  outcome: z.enum(DELIVERY_OUTCOMES),
  status: z.int(),
  reason: z.string().nullable(),
  bootcampStudentId: z.string().nullable(),
  userId: z.string().nullable(),
  createdAt: instant,
});

export const deliveryRoutes = new Hono<Scoped>().get(
  '/admin/deliveries',
  describe("List the bootcamp webhook's calls, newest first", {
    200: z.object({ deliveries: z.array(deliveryShape), nextCursor: nextCursorShape }),
  }),
  allow('ADMIN'),
  queryString(pageQuery),
  async (c) => {
    const page = c.req.valid('query');
    const { rows, nextCursor } = await readNewestFirst(webhookDeliveries.id, page, (isOnPage) =>
      c.env.db.select().from(webhookDeliveries).where(isOnPage),
    );
    return c.json({ deliveries: rows, nextCursor });
  },
);

export const recordDelivery = (
  { db, now }: Scope,
  delivery: Omit<typeof webhookDeliveries.$inferInsert, 'id' | 'createdAt'>,
): Statement =>
  db.insert(webhookDeliveries).values({ ...delivery, id: newId(now), createdAt: now });

/** The student whom this `webhook-id` has already enrolled, if it has. */
export const readAppliedTo = preparedRead(
  ['webhookId'],
  (db, { webhookId }: { webhookId?: string }) => [
    selectAccounts(db)
      .innerJoin(webhookDeliveries, eq(webhookDeliveries.userId, users.id))
      .where(
        and(
          sql`${webhookDeliveries.webhookId} = ${webhookId ?? null}`,
          isNotNull(webhookDeliveries.userId),
        ),
      ),
  ],
);

/** Applied deliveries are kept far longer than any sender retries, so a late retry is still recognised. */
export const sweepDeliveries = ({ db, now }: Scope): Statement[] => [
  sweep(
    db,
    webhookDeliveries,
    sql`${isNull(webhookDeliveries.userId)} and ${lt(webhookDeliveries.createdAt, after(now, -REFUSALS_KEPT_FOR))}`,
  ),
  sweep(db, webhookDeliveries, lt(webhookDeliveries.id, firstIdAt(after(now, -APPLIED_KEPT_FOR)))),
];
